package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// fill stores with an event what the terms in force make of it, so that the log
// shows that and a reversal undoes the same.
func (a *admitter) fill(r *row) bool {
	given := r.event
	f := a.books.Fund(given.Fund)
	partlyFixed := f != nil && f.Terms.FixedShare.Sign() > 0 && books.Rules[given.Type].SharedWithFixedFund
	if f != nil && !partlyFixed && (given.Type != events.Accrual || given.Amount.Given()) {
		return true
	}
	e := *given
	r.event = &e
	if e.Type == events.Accrual && !e.Amount.Given() {
		e.Amount = f.Terms.Earned(e.Pay)
		r.filled = r.filled.With(events.FieldAmount)
	}
	switch {
	case partlyFixed:
		e.Allocation, _ = events.NewAllocation( // of checked terms
			events.Part{Fund: e.Fund, Share: books.Whole.Sub(f.Terms.FixedShare)}, events.Part{Fund: f.Terms.FixedFund, Share: f.Terms.FixedShare})
	case f != nil:
		return true
	case e.Allocation == "":
		e.Allocation = a.books.Members.DetailsOn(a.books.Members.IndexOf(e.Member), e.Date).Allocation
		if e.Allocation == "" {
			a.refuse(r, books.FaultAt(&e, events.Malformed, events.FieldFund,
				"missing; name one, or give member %s an allocation in a member event", e.Member))
			return false
		}
	}
	if given.Allocation == "" {
		r.filled = r.filled.With(events.FieldAllocation)
	}
	return a.screenLegs(r)
}

func (a *admitter) screenLegs(r *row) bool {
	before := len(a.refusal.Faults) + a.refusal.More
	for _, leg := range a.books.Legs(r.event) {
		f := a.books.Fund(leg.Fund)
		switch {
		case f == nil:
			a.refuse(r, a.books.UnknownFund(leg.Fund, events.FieldAllocation))
		case leg.Date < f.Terms.Start:
			a.refuse(r, notStarted(&leg, f))
		case r.event.Type == events.Contribution:
			i := books.Inspection{Event: &leg, Terms: f.Terms}
			books.Rules[leg.Type].Check(&i)
			a.refuse(r, i.Faults...)
		}
	}
	if f := closedFor(a.before, r.event); f != nil && !r.late {
		a.screenLate(r, f)
	}
	return len(a.refusal.Faults)+a.refusal.More == before
}
