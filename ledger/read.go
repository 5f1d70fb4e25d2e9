package ledger

import (
	"context"
	"errors"
	"iter"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Read returns the books, at present or in a past view. They never change, so
// reports taken from them agree with each other.
func (l *Ledger) Read(ctx context.Context, view replay.View) (*projections.State, error) {
	head := l.head.Load()
	if head == nil || l.outside() {
		asked := l.streamChecks.Load()
		err := l.exclusively(ctx, func() (err error) {
			// Any check of the stream that began after this call is fresh enough, so readers
			// who waited for the lock share one, unless its own caller gave up on it.
			stale := l.streamChecks.Load() == asked
			abandoned := errors.Is(l.streamCheckErr, context.Canceled) || errors.Is(l.streamCheckErr, context.DeadlineExceeded)
			if l.outside() && (stale || abandoned) {
				l.streamChecks.Add(1)
				l.streamCheckErr = l.catchUpToRead(ctx)
			}
			if l.outside() && l.streamCheckErr != nil {
				return l.streamCheckErr
			}
			if view.At == 0 {
				_, err = l.load(ctx)
			}
			head = l.head.Load()
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	if view != (replay.View{}) {
		var err error
		head, err = l.cache().Run(ctx, view, l.replaying(nil))
		if err != nil {
			return nil, err
		}
	}
	return head.State, nil
}

// Known returns the books as they were last read or written, or nil. Unlike
// [Ledger.Read] it asks no server, so other writers may have moved on.
func (l *Ledger) Known() *projections.State {
	if head := l.head.Load(); head != nil {
		return head.State
	}
	return nil
}

// Size returns the number of events, which needs no replay.
func (l *Ledger) Size(ctx context.Context) (events.Seq, error) {
	if l.head.Load() == nil {
		return l.store.Size()
	}
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return 0, err
	}
	return books.Size(), nil
}

// Await returns the books once they have at least so many events.
func (l *Ledger) Await(ctx context.Context, size events.Seq) (*projections.State, error) {
	var othersMayWrite <-chan time.Time
	for {
		grown := *l.grown.Load()
		if books, err := l.Read(ctx, replay.View{}); err != nil || books.Size() >= size {
			return books, err
		}
		if l.outside() {
			othersMayWrite = time.After(200 * time.Millisecond)
		}
		select {
		case <-grown:
		case <-othersMayWrite:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// Ready returns nil if the ledger could be written to now.
func (l *Ledger) Ready(ctx context.Context) error {
	return l.exclusively(ctx, func() error {
		if err := l.catchUpToWrite(ctx, false); err != nil {
			return err
		}
		return l.withRemedy(l.stream.CheckRoom())
	})
}

// Events yields the stored events in order from the given one, each checked
// against its hash. Each step overwrites the same Record. An error ends it.
func (l *Ledger) Events(ctx context.Context, from events.Seq) iter.Seq2[*events.Record, error] {
	return replay.Events(ctx, l.store, from)
}

// Blocks makes a Ledger a [replay.Log], for that package's reports and proofs.
func (l *Ledger) Blocks(from events.Seq) iter.Seq2[events.Block, error] { return l.store.Blocks(from) }
