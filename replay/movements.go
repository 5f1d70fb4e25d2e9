package replay

import (
	"cmp"
	"context"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A Span is the business dates that a report covers, both included.
type Span struct {
	From events.Date `json:"from,omitzero"` // or 0 for the beginning
	To   events.Date `json:"to,omitzero"`   // or 0 for all that has been posted
	At   events.Seq  `json:"at,omitzero"`   // as in a [View]

	// Today, if set, ends a span that has no To, as in [projections.State.Current].
	Today events.Date `json:"-"`
}

// A Movement is a change to a fund's books, with what the log says of it.
type Movement struct {
	projections.Movement
	Item     Item
	Source   string // of the units, or else of the event or the one that it reverses
	Ref      string
	Reversal bool
}

// Movements replays a log up to the end of a span, and returns the books there. It visits
// each movement that keep accepts, or all if keep is nil. Movements are in date order
// within a fund, except that a death can come after a later day's movements.
func Movements(ctx context.Context, log Log, span Span, keep func(*projections.Movement) bool, visit func(*Movement)) (*projections.State, error) {
	r := &runner{fold: projections.New(span.To).Fold()}
	return r.trace(ctx, log, events.Tree{}, span, keep, visit)
}

func (r *runner) trace(ctx context.Context, log Log, from events.Tree, span Span, keep func(*projections.Movement) bool, visit func(*Movement)) (*projections.State, error) {
	t := movementNamer{causes: NewFinder(log), targets: NewFinder(log)}
	fold := r.fold
	fold.Trace(projections.Trace{From: span.From, Visit: func(m *projections.Movement) {
		if t.err == nil && (keep == nil || keep(m)) {
			named := t.name(m)
			if t.err == nil {
				visit(&named)
			}
		}
	}})
	head, err := r.run(ctx, log, from, span.At)
	if err == nil {
		fold.Current(span.Today)
		err = fold.TraceOpen()
	}
	if err == nil {
		err = t.err
	}
	if err != nil {
		return nil, err
	}
	return head.State.Current(span.Today), nil
}

// A movementNamer looks up the event behind each movement, to give it a report item, a
// source and a ref. It keeps any error in err.
type movementNamer struct {
	causes, targets *Finder
	err             error
}

func (t *movementNamer) name(m *projections.Movement) Movement {
	named := Movement{Movement: *m, Source: m.HeldAs}
	if m.Seq == 0 {
		named.Item = itemOf(m, nil)
		return named
	}
	var cause *events.Record
	cause, t.err = t.causes.Record(m.Seq)
	if t.err == nil && cause.Target != 0 {
		named.Reversal = true
		cause, t.err = t.targets.Record(cause.Target)
	}
	if t.err == nil {
		named.Item = itemOf(m, &cause.Event)
		named.Source = cause.Source
		named.Ref = cause.Ref
	}
	if named.Source != events.Restatement {
		named.Source = cmp.Or(m.HeldAs, named.Source)
	}
	return named
}
