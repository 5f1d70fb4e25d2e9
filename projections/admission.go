package projections

import (
	"cmp"
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An Admission is a batch that has passed every check, sorted and numbered.
type Admission struct {
	State    *State  // the books with the batch in them
	Values   []Value // one for each fund that a strike named, new or already published
	Notices  []Notice
	Enrolled int // members that Batch.Enrol added
	Deaths   int // death events
	Skipped  int // strikes and terms that were in force already

	Milestones []Snapshot // as [Fold.Milestone] would give them

	before   *State
	first    events.Seq
	late     string
	costed   events.Money // the accruals that the ledger costed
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
			if r.posted != 0 {
				record.Date, record.DealsFrom = r.posted, r.event.Date
			}
			switch {
			case r.target != nil:
				record.Target = r.target.seq
				record.Fund = r.target.event.Fund
				if record.Date == 0 {
					record.Date = r.target.event.Date
				}
				if r.late && record.Late == "" {
					record.Late = reasonOf(r.event)
				}
			case r.value != nil:
				record.UnitValue = *r.value
				record.Rules = rulesVersion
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

// Moved returns the money that the batch moves, in or out. Units count at the unit
// value in force, and an accrual at its cost. Prices move none.
func (a *Admission) Moved() events.Money {
	total := a.costed
	for _, r := range a.accepted {
		e := r.event
		if r.target != nil {
			e = r.target.event
		}
		switch e.Type {
		case events.MarketValue, events.MarketChange, events.Index, events.Valuation, events.Repricing:
			continue
		case events.Accrual:
			total = total.Add(e.Cost.Abs())
			continue
		default:
		}
		total = total.Add(e.Amount.Abs()).Add(e.Cost.Abs())
		units := e.Units.Abs()
		share := e.Share
		f := a.before.fund(e.Fund)
		if e.ToFund != "" && !e.Amount.Given() && !e.Units.Given() {
			share = cmp.Or(share, whole)
		}
		if m, known := a.before.members.positions[e.Member]; known && f != nil && share.Given() {
			units = f.terms.shareOf(f.holding(m), share)
		}
		if f != nil && units.Sign() != 0 {
			total = total.Add(scaled(events.Money(units), precise.Of(f.value), f.terms.moneyPlaces))
		}
	}
	return total
}
