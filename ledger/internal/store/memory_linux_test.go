package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// limitAddressSpace leaves the process so many bytes more to map. No test beside the
// caller may be running.
func limitAddressSpace(t *testing.T, spare uint64) {
	statm, err := os.ReadFile("/proc/self/statm")
	var pages uint64
	_, unreadable := fmt.Sscan(string(statm), &pages)
	var before unix.Rlimit
	if err := errors.Join(err, unreadable, unix.Getrlimit(unix.RLIMIT_AS, &before)); err != nil {
		t.Skip("the address space cannot be measured:", err)
	}
	if err := unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: pages*uint64(os.Getpagesize()) + spare, Max: before.Max}); err != nil {
		t.Skip("the address space cannot be limited:", err)
	}
	t.Cleanup(func() { _ = unix.Setrlimit(unix.RLIMIT_AS, &before) })
}

func TestALogThatCannotBeMappedIsNotCalledDamaged(t *testing.T) {
	if strconv.IntSize < 64 {
		t.Skip("no spare map is asked for on 32 bits")
	}
	path := filepath.Join(t.TempDir(), "ledger.db")
	if err := Create(path, nil); err != nil {
		t.Fatal(err)
	}
	limitAddressSpace(t, 400<<20) // less than the spare map
	log, err := Open(path, time.Second)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(log.Close(), os.Truncate(path, 1<<30)); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(path, time.Second); !errors.Is(err, ErrSystem) || errors.Is(err, ErrDamaged) {
		t.Errorf("a file larger than the address space gives %v", err)
	}
}
