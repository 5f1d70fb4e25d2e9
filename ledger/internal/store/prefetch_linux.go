package store

import (
	"os"
	"reflect"

	"golang.org/x/sys/unix"
)

// prefetch has the system start reading some mapped bytes from the disk. bbolt turns off
// reading ahead, so a log that is not in memory would otherwise come one page at a time.
func prefetch(mapped []byte) {
	if len(mapped) <= os.Getpagesize() {
		return
	}
	start := reflect.ValueOf(mapped).Pointer()
	intoPage := start % uintptr(os.Getpagesize())
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, start-intoPage, intoPage+uintptr(len(mapped)), unix.MADV_WILLNEED) // it is only advice
}
