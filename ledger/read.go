package ledger

import (
	"context"
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Read returns the books, at present or in a past view. They never change, so
// reports taken from them agree with each other.
func (l *Ledger) Read(ctx context.Context, view replay.View) (*projections.State, error) {
	head := l.head.Load()
	if head == nil || l.outside() {
		err := l.exclusively(ctx, func() (err error) {
			if l.link.known || l.outside() && !l.warned {
				err = l.catchUpToRead(ctx)
			}
			if err == nil && view == (replay.View{}) {
				head, err = l.load(ctx)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if view != (replay.View{}) {
		var err error
		if head, err = l.replay(ctx, view, nil); err != nil {
			return nil, err
		}
	}
	return head.State, nil
}

// Events yields the stored events in order from the given one, each checked
// against its hash. Each step overwrites the same Record. An error ends it.
func (l *Ledger) Events(ctx context.Context, from events.Seq) iter.Seq2[*events.Record, error] {
	return replay.Events(ctx, l.store, from)
}

// Blocks makes a Ledger a [replay.Log], for that package's reports and proofs.
func (l *Ledger) Blocks(from events.Seq) iter.Seq2[events.Block, error] { return l.store.Blocks(from) }
