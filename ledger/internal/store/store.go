// Package store keeps the log, and the caches beside it, in one bbolt file.
// docs/reference/format.md describes the buckets.
//
// Start with [Open], and then blocks.go, which reads and appends events. index.go finds
// events by key, and pages.go checks the file before bbolt trusts it.
package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"runtime/debug"
	"strconv"
	"syscall"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/step"
)

var (
	// ErrLocked reports that another process has the file open.
	ErrLocked = errors.New("locked")
	// ErrDamaged reports a file whose own structure cannot be read.
	ErrDamaged = errors.New("the log file is damaged")
	// ErrSystem reports that the operating system would not map or lock the file.
	ErrSystem = errors.New("could not be mapped into memory or locked")
)

const formatVersion = "1"

var (
	metaBucket   = []byte("meta")
	blocksBucket = []byte("blocks")
	formatKey    = []byte("format")
)

// A Store is an open log file. Reads may run beside one writer.
type Store struct {
	Hook step.Hook // called around each write

	db *bbolt.DB
}

// Open locks and opens an existing log. If another process has it, Open waits up to the
// given time.
func Open(path string, wait time.Duration) (*Store, error) { return open(path, wait, false) }

// Inspect opens a log that is only to be read, such as a backup.
func Inspect(path string) (*Store, error) { return open(path, time.Second, true) }

func open(path string, wait time.Duration, readOnly bool) (*Store, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if info.Size() == 0 { // bbolt would take it for a new one
		return nil, fmt.Errorf("%w: it is empty", ErrDamaged)
	}
	s := new(Store)
	err = guard(func() (err error) {
		if err := checkAtRest(path, wait); err != nil {
			return err
		}
		options := &bbolt.Options{Timeout: wait, FreelistType: bbolt.FreelistMapType, ReadOnly: readOnly}
		// Growing the memory map copies all that a commit holds, so start with room to
		// spare on systems where mapping beyond the file's end costs nothing.
		if runtime.GOOS != "windows" && strconv.IntSize == 64 {
			options.InitialMmapSize = int(info.Size()) + 256<<20
		}
		s.db, err = bbolt.Open(path, 0o600, options)
		if errors.Is(err, syscall.ENOMEM) && options.InitialMmapSize > 0 { // the address space is limited
			options.InitialMmapSize = 0
			s.db, err = bbolt.Open(path, 0o600, options)
		}
		return err
	})
	_, named := errors.AsType[*fs.PathError](err)
	_, system := errors.AsType[syscall.Errno](err)
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, ErrLocked
	case named || errors.Is(err, ErrDamaged):
		return nil, err
	case system: // from mapping or locking the file, which says nothing of its contents
		return nil, fmt.Errorf("%s %w (%w); allow the process more memory, or move the folder to a local disk", path, ErrSystem, err)
	case err != nil:
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	if err := s.view(checkFormat); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// checkAtRest checks the file's pages. A writer at work can look like damage, so a failed
// check is repeated under the file's lock.
func checkAtRest(path string, wait time.Duration) error {
	if checkPages(path, false) == nil {
		return nil
	}
	lock, err := bbolt.Open(path, 0o600, &bbolt.Options{Timeout: wait, ReadOnly: true})
	if err != nil {
		return err
	}
	return errors.Join(checkPages(path, false), lock.Close())
}

// CheckPages reads the whole file's structure. No write may run beside it.
func (s *Store) CheckPages() error { return checkPages(s.db.Path(), true) }

func checkFormat(tx *bbolt.Tx) error {
	meta := tx.Bucket(metaBucket)
	switch {
	case meta == nil || meta.Get(formatKey) == nil:
		return fmt.Errorf("%w, or is not a ledger", ErrDamaged)
	case string(meta.Get(formatKey)) != formatVersion:
		return fmt.Errorf("the log is in format %q: %w", meta.Get(formatKey), events.ErrNewerFormat)
	case tx.Bucket(blocksBucket) == nil:
		return fmt.Errorf("%w: its events are missing", ErrDamaged)
	default:
		return nil
	}
}

// Copy writes the file as it stands. A writer goes on meanwhile, unless it must grow the map.
func (s *Store) Copy(w io.Writer) error {
	return s.view(func(tx *bbolt.Tx) error {
		_, err := tx.WriteTo(w)
		return err
	})
}

// Close releases the file.
func (s *Store) Close() error { return s.db.Close() }

// guard turns a panic or memory fault into an error, since that is how bbolt reacts to a
// damaged page.
func guard(work func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", ErrDamaged, cause)
		}
	}()
	return work()
}

func (s *Store) view(read func(*bbolt.Tx) error) error {
	return guard(func() error { return s.db.View(read) })
}

func (s *Store) update(write func(*bbolt.Tx) error) error {
	transaction := func(tx *bbolt.Tx) error {
		// Grow the file in proportion. By default even a small ledger would take 16 MiB.
		s.db.AllocSize = int(min(tx.Size()/16, 16<<20))
		return write(tx)
	}
	return s.Hook.Do(step.WriteLog, func() error {
		return guard(func() error { return s.db.Update(transaction) })
	})
}

func encodeNumber[N ~int64 | ~uint64](n N) []byte {
	return binary.BigEndian.AppendUint64(nil, uint64(n))
}

// decodeNumber reads anything but eight bytes as 0.
func decodeNumber(data []byte) uint64 {
	if len(data) != 8 {
		return 0
	}
	return binary.BigEndian.Uint64(data)
}
