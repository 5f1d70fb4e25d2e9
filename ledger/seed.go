package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/replay"
)

// Reseed declares the log to be the true record, verifies it, and fills the
// stream from it. It is for a stream that is lost or behind, or for moving to
// another server. It deletes nothing: an embedded stream that differs is moved
// aside, and an outside one that differs is refused. It is also refused while
// another node answers that has events that this log lacks.
func (l *Ledger) Reseed(ctx context.Context) error {
	return l.exclusively(ctx, func() error {
		if _, err := l.replay(ctx, replay.View{}); err != nil {
			return err
		}
		err := l.catchUp(ctx, toReseed)
		if err != nil && !l.outside() && !errors.Is(err, errBehind) && !errors.Is(err, stream.ErrMissing) && ctx.Err() == nil && l.failed == nil {
			l.disconnect()
			if err := os.Rename(l.folder.stream(), l.folder.stream()+untilNow()); err != nil {
				return err
			}
			err = l.catchUp(ctx, toReseed)
		}
		if errors.Is(err, errBehind) || errors.Is(err, stream.ErrMissing) {
			err = l.seed(ctx, errors.Is(err, stream.ErrMissing))
		}
		if err != nil {
			return l.withRemedy(err)
		}
		if l.outside() {
			return cmp.Or(l.noteOutside(), l.sharePayees(ctx))
		}
		if err := os.Remove(l.folder.outsideNote()); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	})
}

// needsSeed reports whether an error from catching up is one that the ledger
// mends unasked: a missing embedded stream, or a seeding that was interrupted.
func (l *Ledger) needsSeed(err error) bool {
	if errors.Is(err, errBehind) {
		position, err := l.store.Position()
		return err == nil && position.Seeding
	}
	return errors.Is(err, stream.ErrMissing) && !l.outside()
}

// seed copies into the stream the events of the log that it lacks. If missing is set, it
// first creates the stream.
func (l *Ledger) seed(ctx context.Context, missing bool) error {
	head, err := l.replay(ctx, replay.View{}) // verify the log before copying it
	if err != nil {
		return err
	}
	if err := l.store.SetPosition(store.Position{Seeding: true}); err != nil {
		return err
	}
	if missing {
		if err := l.stream.Create(ctx, l.replicas()); err != nil {
			return err
		}
	}
	if l.outside() {
		if err := l.checkOutside(ctx); err != nil {
			return err
		}
	}
	const commitBytes = 4 << 20
	var blocks []events.Block
	size := 0
	finder := replay.NewFinder(l.store)
	for block, err := range l.store.Blocks(l.streamState.reached + 1) {
		if err != nil {
			return err
		}
		blocks = append(blocks, block)
		size += len(block)
		if size < commitBytes && block.Last() < head.Tree.Size() {
			continue
		}
		last, err := finder.Record(block.Last())
		if err != nil {
			return err
		}
		if last.Seq == last.Last { // a commit is whole batches
			if _, err := l.publish(ctx, "reseeding", blocks, block.Last() < head.Tree.Size()); err != nil {
				return err
			}
			blocks = nil
			size = 0
		}
	}
	l.streamState.inSync = true
	return l.store.SetPosition(store.Position{Message: l.streamState.fence})
}

// createOutsideStream prepares an empty stream on an outside server for a new ledger.
func (l *Ledger) createOutsideStream(ctx context.Context) error {
	if err := l.connect(); err != nil {
		return l.withRemedy(err)
	}
	l.stream.Renew()
	missing, err := l.checkStreamIsUnused(ctx)
	if err != nil {
		return err
	}
	if err := cmp.Or(l.withRemedy(l.checkNoNodeHasALedger(ctx)), l.checkNoKeyIsLeft()); err != nil {
		_, founded := l.checkStreamIsUnused(ctx) // another node may have founded it just now
		return cmp.Or(founded, err)
	}
	if missing {
		if err := l.stream.Create(ctx, l.replicas()); err != nil {
			return l.withRemedy(err)
		}
	}
	if err := l.checkOutside(ctx); err != nil {
		return err
	}
	l.streamState = streamState{inSync: true}
	return l.noteOutside()
}

// checkStreamIsUnused returns an error unless the stream is missing or has never had a message.
func (l *Ledger) checkStreamIsUnused(ctx context.Context) (missing bool, err error) {
	_, last, err := l.stream.Bounds(ctx)
	switch {
	case errors.Is(err, stream.ErrMissing):
		return true, nil
	case last > 0:
		return false, fmt.Errorf("%w in stream %s; choose another with --stream, or join that ledger with fundledger rebuild",
			ErrExists, l.options.Stream)
	default:
		return false, l.withRemedy(err)
	}
}

func (l *Ledger) replicas() int {
	if l.outside() {
		return l.options.Replicas
	}
	return 1
}
