package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// fill stores with an event what the terms of its date make of it, so that the log shows that.
func (a *admitter) fill(r *row) bool {
	r.own, r.filled = a.books.Fill(r.event())
	if r.event().Type == events.SplitOrder && !a.fillSplit(r) {
		return false
	}
	e := r.event()
	switch {
	case books.Rules[e.Type].FollowsStrike && isStruck(a.books.Fund(e.Fund), e.Date):
		r.posted = e.Date
		r.own = new(*e)
		r.own.Date++
		return true
	case (e.Type == events.Opening || e.Type == events.OpeningDetail) && e.Date > a.books.Fund(e.Fund).Terms.Start && !isStruck(a.books.Fund(e.Fund), e.Date-1):
		a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldDate,
			"an opening is dated on the fund's start, %v, or for a group that joins later on the day after a strike", a.books.Fund(e.Fund).Terms.Start))
		return false
	case books.HasLegs(e):
		return a.screenLegs(r)
	case e.Fund == "":
		a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldFund,
			"missing; name one, or give member %s an allocation in a member event", e.Member))
		return false
	default:
		return true
	}
}

func (a *admitter) screenLegs(r *row) bool {
	before := len(a.refusal.Faults) + a.refusal.More
	for _, leg := range a.books.Legs(r.event()) {
		f := a.books.Fund(leg.Fund)
		switch {
		case f == nil:
			a.refuse(r, a.books.UnknownFund(leg.Fund, events.FieldAllocation))
		case leg.Date < f.Terms.Start:
			a.refuse(r, notStarted(&leg, f))
		case r.event().Fund == "":
			i := books.Inspection{Event: &leg, Terms: f.Terms}
			if len(a.refusal.Faults)+a.refusal.More > before {
				continue // each leg would say the same
			}
			i.NeedSource()
			a.needVestedForPension(&i)
			books.Rules[leg.Type].Check(&i)
			a.refuse(r, i.Faults...)
		}
	}
	if f := closedFor(a.before, r.event()); f != nil && !r.late {
		a.screenLate(r, f)
	}
	return len(a.refusal.Faults)+a.refusal.More == before
}

func isStruck(f *books.Fund, day events.Date) bool {
	strikes := f.StrikesFrom(day)
	return len(strikes) > 0 && strikes[0].Date == day
}
