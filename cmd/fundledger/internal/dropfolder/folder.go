// Package dropfolder posts the files that senders drop into a folder. It owns the folder's
// layout, and decides when a file is complete and which map reads it.
// docs/reference/watched-folder.md has the rules.
//
// A file is first moved into a new folder of its own, whose name is its idempotency key.
// That folder is then renamed as a whole, with the answer in it. So a crash at any point
// leaves the file in one place, and the ledger can say whether it was posted.
//
// Start reading at [Folder.Look].
package dropfolder

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
)

// A Poster is the way to the ledger. Its sender is "" for the top of the folder.
type Poster interface {
	// Post posts a file under an idempotency key.
	Post(ctx context.Context, sender, key string, file api.Upload) (api.Posted, error)
	// Recall returns what became of an earlier post under that key.
	Recall(ctx context.Context, sender, key string) (receipt ledger.Receipt, found bool, err error)
	// Report is told of each file that is moved aside. The error is nil unless it was refused.
	Report(sender, name string, began time.Time, refusal error)
}

// A Folder is a watched folder. Only one goroutine may call Look.
type Folder struct {
	Dir      string
	Maps     string        // the folder of maps, or ""
	Settle   time.Duration // how long a file must stay unchanged
	MaxBytes int64
	Poster   Poster

	seen map[string]sighting // by sender and name
}

// Prepare makes the folder if it is missing, and checks that it and the maps can be used.
func (f *Folder) Prepare() error {
	if err := os.MkdirAll(f.Dir, 0o777); err != nil {
		return err
	}
	if _, err := readMaps(f.Maps); err != nil {
		return err
	}
	release, _, err := f.lock()
	release()
	return err
}

// Look finishes any work that was cut short, and then posts each complete file, oldest first.
// It returns how many files are left. While another node is at work here, it only counts them.
func (f *Folder) Look(ctx context.Context, now time.Time) (left int, err error) {
	release, held, err := f.lock()
	defer release()
	if err != nil {
		return 0, err
	}
	senders, sendersErr := openSenders(f.Dir)
	defer closeSenders(senders)
	// Without all of the maps a file might be read with the wrong one, so none is taken.
	maps, mapsErr := readMaps(f.Maps)
	arrivals, arrivalsErr := f.arrivals(senders, maps, now)
	left = len(arrivals)
	troubles := []error{sendersErr, mapsErr, arrivalsErr}
	if !held || mapsErr != nil {
		return left, errors.Join(troubles...)
	}
	// A file that is stuck does not hold up the rest, but one that could not reach the ledger keeps its turn.
	goesOn := func(err error) bool {
		troubles = append(troubles, err)
		return err == nil || !isTemporary(err)
	}
	for _, d := range unfinished(senders) {
		if !goesOn(f.finish(ctx, d, maps)) {
			return left, errors.Join(troubles...)
		}
	}
	for _, a := range arrivals {
		if !f.isComplete(a, maps, now) {
			continue
		}
		d, err := a.take()
		if err == nil {
			left--
			delete(f.seen, a.path())
			err = f.finish(ctx, d, maps)
		}
		if !goesOn(err) {
			break
		}
	}
	return left, errors.Join(troubles...)
}

// Refused counts the refused files that nobody has cleared away.
func (f *Folder) Refused() (count int) {
	senders, _ := openSenders(f.Dir) // Look reports any trouble
	defer closeSenders(senders)
	for _, s := range senders {
		count += len(s.deliveries(refused))
	}
	return count
}

// lock lets one node at a time work in the folder. The system releases it if that node dies.
func (f *Folder) lock() (release func(), held bool, err error) {
	file, err := os.OpenFile(filepath.Join(f.Dir, ".lock"), os.O_RDWR|os.O_CREATE, 0o660)
	if err != nil {
		return func() {}, false, err
	}
	held, err = tryLock(file)
	if err != nil {
		err = fmt.Errorf("locking %s: %w; watch a folder whose file system has locks", file.Name(), err)
	}
	return func() { file.Close() }, held, err
}
