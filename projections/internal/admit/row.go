package admit

import (
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A row is an event on its way through admission. A large batch has no room for a whole
// event in each row, so most rows read theirs from the batch when it is wanted.
type row struct {
	batch  *events.Batch
	own    *events.Event // in place of the batch's, if it is set
	index  int32         // in the batch
	date   events.Date   // by which it is sorted
	posted events.Date   // its own date, if it missed the cut-off
	filled events.Filled
	seq    events.Seq
	target *row    // of a reversal
	extra  *extras // nil for most
	step   books.Step
	late   bool
}

// extras are what the ledger stores with a row, beyond its event.
type extras struct {
	value  *events.UnitValue // of a strike
	checks *events.Checks    // of a checks event
	sets   string            // of a correction
}

func (r *row) extras() extras {
	if r.extra == nil {
		return extras{}
	}
	return *r.extra
}

// event returns the row's event. Within [admitter.inHand] it is valid only for that step.
func (r *row) event() *events.Event {
	if r.own == nil {
		return r.batch.At(int(r.index))
	}
	return r.own
}

// eventFrom is event for a loop over many rows. It is valid until the cursor next moves.
func (r *row) eventFrom(cursor *events.Cursor) *events.Event {
	if r.own == nil {
		return cursor.At(int(r.index))
	}
	return r.own
}

// inHand runs a step that asks often for a row's event, and so reads it only once.
func (a *admitter) inHand(r *row, step func(*row)) {
	if r.own != nil {
		step(r)
		return
	}
	lent := a.cursor.At(int(r.index))
	r.own = lent
	step(r)
	if r.own == lent {
		r.own = nil
	}
}

// withEvents yields each of some rows with its event, which is valid until the next step.
func (a *Admission) withEvents(rows []*row) iter.Seq2[*row, *events.Event] {
	return func(yield func(*row, *events.Event) bool) {
		cursor := a.batch.Cursor()
		for _, r := range rows {
			if !yield(r, r.eventFrom(&cursor)) {
				return
			}
		}
	}
}

// subjects yields the event that each accepted row is about, which for a reversal is its target.
func (a *Admission) subjects(yield func(*events.Event) bool) {
	for r, e := range a.withEvents(a.accepted) {
		if r.target != nil {
			e = r.target.event()
		}
		if !yield(e) {
			return
		}
	}
}
