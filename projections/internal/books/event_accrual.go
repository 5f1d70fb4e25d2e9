package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkAccrual(i *Inspection) {
	e := i.Event
	t := i.Terms
	if !i.needBenefitFund("a contribution buys units") {
		return
	}
	if e.Amount.Given() {
		i.need(!e.Pay.Given(), events.Malformed, events.FieldPay, "give amount or pay, not both")
	} else {
		i.checkAccrualBase()
	}
	i.need(e.Cost.Given() || t.Basis != nil, events.NoBasis, events.FieldCost,
		"missing; give it, or %s so that the ledger works it out", AddBasis)
	const cure = "an accrual cannot be negative; reverse the earlier one, or post an adjustment"
	i.need(e.Pay.Sign() >= 0, events.Malformed, events.FieldPay, cure)
	i.need(e.Hours.Sign() >= 0, events.Malformed, events.FieldHours, cure)
	i.needNoSign(cure)
}

// takeAccrual turns a pension into units. Without a cost of its own it costs
// amount × the member's factor.
func (p *Period) takeAccrual(e *Entry) error {
	if died := p.Members.DiedBy(e.Member, p.Today.Date-1); died != 0 && !p.underRules1() {
		p.lapse(e, refusef(events.AfterDeath, "member %s died on %v", p.Members.ID(e.Member), died))
		return nil
	}
	// A unit pays the pension value, and costs the unit value. They differ where pensions are adjusted yearly.
	pays := p.Value
	if p.Terms.Yearly() && !p.underRules1() {
		pays = p.pensionValueKnown(p.Today.Date)
	}
	units, err := p.Terms.UnitsReceived(e.Amount, pays)
	if err != nil {
		return err
	}
	cost := e.Cost
	if p.Terms.Basis != nil || !cost.Given() {
		err := p.IncreaseForLateRetirement(e.Member)
		var factor precise.Real
		if err == nil {
			factor, err = p.Factor(e.Member, p.Account(e.Member), p.Now(), p.Terms.Basis)
		}
		if err != nil {
			p.failEntry(e, err)
		}
		if pays.Cmp(p.Value) != 0 {
			factor = factor.Mul(precise.Of(p.Value)).Quo(precise.Of(pays))
		}
		reserve := p.Terms.Money(precise.Of(e.Amount).Mul(factor))
		if cost.Given() {
			p.gain(Accruals, precise.Of(cost.Sub(reserve)))
		} else {
			cost = reserve
		}
	}
	if !e.Cost.Given() && e.Seq >= p.newFrom {
		p.Costed++
		p.Cost = p.Cost.Add(cost)
	}
	p.Today.owed = p.Today.owed.Add(cost)
	if e.Amount.Sign() != 0 {
		p.addGuarantee(e.Member, p.editInPlace(e.Member), Guarantee{accrued: e.Amount})
	}
	p.addToPension(e.Member, units, cost)
	p.noteNewUnits(e.Member)
	if p.observesMoves() {
		defer p.emit(Move{Kind: Posted, Entry: e, Member: e.Member, Liability: precise.Of(cost)})
	}
	return p.MoveUnits(e.Member, units)
}
