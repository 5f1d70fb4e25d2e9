package admit

import (
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// An Admission is a batch that has passed every check, sorted and numbered.
type Admission struct {
	State    *books.State  // the books with the batch in them
	Values   []books.Value // one for each fund that a strike named, new or already published
	Notices  []books.Notice
	Enrolled int // members that Batch.Enrol added
	Deaths   int // death events
	Skipped  int // strikes and terms that were in force already

	FurtherPositions []FundDay // days that had positions, and to which the batch adds

	Milestones []books.Snapshot // as [books.Fold.Milestone] would give them

	batch    *events.Batch
	before   *books.State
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
		for r, e := range a.withEvents(a.accepted) {
			extra := r.extras()
			record = events.Record{}
			record.Event = *e
			record.Seq = r.seq
			record.First = a.first
			record.Last = a.State.Size
			record.Filled = r.filled
			record.Sets = extra.sets
			record.Checks = extra.checks
			if r.seq == a.first && a.State.Rules != a.before.Rules {
				record.Rules = a.State.Rules
			}
			if r.late {
				record.Late = a.late
			}
			if r.posted != 0 {
				record.Date = r.posted
				record.DealsFrom = e.Date
			}
			switch {
			case r.target != nil:
				record.Target = r.target.seq
				record.Fund = r.target.event().Fund
				if record.Date == 0 {
					record.Date = r.target.event().Date
				}
				if r.late && record.Late == "" {
					record.Late = reasonOf(e)
				}
			case extra.value != nil:
				record.UnitValue = *extra.value
				record.Rules = a.State.Rules
			case record.Fund != "":
				pad(a.State.Fund(record.Fund).Terms, &record.Event)
			case record.Amount.Given() && !record.Type.Has(events.AmountIsLevel):
				record.Amount = record.Amount.Show(a.State.Plan.MoneyPlaces)
			}
			if !yield(&record) {
				return
			}
		}
	}
}

// pad gives an event's numbers the fund's places, so that the stored form
// doesn't depend on how a file spelled them.
func pad(t *books.Terms, e *events.Event) {
	switch {
	case e.Type.Has(events.AmountIsLevel):
		e.Amount = e.Amount.Show(0)
	case e.Amount.Given():
		e.Amount = e.Amount.Show(t.MoneyPlaces)
	}
	if e.Units.Given() {
		e.Units = e.Units.Show(t.UnitPlaces)
	}
	if e.Cost.Given() {
		e.Cost = e.Cost.Show(t.MoneyPlaces)
	}
	if e.Pay.Given() {
		e.Pay = e.Pay.Show(t.MoneyPlaces)
	}
}
