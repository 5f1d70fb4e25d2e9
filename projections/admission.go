package projections

import (
	"iter"

	"github.com/fundledger/fundledger/events"
)

// An Admission is a batch that has passed every check, sorted and numbered.
type Admission struct {
	State    *State  // the books with the batch in them
	Values   []Value // one for each fund that a strike named, new or already published
	Notices  []Notice
	Enrolled int // members that Batch.Enrol added
	Deaths   int // death events
	Skipped  int // strikes and terms that were in force already

	first    events.Seq
	late     string
	accepted []*row
}

// Len returns the number of events to be stored.
func (a *Admission) Len() int { return len(a.accepted) }

// Records yields the events as they are to be stored, but for their ids, poster
// and fingerprint. Each step overwrites the same Record.
func (a *Admission) Records() iter.Seq[*events.Record] {
	return func(yield func(*events.Record) bool) {
		var record events.Record
		for _, r := range a.accepted {
			record = events.Record{Seq: r.seq, Event: *r.event, Filled: r.filled, First: a.first, Last: a.State.size}
			if r.late {
				record.Late = a.late
			}
			switch {
			case r.target != nil:
				record.Target, record.Fund = r.target.seq, r.target.event.Fund
				if record.Date == 0 {
					record.Date = r.target.event.Date
				}
				if r.late && record.Late == "" {
					record.Late = reasonOf(r.event)
				}
			case r.value != nil:
				record.UnitValue, record.Rules = *r.value, rulesVersion
			case record.Fund != "":
				a.State.fund(record.Fund).terms.pad(&record.Event)
			case record.Amount.Given():
				record.Amount = record.Amount.Show(a.State.plan.MoneyPlaces)
			}
			if !yield(&record) {
				return
			}
		}
	}
}

// pad gives an event's numbers the fund's places, so that the stored form
// doesn't depend on how a file spelled them.
func (t *terms) pad(e *events.Event) {
	switch {
	case e.Type == events.Index || e.Type == events.Repricing:
		e.Amount = e.Amount.Show(0)
	case e.Amount.Given():
		e.Amount = e.Amount.Show(t.moneyPlaces)
	}
	if e.Units.Given() {
		e.Units = e.Units.Show(t.UnitPlaces)
	}
	if e.Cost.Given() {
		e.Cost = e.Cost.Show(t.moneyPlaces)
	}
	if e.Pay.Given() {
		e.Pay = e.Pay.Show(t.moneyPlaces)
	}
}
