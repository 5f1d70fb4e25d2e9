package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sort"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/replay"
)

// Backup writes a copy of ledger.db and of any payee store, while others go on writing. Neither
// the signing key nor the payee key is in it.
// Unless w is a file on a disk, the copy goes first to a temporary file, so that a slow w
// holds up nobody.
func (l *Ledger) Backup(ctx context.Context, w io.Writer) error {
	if _, err := l.Read(ctx, replay.View{}); err != nil {
		return err
	}
	if err := l.copyLog(w); err != nil {
		return err
	}
	return l.appendPayees(ctx, w) // after the log, so that it has all that the copy names
}

func (l *Ledger) copyLog(w io.Writer) error {
	if file, is := w.(*os.File); is {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return l.store.Copy(w)
		}
	}
	// While bbolt is being read it reuses no page, and a writer that must enlarge it waits.
	copied, err := l.copyAside(string(l.folder))
	if err != nil {
		copied, err = l.copyAside(os.TempDir()) // a backup matters most when the folder's disk is full
	}
	if err != nil {
		return fmt.Errorf("%w: a backup needs room for a copy of the log in %s or %s: %w; free some space, or set TMPDIR",
			ErrUnavailable, l.folder, os.TempDir(), err)
	}
	defer discard(copied)
	_, err = io.Copy(w, copied)
	return err
}

// copyAside returns a temporary copy of the log, open at its start.
func (l *Ledger) copyAside(dir string) (*os.File, error) {
	file, err := os.CreateTemp(dir, "backup-*")
	if err != nil {
		return nil, err
	}
	_ = os.Remove(file.Name()) // where an open file can be removed, a crash then leaves nothing
	err = l.store.Copy(file)
	if err == nil {
		_, err = file.Seek(0, io.SeekStart)
	}
	if err != nil {
		discard(file)
		return nil, err
	}
	return file, nil
}

func discard(file *os.File) {
	_ = file.Close()
	_ = os.Remove(file.Name()) // it may be gone already
}

// VerifyBackup checks a backup's pages, hashes, strikes, invariants and index, and the checksum of any
// payee store. It changes nothing.
func VerifyBackup(ctx context.Context, path string) (summary Summary, err error) {
	log, err := store.Inspect(path)
	if err != nil {
		return summary, err
	}
	defer func() { err = errors.Join(err, log.Close()) }()
	if _, _, err := payeesIn(path); err != nil {
		return summary, err
	}
	if err := log.CheckPages(); err != nil {
		return summary, err
	}
	var index indexTally
	head, err := replay.Run(ctx, log, replay.View{}, index.count)
	if err != nil {
		return summary, err
	}
	if head.Tree.Size() == 0 {
		return summary, errors.New("it has no events")
	}
	if err := cmp.Or(head.State.Check(), index.check(log)); err != nil {
		return summary, err
	}
	return Summarise(head)
}

// Restore verifies a backup, and makes it the log of a folder that has none. When opened, it
// catches up from any stream, or seeds an embedded one.
func Restore(ctx context.Context, dir, backup string) (summary Summary, err error) {
	taken := fmt.Errorf("%w in %s, and a restore never replaces one; choose another folder with --data, or see fundledger rebuild",
		ErrExists, dir)
	if exists(folder(dir).log()) {
		return summary, taken
	}
	from, err := os.Open(backup)
	if err != nil {
		return summary, err
	}
	defer from.Close()
	if err := store.MakeFolder(dir); err != nil {
		return summary, err
	}
	aside, err := os.CreateTemp(dir, "new-*.db")
	if err != nil {
		return summary, err
	}
	defer func() { _ = os.Remove(aside.Name()) }() // the log has another name by then
	_, err = io.Copy(aside, from)
	err = errors.Join(err, aside.Sync(), aside.Close())
	if err != nil {
		return summary, err
	}
	// Verify the copy and not the original, since the copy becomes the log.
	summary, err = VerifyBackup(ctx, aside.Name())
	if err != nil {
		return summary, fmt.Errorf("%s is not a sound backup: %s; try an earlier one", backup, err.Error())
	}
	if err := folder(dir).takePayeesFrom(aside.Name()); err != nil {
		return summary, err
	}
	err = store.Place(aside.Name(), folder(dir).log())
	if errors.Is(err, fs.ErrExist) {
		err = taken
	}
	return summary, err
}

// Trim removes from the stream what a backup holds, given the summary from [VerifyBackup].
// From then on a lost log needs that backup, or a later one. It returns the number of messages removed.
func (l *Ledger) Trim(ctx context.Context, backup Summary) (removed uint64, err error) {
	err = l.exclusively(ctx, func() error {
		if err := l.catchUpToWrite(ctx, false); err != nil {
			return err
		}
		if l.rootAt(backup.Events) != backup.Root || backup.Events < 1 {
			return events.Refuse(events.Faultf(events.ControlFailed, "",
				"the backup's %d events are not the first of this ledger; give one of its own", backup.Events))
		}
		first, last, err := l.stream.Bounds(ctx)
		if err != nil {
			return l.withRemedy(err)
		}
		keep, err := l.lastCloseWithin(ctx, first, last, backup.Events)
		removed = keep - first
		if err == nil && removed > 0 {
			err = l.stream.Trim(ctx, keep)
		}
		return l.withRemedy(err)
	})
	return removed, err
}

// lastCloseWithin finds where the stream can be trimmed. It returns the latest message that
// it finds closing a commit within the first size events, or else the first message. That
// message is kept, to show where the stream continues from.
func (l *Ledger) lastCloseWithin(ctx context.Context, first, last uint64, size events.Seq) (uint64, error) {
	var err error
	within := func(at uint64) (ends, closes bool) {
		var message stream.Message
		if err == nil {
			message, err = l.stream.Get(ctx, at)
		}
		return err == nil && message.End().Last() <= size, message.Closes
	}
	// An abandoned commit puts messages out of order. That can only make the search stop
	// early, and so trim less.
	at := first + uint64(sort.Search(int(last+1-first), func(i int) bool {
		ends, _ := within(first + uint64(i))
		return !ends
	}))
	for at--; at > first && err == nil; at-- {
		if ends, closes := within(at); ends && closes {
			return at, nil
		}
	}
	return first, err
}
