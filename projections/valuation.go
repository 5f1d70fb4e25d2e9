package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// A valuation is one that has been booked. A fund keeps them by date and then
// log order, so the last is the one that the liability rests on.
type valuation struct {
	seq        events.Seq
	date       events.Date
	difference precise.Real // what it added to the liability
	reversed   bool
}

// A rebooking is a change to the liability of a closed date, made on a later day.
type rebooking struct {
	date, day  events.Date
	difference precise.Real
}

// valued returns the liability that a valuation states: its amount, or units × V*.
func valued(e *entry, exactValue precise.Real) precise.Real {
	if e.units.Given() {
		return precise.Of(e.units).Mul(exactValue)
	}
	return precise.Of(e.amount)
}

// bookValuations returns the liability after the day's valuations.
func (p *period) bookValuations(liability precise.Real) precise.Real {
	for _, e := range p.today.valuations {
		stated := valued(e, p.exactValue)
		p.valuations.add(valuation{seq: e.seq, date: p.today.date, difference: stated.Sub(liability)})
		liability = stated
	}
	return liability
}

// valueAtClose books the valuations of a day without a strike. The difference
// joins the expected liability as a flow of that moment.
func (p *period) valueAtClose() {
	if len(p.today.valuations) == 0 {
		return
	}
	expected := p.owed.Grown(p.terms.growth, p.today.date)
	difference := p.bookValuations(expected).Sub(expected)
	p.owed.Flows = append(p.owed.Flows, pricing.Flow{Day: p.today.date, AtClose: true, Amount: difference})
}

// valueLate returns the flow that books a valuation of a closed date: the
// difference that it would have made then. If a later date has been valued,
// that figure already holds the difference, and nothing is booked.
func (f *fund) valueLate(e entry, date events.Date) entry {
	booked := valuation{seq: e.seq, date: date}
	if later := slices.IndexFunc(f.valuations.items, func(v valuation) bool { return v.date > date }); later >= 0 {
		f.valuations = trail[valuation]{items: slices.Insert(slices.Clone(f.valuations.items), later, booked)}
		return entry{effect: flows}
	}
	liability, exactValue := f.liabilityOn(date)
	booked.difference = valued(&e, exactValue).Sub(liability)
	f.valuations.add(booked)
	f.rebookings.add(rebooking{date, f.closed + 1, booked.difference})
	return entry{effect: flows, carried: booked.difference}
}

// liabilityOn returns the liability and V* at the close of a closed date,
// counting valuations of it that came late.
func (f *fund) liabilityOn(date events.Date) (liability, exactValue precise.Real) {
	from := f.strikesFrom(date)
	holder, earlier := &from[0], len(f.strikes.items)-len(from)
	liability, exactValue = holder.liability, holder.exactValue
	if holder.Date != date {
		liability, exactValue = holder.owed.Grown(holder.terms.growth, date), precise.Of(f.terms.InitialValue)
		if earlier > 0 {
			exactValue = f.strikes.items[earlier-1].exactValue
		}
	}
	for _, r := range f.rebookings.items {
		if r.date <= date && r.day > date {
			liability = liability.Add(r.difference)
		}
	}
	return liability, exactValue
}

// undoValuation takes back what a booked valuation added, unless a later one
// has replaced it. Then that waits until the later one is reversed as well.
func (f *fund) undoValuation(e entry, _ events.Date) (entry, error) {
	booked := slices.Clone(f.valuations.items)
	for i := range booked {
		booked[i].reversed = booked[i].reversed || booked[i].seq == e.seq
	}
	undo := entry{effect: flows}
	for ; len(booked) > 0 && booked[len(booked)-1].reversed; booked = booked[:len(booked)-1] {
		last := booked[len(booked)-1]
		undo.carried = undo.carried.Sub(last.difference)
		f.rebookings.add(rebooking{last.date, f.closed + 1, last.difference.Neg()})
	}
	f.valuations = trail[valuation]{items: booked}
	return undo, nil
}
