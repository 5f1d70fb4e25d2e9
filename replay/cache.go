package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Cache is a log with a folder of snapshots of the books, which spare most of a replay. A
// snapshot is used only if it passes its own hash, was made under this release's rules, and
// has the root that the log has at that event. Snapshots can be deleted at any time, so
// failing to write one is no error.
type Cache struct {
	Log    Log
	Dir    string
	Latest *Head // the present books, if they are at hand
}

// ErrSnapshot reports a snapshot that would be used, and is not what its events give.
var ErrSnapshot = errors.New("a snapshot does not match the log")

// Run is [Run] from the nearest snapshot. On its way to the present books it saves any new
// snapshots that are due.
func (c Cache) Run(ctx context.Context, view View, visit func(*events.Record)) (*Head, error) {
	present := View{At: view.At}
	if view == present && c.Latest != nil && (view.At == 0 || view.At >= c.Latest.Tree.Size()) {
		return c.Latest, nil
	}
	r, tree := c.resume(view, view.AsOf)
	r.visit = visit
	if view == present {
		return c.keepingSnapshots(r).run(ctx, c.Log, tree, view.At)
	}
	// Once every fund is struck past the as-of date, later events cannot change its
	// figures. So the replay can stop there, and take the rest from the later books.
	later, err := c.Run(ctx, present, visit)
	if err != nil {
		return nil, err
	}
	skipped := &Head{Tree: later.Tree}
	errSkipped := errors.New("skipped")
	r.after = func(events.Tree) error {
		if r.struck {
			skipped.State, _ = r.fold.SkipTo(later.State)
			if skipped.State != nil {
				return errSkipped
			}
		}
		return nil
	}
	head, err := r.run(ctx, c.Log, tree, max(later.Tree.Size(), 1))
	if errors.Is(err, errSkipped) {
		return skipped, nil
	}
	return head, err
}

// Continue is [Head.Continue] from the latest books, and keeps snapshots on the way.
func (c Cache) Continue(ctx context.Context, visit func(*events.Record)) (*Head, error) {
	r := &runner{fold: c.Latest.State.Fold(), visit: visit}
	return c.keepingSnapshots(r).run(ctx, c.Log, c.Latest.Tree, 0)
}

// keepingSnapshots makes a runner save a snapshot after each strike at which one is due.
func (c Cache) keepingSnapshots(r *runner) *runner {
	r.after = func(tree events.Tree) error {
		if r.struck {
			if snapshot, due := r.fold.Milestone(); due {
				c.Keep(snapshot, &tree)
			}
		}
		return nil
	}
	return r
}

// resume returns a runner that starts from the latest snapshot that suits a view, or from
// the first event if none does. Unless day is 0, no fund in that snapshot has yet been
// closed to that day.
func (c Cache) resume(view View, day events.Date) (*runner, events.Tree) {
	for _, file := range slices.Backward(c.files()) {
		if day != 0 && file.closed >= day || view.At != 0 && file.size > view.At {
			continue
		}
		head, last := c.load(file, view.AsOf)
		if head != nil && (view.At == 0 || last.Last <= view.At) {
			return &runner{fold: head.State.Fold(), batchStart: last.First, batchEnd: last.Last}, head.Tree
		}
	}
	return &runner{fold: projections.New(view.AsOf).Fold()}, events.Tree{}
}

// Check is [Run] of the whole log with no cache. It also returns [ErrSnapshot], beside
// the books, if any snapshot differs from them at its event.
func (c Cache) Check(ctx context.Context, visit func(*events.Record)) (*Head, error) {
	var wrong error
	r := &runner{fold: projections.New(0).Fold(), visit: visit}
	files := c.files()
	r.after = func(tree events.Tree) error {
		for ; len(files) > 0 && files[0].size <= tree.Size(); files = files[1:] {
			if head, _ := c.load(files[0], 0); head != nil && !head.State.Equal(r.fold.State()) {
				wrong = fmt.Errorf("%w, at event %d", ErrSnapshot, files[0].size)
			}
		}
		return nil
	}
	head, err := r.run(ctx, c.Log, events.Tree{}, 0)
	return head, cmp.Or(err, wrong)
}

// Replay is [Run] of the whole log, but goes on from where it last stopped. It trusts no snapshot
// that it did not make itself, so every event has been replayed and checked once. It does not find
// damage that has come to an event since.
func (c Cache) Replay(ctx context.Context, visit func(*events.Record)) (*Head, error) {
	r := &runner{fold: projections.New(0).Fold()}
	var from events.Tree
	for _, file := range c.files() {
		if file.kind != replayed {
			continue
		}
		if head, last := c.load(file, 0); head != nil {
			r = &runner{fold: head.State.Fold(), batchStart: last.First, batchEnd: last.Last}
			from = head.Tree
		}
	}
	r.visit = visit
	head, err := r.run(ctx, c.Log, from, 0)
	if err == nil && head.Tree.Size() > from.Size() {
		c.replace(replayed, head)
	}
	return head, err
}
