package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/replay/audit"
)

// Rebuild makes a folder's log from its stream, after a backup unless that is "", and opens
// it. That is also how a new folder joins an outside stream. Any log that was there is kept
// as ledger.db-until-TIME, or put back if the new one would lack some of its events.
func Rebuild(ctx context.Context, dir, backup string, options Options) (l *Ledger, err error) {
	f := folder(dir)
	switch {
	case options.NATS == "" && exists(f.outsideNote()):
		return nil, f.forgotNATS()
	case options.NATS == "" && !exists(f.stream()) && backup == "":
		return nil, fmt.Errorf("%w in %s, nor a stream to make one from; give --nats, or a backup", ErrNoLedger, dir)
	}
	aside := f.log() + untilNow()
	had, err := f.setAside(aside, cmp.Or(options.Wait, 5*time.Second))
	if err != nil {
		return nil, err
	}
	if backup != "" {
		_, err = Restore(ctx, dir, backup)
	} else {
		err = store.MakeFolder(dir)
		if err == nil {
			err = store.Create(f.log(), nil)
		}
	}
	if err == nil {
		l, err = f.refill(ctx, options, had, backup != "")
		if err != nil && !errors.Is(err, ErrHeld) {
			err = errors.Join(err, os.Remove(f.log()))
		}
	}
	if err != nil && exists(aside) && !exists(f.log()) {
		err = errors.Join(err, os.Rename(aside, f.log()))
	}
	return l, err
}

func untilNow() string { return time.Now().UTC().Format("-until-20060102T150405.000Z") }

// An oldLog is what can still be read of a log that is being replaced. The new log must be
// of the same ledger, and no shorter.
type oldLog struct {
	size   events.Seq
	origin string
}

// setAside renames the folder's log, if it has one, and returns what could be read of it.
func (f folder) setAside(aside string, wait time.Duration) (had oldLog, err error) {
	log, err := f.lock("", wait)
	switch {
	case errors.Is(err, ErrNoLedger):
		return had, nil
	case err == nil:
		had.origin, _ = audit.Origin(log)
		claimed, _ := log.Size() // damage may have changed this, so check the block
		for block, err := range log.Blocks(claimed) {
			if err == nil && block.Check() == nil {
				had.size = block.Last()
			}
			break
		}
		if err := f.unlock(log); err != nil {
			return had, err
		}
	case !errors.Is(err, store.ErrDamaged):
		return had, err
	}
	return had, os.Rename(f.log(), aside)
}

// refill opens a log that has just been made, once it has caught up.
func (f folder) refill(ctx context.Context, options Options, had oldLog, restored bool) (*Ledger, error) {
	l, err := lock(f, options)
	if err != nil {
		return nil, err
	}
	err = l.catchUp(ctx, toWrite)
	ahead, _ := errors.AsType[*nodeAheadError](err)
	if restored && (errors.Is(err, stream.ErrMissing) || errors.Is(err, errBehind) || ahead != nil && !ahead.forked) {
		err = nil // the stream has lost events; the next write says what to do
	}
	size, _ := l.store.Size()
	origin, _ := audit.Origin(l.store)
	switch {
	case size == 0 && (err == nil || errors.Is(err, stream.ErrMissing)):
		err = fmt.Errorf("%w in %s, nor in its stream; check --nats and --stream, or restore a backup", ErrNoLedger, f)
	case err != nil:
		err = l.withRemedy(err)
	case had.origin != "" && had.origin != origin:
		err = fmt.Errorf("%w: that stream or backup is of another ledger than the one in %s; check --nats, --stream and --backup",
			ErrUnavailable, f)
	case size < had.size:
		err = fmt.Errorf("%w: a rebuilt log would have %d events, and this one has %d; restore a later backup, or another node's, into a new folder",
			ErrUnavailable, size, had.size)
	case l.outside():
		err = l.noteOutside()
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

// OpenToServe is [Open] for a process that will run for long. It rebuilds a missing log from
// the stream, verifies the log, and mends its caches.
func OpenToServe(ctx context.Context, dir string, options Options) (*Ledger, error) {
	l, err := Open(ctx, dir, options)
	if errors.Is(err, ErrNoLedger) && (options.NATS != "" || exists(folder(dir).stream())) {
		l, err = Rebuild(ctx, dir, "", options)
	}
	if err != nil {
		return nil, err
	}
	l.serving.Store(true)
	_, err = l.Verify(ctx)
	if errors.Is(err, errOnlyPayees) { // a run checks the store itself, and all else can go on
		l.warn(err)
		err = nil
	}
	if errors.Is(err, ErrCache) {
		l.warn(fmt.Errorf("mending the caches, since %w", err))
		err = l.RebuildCaches(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}
