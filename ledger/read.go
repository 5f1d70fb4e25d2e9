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
	return recordsOf(ctx, l.store, from)
}

func recordsOf(ctx context.Context, log replay.Log, from events.Seq) iter.Seq2[*events.Record, error] {
	return func(yield func(*events.Record, error) bool) {
		for block, err := range log.Blocks(max(from, 1)) {
			if err == nil {
				if err = ctx.Err(); err == nil {
					err = block.Check()
				}
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for record, err := range block.Records() {
				if (err != nil || record.Seq >= from) && !yield(record, err) || err != nil {
					return
				}
			}
		}
	}
}
