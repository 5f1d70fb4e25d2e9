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

	liability precise.Real
	members   int
	gains     *gains // nil for a figure that came late
}

// A rebooking is a change to the liability of a closed date, made on a later day.
type rebooking struct {
	date, day  events.Date
	difference precise.Real
}

// appraises reports whether a valuation leaves the figure to the ledger.
func (e *entry) appraises() bool {
	return e.effect == setsLiability && !e.amount.Given() && !e.units.Given()
}

// valued returns the liability that a valuation states: its amount, or units × V*.
func valued(e *entry, exactValue precise.Real) precise.Real {
	if e.units.Given() {
		return precise.Of(e.units).Mul(exactValue)
	}
	return precise.Of(e.amount)
}

// stated is [valued], for a valuation that replaces an expected liability.
func (p *period) stated(e *entry, expected precise.Real) precise.Real {
	if p.resizes() && !e.appraises() {
		return p.witness.resize(p, e, valued(e, p.exactValue), expected)
	}
	return valued(e, p.exactValue)
}

// appraiseFor values the members, if one of the day's valuations asks for that.
func (p *period) appraiseFor(valuations []*entry) *appraisal {
	at := slices.IndexFunc(valuations, (*entry).appraises)
	if at < 0 {
		return nil
	}
	found, err := p.appraise()
	if err != nil {
		p.cannot(valuations[at], err)
	}
	return found
}

// bookValuations returns the liability after the day's valuations.
func (p *period) bookValuations(liability precise.Real, found *appraisal) precise.Real {
	for _, e := range p.today.valuations {
		booked := valuation{seq: e.seq, date: p.today.date, liability: p.stated(e, liability)}
		analysed := (*appraisal)(nil)
		if e.appraises() {
			booked.liability = found.liability(p.exactValue)
			booked.members = found.members
			analysed = found
		}
		if !e.amount.Given() {
			booked.liability = booked.liability.Add(p.carried) // still the members', and not yet in V*
		}
		booked.difference = booked.liability.Sub(liability)
		booked.gains = p.analyse(analysed, booked.difference)
		liability = booked.liability
		p.valuations.add(booked)
		p.tellLiability(Posted, e, booked.difference)
	}
	return liability
}

// valueAtClose books the valuations of a day without a strike. The difference
// joins the expected liability as a flow of that moment.
func (p *period) valueAtClose() error {
	if len(p.today.valuations) == 0 {
		return nil
	}
	if err := p.endDay(); err != nil {
		return err
	}
	p.tellLiability(Interest, nil, precise.Real{})
	expected := p.owed.Grown(p.terms.growth, p.today.date)
	difference := p.bookValuations(expected, p.appraiseFor(p.today.valuations)).Sub(expected)
	p.owed.Flows = append(p.owed.Flows, pricing.Flow{Day: p.today.date, AtClose: true, Amount: difference})
	p.today.valuations = nil
	return nil
}

// valueLate returns the flow that books a valuation of a closed date: the
// difference that it would have made then. If a later date has been valued,
// that figure already holds the difference, and nothing is booked.
func (f *fund) valueLate(e entry, date events.Date, members census) (entry, error) {
	liability, exactValue := f.liabilityOn(date)
	booked := valuation{seq: e.seq, date: date, liability: valued(&e, exactValue)}
	later := slices.IndexFunc(f.valuations.items, func(v valuation) bool { return v.date > date })
	if later >= 0 {
		f.valuations = trail[valuation]{items: slices.Insert(slices.Clone(f.valuations.items), later, booked)}
		return entry{effect: flows}, nil
	}
	if e.appraises() { // on the last strike's date, whose books still stand
		last := f.strikesFrom(date)[0]
		books := *f
		books.terms = last.terms
		p := period{fund: &books, census: members, today: today{date: date, over: true}}
		found, err := p.appraise()
		if err != nil {
			return entry{}, err
		}
		booked.liability = found.liability(exactValue).Sub(last.dealt)
		booked.members = found.members
		booked.gains = p.analyse(found, booked.liability.Sub(liability))
		f.experience = books.experience
	}
	booked.difference = booked.liability.Sub(liability)
	f.valuations.add(booked)
	f.rebookings.add(rebooking{date, f.closed + 1, booked.difference})
	return entry{effect: flows, carried: booked.difference}, nil
}

// liabilityOn returns the liability and V* at the close of a closed date,
// counting valuations of it that came late.
func (f *fund) liabilityOn(date events.Date) (liability, exactValue precise.Real) {
	from := f.strikesFrom(date)
	holder := &from[0]
	earlier := len(f.strikes.items) - len(from)
	liability = holder.liability.Sub(holder.dealt)
	exactValue = holder.exactValue
	if holder.Date != date {
		liability = holder.owed.Grown(holder.terms.growth, date)
		exactValue = precise.Of(f.terms.InitialValue)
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
