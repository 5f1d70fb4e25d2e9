// Package replay runs a log through the projections, checking every hash and every
// published unit value on the way. It also owns the snapshots that shorten a replay, and
// the reports that need each movement of money and not only the final books.
//
// Start with [Run] in replay.go. [Cache] does the same from a snapshot. [Movements] is the
// basis of [RollForward], [Statement] and [Reconcile], and [Explain] lays out one strike.
package replay

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Log is wherever stored events are read from. It must allow concurrent use.
type Log interface {
	// Blocks yields the log's blocks in order, from the one that holds the
	// given event. A block stays valid after it is yielded.
	Blocks(from events.Seq) iter.Seq2[events.Block, error]
}

// A View picks a past state of the books. The zero View is the present.
type View struct {
	AsOf events.Date `json:"as_of,omitzero"` // the close of this business date
	At   events.Seq  `json:"at,omitzero"`    // as known after the last whole batch up to this event
}

// A Head is where a replay has got to: the books, and the tree of the events
// behind them.
type Head struct {
	State *projections.State
	Tree  events.Tree
}

// Run replays the log from its first event. If visit is not nil it sees each
// record once applied, and must copy any that it keeps. A log that is not what
// was written gives an [*events.Damage].
func Run(ctx context.Context, log Log, view View, visit func(*events.Record)) (*Head, error) {
	r := &runner{fold: projections.New(view.AsOf).Fold(), visit: visit}
	return r.run(ctx, log, events.Tree{}, view.At)
}

// Continue is [Run] for the events after h, which it leaves as it is.
func (h *Head) Continue(ctx context.Context, log Log, visit func(*events.Record)) (*Head, error) {
	r := &runner{fold: h.State.Fold(), visit: visit}
	return r.run(ctx, log, h.Tree, 0)
}

// run applies the log's events that follow those already in the tree. It stops after the
// last whole batch up to event at, or with 0 at the end of the log.
func (r *runner) run(ctx context.Context, log Log, tree events.Tree, at events.Seq) (*Head, error) {
	r.finder = NewFinder(log)
	r.batchEnd = max(r.batchEnd, tree.Size())
	reading, stop := context.WithCancel(ctx)
	var err error
	for next := range r.readAhead(reading, log, &tree, at) {
		if err != nil {
			continue // drain the channel, so that the goroutine can end
		}
		next.decode()
		err = cmp.Or(r.apply(next.records), next.err)
		if err == nil && r.after != nil {
			err = r.after(next.tree)
		}
		if err != nil {
			stop()
		}
		spareBlocks.Put(next)
	}
	stop()
	switch {
	case err != nil:
		return nil, err
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case r.batchEnd != tree.Size() && (r.until == 0 || tree.Size() < r.until):
		return nil, &events.Damage{First: tree.Size() + 1, Last: r.batchEnd, Err: errors.New("missing from the end of the log")}
	}
	return &Head{r.fold.State(), tree}, nil
}

// A runner is one replay in progress. It feeds a log's events to a fold, which turns them
// into books.
type runner struct {
	fold                 *projections.Fold
	finder               *Finder
	visit                func(*events.Record)
	until                events.Seq              // if set, stop after this event's block, even within a batch
	after                func(events.Tree) error // if set, called after each block
	batchStart, batchEnd events.Seq
	struck               bool // the last event was a strike
}

// apply applies a block's events, and checks that each belongs to the batch around it.
func (r *runner) apply(records []events.Record) (err error) {
	for i := range records {
		record := &records[i]
		if record.Seq == r.batchEnd+1 && i == 0 {
			r.batchStart = record.Seq
			r.batchEnd = record.Last
		}
		if record.First != r.batchStart || record.Last != r.batchEnd {
			return &events.Damage{
				First: record.Seq,
				Last:  record.Seq,
				Err:   errors.New("it does not belong to the batch around it"),
			}
		}
		var target *events.Record
		if record.Target > 0 && record.Target < record.Seq {
			target, err = r.finder.Record(record.Target)
			if err != nil {
				return err
			}
		}
		if err := r.fold.Apply(record, target); err != nil {
			return &events.Damage{First: record.Seq, Last: record.Seq, Err: err}
		}
		r.struck = record.Type == events.Strike
		if r.visit != nil {
			r.visit(record)
		}
	}
	return nil
}
