package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A Summary is the outcome of a replay.
type Summary struct {
	Events  events.Seq  `json:"events"`
	Strikes int         `json:"strikes"` // unit values that were worked out afresh and matched
	Root    events.Hash `json:"root"`    // stands for the stored bytes
	Digest  events.Hash `json:"digest"`  // stands for the figures
}

// Summarise returns the summary of any replay, such as a bundle's.
func Summarise(head *replay.Head) (Summary, error) {
	values, err := head.State.Values("")
	if err != nil {
		return Summary{}, err
	}
	digest, err := head.State.Digest()
	return Summary{head.Tree.Size(), len(values), head.Tree.Root(), digest}, err
}

// Replay rebuilds the books from the first event, with no cache, checking every
// hash and every published unit value.
func (l *Ledger) Replay(ctx context.Context, view replay.View) (Summary, error) {
	head, err := l.replay(ctx, view)
	if err != nil {
		return Summary{}, err
	}
	return Summarise(head)
}

// Verify is [Ledger.Replay] of the whole log, and then checks the invariants,
// every cache against what was rebuilt, and the payee store against the log. Writers wait only for the checks.
func (l *Ledger) Verify(ctx context.Context) (summary Summary, err error) {
	var index indexTally
	head, snapshots := l.cache().Check(ctx, l.replaying(index.count))
	if head == nil {
		return summary, snapshots
	}
	err = l.exclusively(ctx, func() error {
		head, err = head.Continue(ctx, l.store, index.count)
		if err != nil {
			return err
		}
		summary, err = Summarise(head)
		if err != nil {
			return err
		}
		if err := l.store.CheckPages(); err != nil {
			return fmt.Errorf("%s: %w; its events are sound; run fundledger rebuild", l.folder.log(), err)
		}
		if err := head.State.Check(); err != nil {
			return fmt.Errorf("an invariant is broken: %w", err)
		}
		if err := l.checkCaches(head.State, cmp.Or(index.check(l.store), snapshots)); err != nil {
			return err
		}
		l.head.Store(head)
		l.fullyReplayed.Store(true)
		if err := l.verifyPayees(ctx, index.namesPayees); err != nil {
			return fmt.Errorf("%w, but %w", errOnlyPayees, err)
		}
		return nil
	})
	return summary, err
}

// An indexTally is a checksum of the entries that the index should hold, built up during a
// replay.
type indexTally struct {
	tally   store.Tally
	entries []store.Entry

	namesPayees bool // so there should be a payee store
}

func (t *indexTally) count(r *events.Record) {
	t.namesPayees = t.namesPayees || r.Type == events.Payee
	t.entries = history.AppendEntries(t.entries[:0], r)
	for _, entry := range t.entries {
		t.tally.Add(entry)
	}
}

func (t *indexTally) check(log *store.Store) error {
	current, err := log.IndexCurrent()
	if err == nil && current { // a stale index is never read: the next write rebuilds it
		err = log.CheckIndex(t.tally)
	}
	return err
}

// checkCaches compares the books in memory with the rebuilt ones. It reports a difference,
// or err from checking the other caches, as [ErrCache].
func (l *Ledger) checkCaches(rebuilt *projections.State, err error) error {
	if err == nil && l.head.Load() != nil && !l.head.Load().State.Equal(rebuilt) {
		err = errors.New("the books in memory do not match the log")
	}
	if err != nil {
		return fmt.Errorf("%w: %w; the events are sound, so run fundledger verify --rebuild-caches", ErrCache, err)
	}
	return nil
}

// RebuildCaches drops everything but the events, and makes it again from them.
func (l *Ledger) RebuildCaches(ctx context.Context) error {
	return l.exclusively(ctx, func() error { return l.rebuildCaches(ctx) })
}

func (l *Ledger) rebuildCaches(ctx context.Context) error {
	var entries []store.Entry
	if err := os.RemoveAll(l.folder.snapshots()); err != nil {
		return err
	}
	cache := l.cache()
	cache.Latest = &replay.Head{State: projections.New(0)}
	head, err := cache.Continue(ctx, l.replaying(func(r *events.Record) { entries = history.AppendEntries(entries, r) }))
	if err != nil {
		return err
	}
	l.head.Store(head)
	l.unsaved.Store(true)
	return l.store.ReplaceIndex(entries)
}

// ensureIndex rebuilds the caches if the index does not cover the whole log.
func (l *Ledger) ensureIndex(ctx context.Context) error {
	if current, err := l.store.IndexCurrent(); current || err != nil {
		return err
	}
	return l.rebuildCaches(ctx)
}
