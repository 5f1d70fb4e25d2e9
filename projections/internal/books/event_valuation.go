package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

func checkValuation(i *Inspection) {
	e := i.Event
	switch {
	case i.Terms.Accumulates():
		i.need(false, events.WrongFund, events.FieldType, "an accumulation fund's liability is its assets; post a market_value")
	case i.Terms.Method == events.Pooled && e.Amount.Given():
		i.need(false, events.WrongFund, events.FieldAmount, "a pooled fund is valued in units; give the reserve as units")
	case !e.Amount.Given() && !e.Units.Given():
		i.need(i.Terms.Basis != nil, events.NoBasis, events.FieldAmount,
			"missing; give the liability as amount or units, or %s so that the ledger works it out", AddBasis)
	default:
		i.need(e.Amount.Given() != e.Units.Given(), events.Malformed, events.FieldAmount, "give the liability as either amount or units")
	}
	i.needNoSign("a liability cannot be negative")
}

func (p *Period) takeValuation(e *Entry) error {
	p.Today.valuations = append(p.Today.valuations, e)
	return nil
}

// A Valuation is one that has been booked. A fund keeps them by date and then
// log order, so the last is the one that the liability rests on.
type Valuation struct {
	Seq        events.Seq
	Date       events.Date
	Difference precise.Real // what it added to the liability
	Reversed   bool
	ByLedger   bool // the ledger valued the members

	Liability precise.Real
	Members   int
	Gains     *Gains // nil for a figure that came late
}

// A rebooking is a change to the liability of a closed date, made on a later day.
type rebooking struct {
	date, day  events.Date
	difference precise.Real
}

// LeavesFigureToLedger reports whether a valuation leaves the figure to the ledger.
func (e *Entry) LeavesFigureToLedger() bool {
	return e.Effect == SetsLiability && !e.Amount.Given() && !e.Units.Given()
}

// StatedLiability returns the liability that a valuation states: its amount, or units × V*.
func StatedLiability(e *Entry, exactValue precise.Real) precise.Real {
	if e.Units.Given() {
		return precise.Of(e.Units).Mul(exactValue)
	}
	return precise.Of(e.Amount)
}

// stated is [StatedLiability], for a valuation that replaces an expected liability.
func (p *Period) stated(e *Entry, expected precise.Real) precise.Real {
	if p.scalesFigures() && !e.LeavesFigureToLedger() {
		return p.observer.Resize(p, e, StatedLiability(e, p.ExactValue), expected)
	}
	return StatedLiability(e, p.ExactValue)
}

// valueMembersFor values the members, if one of the day's valuations asks for that.
func (p *Period) valueMembersFor(valuations []*Entry) *MemberValuation {
	at := slices.IndexFunc(valuations, (*Entry).LeavesFigureToLedger)
	if at < 0 {
		return nil
	}
	found, err := p.valueMembers()
	if err != nil {
		p.failEntry(valuations[at], err)
	}
	return found
}

// bookValuations returns the liability after the day's valuations.
func (p *Period) bookValuations(liability precise.Real, found *MemberValuation) precise.Real {
	for _, e := range p.Today.valuations {
		booked := Valuation{Seq: e.Seq, Date: p.Today.Date, ByLedger: e.LeavesFigureToLedger(), Liability: p.stated(e, liability)}
		analysed := (*MemberValuation)(nil)
		if e.LeavesFigureToLedger() {
			booked.Liability = found.Liability(p.ExactValue)
			booked.Members = found.members
			analysed = found
		}
		if !e.Amount.Given() {
			booked.Liability = booked.Liability.Add(p.Carried) // still the members', and not yet in V*
		}
		booked.Difference = booked.Liability.Sub(liability)
		booked.Gains = p.analyse(analysed, booked.Difference)
		liability = booked.Liability
		p.Valuations.Add(booked)
		p.EmitLiability(Posted, e, booked.Difference)
	}
	return liability
}

// valueAtClose books the valuations of a day without a strike. The difference
// joins the expected liability as a flow of that moment.
func (p *Period) valueAtClose() error {
	if len(p.Today.valuations) == 0 {
		return nil
	}
	if err := p.endDay(); err != nil {
		return err
	}
	p.EmitLiability(Interest, nil, precise.Real{})
	expected := p.Owed.Grown(p.Terms.Growth, p.Today.Date)
	difference := p.bookValuations(expected, p.valueMembersFor(p.Today.valuations)).Sub(expected)
	p.Owed.Flows = append(p.Owed.Flows, pricing.Flow{Day: p.Today.Date, AtClose: true, Amount: difference})
	p.Today.valuations = nil
	return nil
}

// valueLate returns the flow that books a valuation of a closed date: the
// difference that it would have made then. If a later date has been valued,
// that figure already holds the difference, and nothing is booked.
func (f *Fund) valueLate(e Entry, date events.Date, members membership.View) (Entry, error) {
	liability, exactValue := f.LiabilityOn(date)
	booked := Valuation{Seq: e.Seq, Date: date, ByLedger: e.LeavesFigureToLedger(), Liability: StatedLiability(&e, exactValue)}
	later := slices.IndexFunc(f.Valuations.Items, func(v Valuation) bool { return v.Date > date })
	if later >= 0 {
		f.Valuations = sharedlist.List[Valuation]{Items: slices.Insert(slices.Clone(f.Valuations.Items), later, booked)}
		return Entry{Effect: Flows}, nil
	}
	if e.LeavesFigureToLedger() { // on the last strike's date, whose books still stand
		last := f.StrikesFrom(date)[0]
		books := *f
		books.Terms = last.Terms
		p := Period{Fund: &books, Members: members, Today: Today{Date: date, Over: true}}
		found, err := p.valueMembers()
		if err != nil {
			return Entry{}, err
		}
		booked.Liability = found.Liability(exactValue).Sub(last.dealt)
		booked.Members = found.members
		booked.Gains = p.analyse(found, booked.Liability.Sub(liability))
		f.experience = books.experience
	}
	booked.Difference = booked.Liability.Sub(liability)
	f.Valuations.Add(booked)
	f.rebookings.Add(rebooking{date: date, day: f.Closed + 1, difference: booked.Difference})
	return Entry{Effect: Flows, Carried: booked.Difference}, nil
}

// LiabilityOn returns the liability and V* at the close of a closed date,
// counting valuations of it that came late.
func (f *Fund) LiabilityOn(date events.Date) (liability, exactValue precise.Real) {
	from := f.StrikesFrom(date)
	holder := &from[0]
	earlier := len(f.Strikes.Items) - len(from)
	liability = holder.exactLiability.Sub(holder.dealt)
	exactValue = holder.Price.Exact
	if holder.Date != date {
		liability = holder.owed.Grown(holder.Terms.Growth, date)
		exactValue = precise.Of(f.Terms.InitialValue)
		if earlier > 0 {
			exactValue = f.Strikes.Items[earlier-1].Price.Exact
		}
	}
	for _, r := range f.rebookings.Items {
		if r.date <= date && r.day > date {
			liability = liability.Add(r.difference)
		}
	}
	return liability, exactValue
}

// undoValuation takes back what a booked valuation added, unless a later one
// has replaced it. Then that waits until the later one is reversed as well.
func (f *Fund) undoValuation(e Entry, _ events.Date) (Entry, error) {
	booked := slices.Clone(f.Valuations.Items)
	for i := range booked {
		booked[i].Reversed = booked[i].Reversed || booked[i].Seq == e.Seq
	}
	undo := Entry{Effect: Flows}
	for ; len(booked) > 0 && booked[len(booked)-1].Reversed; booked = booked[:len(booked)-1] {
		last := booked[len(booked)-1]
		undo.Carried = undo.Carried.Sub(last.Difference)
		f.rebookings.Add(rebooking{date: last.Date, day: f.Closed + 1, difference: last.Difference.Neg()})
	}
	f.Valuations = sharedlist.List[Valuation]{Items: booked}
	return undo, nil
}

// LastValuation returns the closed valuation that the liability rests on, or nil.
func (f *Fund) LastValuation() *Valuation {
	for i := range slices.Backward(f.Valuations.Items) {
		if v := &f.Valuations.Items[i]; !v.Reversed {
			return v
		}
	}
	return nil
}
