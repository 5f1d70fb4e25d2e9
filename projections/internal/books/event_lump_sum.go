package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkLumpSum(i *Inspection) {
	if i.needBenefitFund("a disbursement sells units") {
		i.needBasis(i.Terms, events.FieldFund)
		i.needNoSign(paidOutIsPositive)
		i.need(!i.Event.Units.Given() || i.Event.Units.Sign() != 0, events.Malformed, events.FieldUnits,
			"leave it empty to cancel all of the member's units")
	}
}

func (p *Period) takeLumpSum(e *Entry) error {
	p.Today.lumpSums = append(p.Today.lumpSums, e) // after the day's accruals and pensions
	return nil
}

// payLumpSum cancels units in place of every payment from today. The money has gone
// whatever else is wrong, so a stored one takes the units that there are.
func (p *Period) payLumpSum(e *Entry) error {
	m := e.Member
	a := p.Account(e.Member)
	held := p.OwnUnits(m)
	units := p.OwnUnits(m)
	switch {
	case held.Sign() == 0 || e.Units.Cmp(held) > 0:
		p.refuseIfNew(e, events.TooFewUnits, "member %s has %v units of fund %s on %v; check the member and the fund, or quote the lump sum again",
			p.Members.ID(m), held.Show(p.Terms.UnitPlaces), p.Terms.ID, p.Today.Date)
		p.Notify(Shortfall, e, "event %d pays for more units than the %v that were held; it took those",
			e.Seq, held.Show(p.Terms.UnitPlaces))
	case e.Units.Given():
		units = e.Units
	}
	if a.Pension != nil && a.Paid.PaidFrom(p.Terms.PayDays.Next(p.Today.Date)) {
		p.refuseIfNew(e, events.WrongStatus, "member %s has been paid a pension that this would replace; date it after that pay day, or reverse the payment",
			p.Members.ID(m))
	}
	if e.Amount.Cmp(p.Assets) > 0 {
		p.refuseIfNew(e, events.TooFewUnits, "fund %s has only %v on %v; post it again once the fund has the money",
			p.Terms.ID, p.Assets.Show(p.Terms.MoneyPlaces), p.Today.Date)
	}
	var givenUp Guarantee
	if held.Sign() > 0 {
		givenUp = a.Guarantee.Times(precise.Of(units).Quo(precise.Of(held)))
	}
	amount := p.scaledFigure(e, e.Amount, func() precise.Real { return precise.Of(units).Mul(p.ExactValue) })
	p.recordDeal(m, Deal{Seq: e.Seq, Kind: Commuted, Units: units, Amount: amount, guarantee: givenUp, Through: p.Today.Date})
	p.Commuted = append(p.Commuted, m)
	return p.commute(e, units.Neg(), amount.Neg(), givenUp.neg())
}

// commute moves money against units. The liability moves by their reserve, and the
// difference is the sponsor's, or in a pooled fund the other members'.
func (p *Period) commute(e *Entry, units events.Units, amount events.Money, g Guarantee) error {
	reserve, err := p.reserveFor(e.Member, units)
	if err != nil {
		p.failEntry(e, err)
	}
	p.MoveMoney(amount)
	p.Today.cash = p.Today.cash.Add(amount)
	p.Today.carried = p.Today.carried.Add(reserve)
	p.experience.booked.Add(Conversions, precise.Of(amount).Sub(reserve))
	p.MoveGuarantee(e.Member, g)
	paid := Move{Kind: Posted, Entry: e, Member: e.Member, Amount: amount, Liability: reserve}
	if p.Account(e.Member).Died == 0 {
		defer p.emit(paid)
	} else { // a survivor loses the units, and never had the money
		p.emit(paid)
		defer p.emit(Move{Kind: Died, Entry: e, Member: e.Member})
	}
	return p.MoveUnits(e.Member, units)
}
