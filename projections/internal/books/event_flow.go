package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkContribution(i *Inspection) {
	i.needMemberToDeal()
	i.need(i.Event.Allocation == "", events.Malformed, events.FieldAllocation, "give fund or allocation, not both")
}

func contributionEntry(t *Terms, e *events.Event) Entry {
	switch {
	case !t.Accumulates():
		return Entry{Effect: Flows, Amount: e.Amount}
	case e.Amount.Sign() < 0:
		return Entry{Effect: Sells, Purpose: TakesBack, Amount: e.Amount.Neg()}
	default:
		return Entry{Effect: Buys, Amount: e.Amount}
	}
}

func adjustmentEntry(_ *Terms, e *events.Event) Entry {
	return Entry{
		Effect:     Flows,
		MakesGood:  e.Source == events.Restatement,
		GainSource: GainSourceOf(Adjustments),
		Amount:     e.Amount,
		Units:      e.Units,
		Cost:       e.Cost,
	}
}

func (p *Period) takeFlow(e *Entry) error {
	p.MoveMoney(e.Amount)
	p.Today.cash = p.Today.cash.Add(e.Amount)
	p.Today.owed = p.Today.owed.Add(e.Cost)
	if e.Carried.Sign() != 0 {
		p.Today.carried = p.Today.carried.Add(e.Carried)
	}
	if e.Pension != nil && e.Pension.Payments != 0 {
		p.Today.payments = append(p.Today.payments, e) // once the day's units are known
		p.emitFlow(e)
		return nil
	}
	if e.SettlesClaim() {
		p.Today.settlements = append(p.Today.settlements, e)
		if !p.underRules1() { // the next valuation expects it
			p.emitFlow(e)
			return nil
		}
	}
	return p.takeUnits(e)
}

func (p *Period) takeUnits(e *Entry) error {
	if p.Terms.Basis != nil && e.GainSource != 0 {
		p.gain(Sources[e.GainSource-1], precise.Of(e.Cost).Add(e.Carried))
	}
	switch e.Units.Sign() {
	case 1:
		return p.addUnits(e)
	case -1:
		p.Today.reductions = append(p.Today.reductions, e) // after the day's additions
	default:
		p.emitFlow(e)
	}
	return nil
}

func (p *Period) addUnits(e *Entry) error {
	if e.Pension != nil {
		p.openPension(e)
	}
	if p.OwnUnits(e.Member).Sign() == 0 {
		_ = p.IncreaseForLateRetirement(e.Member) // the same error is met below
	}
	if err := p.bookReserve(e, e.Units); err != nil {
		p.failEntry(e, err)
	}
	if e.Pension != nil {
		p.MoveGuarantee(e.Member, e.Pension.guarantee)
	}
	if !e.MakesGood {
		p.addToPension(e.Member, e.Units, events.Money{})
	}
	defer p.emitFlow(e)
	return p.moveUnitsOf(e, e.Units)
}

// bookReserve charges an entry's source with the reserve of the units that it moves.
func (p *Period) bookReserve(e *Entry, units events.Units) error {
	if p.Terms.Basis == nil {
		return nil
	}
	reserve, err := p.reserveFor(e.Member, units)
	if e.GainSource == 0 {
		p.Today.carried = p.Today.carried.Add(reserve) // it has no cost of its own
		p.EmitLiability(Posted, e, reserve)
	} else {
		p.gain(Sources[e.GainSource-1], reserve.Neg())
	}
	return err
}

// reduceUnits takes units from a member. They were there when the entry was posted,
// but a sale dated earlier may have dealt since.
func (p *Period) reduceUnits(e *Entry) error {
	held := p.unitsInSourceOf(e)
	units, guaranteed := p.SinceAdded(e)
	if held.Add(units).Sign() < 0 {
		if source := p.inForce(e.Source); source != Undivided {
			p.refuseIfNew(e, events.TooFewUnits, "member %s has only %v units of source %s in fund %s on %v; take no more than that",
				p.Members.ID(e.Member), held.Show(p.Terms.UnitPlaces), p.SourceName(source), p.Terms.ID, p.Today.Date)
		}
		p.cutShort.Add(PartialFill{seq: e.Seq, units: held.Neg(), amount: e.Amount})
		p.Notify(Shortfall, e, "event %d takes %v units, but only %v were held; it took those",
			e.Seq, units.Neg().Show(p.Terms.UnitPlaces), held.Show(p.Terms.UnitPlaces))
		units = held.Neg()
	}
	g := p.Account(e.Member).Guarantee
	if e.Pension == nil && !e.MakesGood && !g.isNothing() && held.Sign() > 0 {
		guaranteed = g.Times(precise.Of(units).Quo(precise.Of(held))) // the guarantee goes with the units
	}
	_ = p.bookReserve(e, units) // a member who cannot be valued can still be removed
	p.MoveGuarantee(e.Member, guaranteed)
	defer p.emitFlow(e)
	return p.moveUnitsOf(e, units)
}

func (f *Fund) undoFlow(e Entry, _ events.Date) (Entry, error) {
	if moved, short := f.PartialFill(e.Seq); short {
		e.Units = moved.units
	}
	undo := Entry{
		Effect:     Flows,
		MakesGood:  e.MakesGood,
		GainSource: e.GainSource,
		Amount:     e.Amount.Neg(),
		Units:      e.Units.Neg(),
		Cost:       e.Cost.Neg(),
	}
	if e.Pension != nil {
		unpaid := *e.Pension
		unpaid.Payments = -unpaid.Payments
		unpaid.paid = unpaid.paid.Neg()
		unpaid.target = e.Seq
		undo.Pension = &unpaid
	}
	return undo, nil
}
