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
	if died := p.Members.DiedBy(m, p.Today.Date-1); died != 0 && !p.underRules1() {
		p.lapse(e, refusef(events.AfterDeath, "member %s died on %v, so its %v is overpaid", p.Members.ID(m), died, e.Amount.Show(p.Terms.MoneyPlaces)))
		p.MoveMoney(e.Amount.Neg())
		p.Today.cash = p.Today.cash.Sub(e.Amount)
		p.emit(Move{Kind: Posted, Entry: e, Member: m, Amount: e.Amount.Neg()})
		p.oweOnLumpSum(e, e.Amount.Neg())
		return nil
	}
	p.keepShared(e)
	held := p.OwnUnits(m)
	units := p.VestedHolding(m, p.Today.Date)
	kind := "units"
	if units.Cmp(held) < 0 {
		kind = "vested units"
	}
	switch {
	case units.Sign() == 0 || e.Units.Cmp(units) > 0:
		p.refuseIfNew(e, events.TooFewUnits, "member %s has %v %s of fund %s on %v; check the member and the fund, or quote the lump sum again",
			p.Members.ID(m), units.Show(p.Terms.UnitPlaces), kind, p.Terms.ID, p.Today.Date)
		p.Notify(Shortfall, e, "event %d pays for more %s than the %v that were held; it took those",
			e.Seq, kind, units.Show(p.Terms.UnitPlaces))
	case e.Units.Given():
		units = e.Units
	}
	if a.Pension != nil && p.whole == nil && a.ClaimOf(m).Covered.PaidFrom(p.Terms.PayDays.Next(p.Today.Date)) {
		p.refuseIfNew(e, events.WrongStatus, "member %s has been paid a pension that this would replace; date it after that pay day, or reverse the payment",
			p.Members.ID(m))
	}
	if p.lacks(e.Amount) {
		p.refuseIfNew(e, events.TooFewUnits, "fund %s has only %v on %v; post it again once the fund has the money",
			p.Terms.ID, p.Assets.Show(p.Terms.MoneyPlaces), p.Today.Date)
	}
	var givenUp Guarantee
	if held.Sign() > 0 {
		givenUp = a.Guarantee.Times(precise.Of(units).Quo(precise.Of(held)))
	}
	amount := p.scaledFigure(e, e.Amount, func() precise.Real { return precise.Of(units).Mul(p.ExactValue) })
	p.recordDeal(m, Deal{Seq: e.Seq, Kind: Commuted, Units: units, Amount: amount, guarantee: givenUp, Through: p.Today.Date})
	if !p.underRules1() {
		p.weighLumpSum(e, amount, units, givenUp)
	}
	if p.Terms.Vests() {
		p.notePart(m, new(p.drawn(m, p.Parts(m)[Undivided], units, p.Today.Date)))
		defer p.notePayout(m, p.Today.Date)
	}
	return p.commute(e, units.Neg(), amount.Neg(), givenUp.neg())
}

// weighLumpSum holds a lump sum against what it cancels. If it was worked out on a reserve
// that has since changed, or on more units than there are, what was due changes in step.
func (p *Period) weighLumpSum(e *Entry, paid events.Money, units events.Units, givenUp Guarantee) {
	factor, _ := p.Factor(e.Member, p.Account(e.Member), p.Now(), p.Terms.Basis) // commute reports an error
	variable := precise.Of(units).Mul(p.ExactValue).Mul(factor)
	reserve := precise.Max(variable, p.Terms.Minimum(givenUp).Mul(factor))
	// The liability holds guarantees only as far as the last valuation put them there.
	guaranteed := precise.Min(reserve.Sub(variable), p.experience.pending.Of(Guarantees))
	if guaranteed.Sign() > 0 {
		p.Today.carried = p.Today.carried.Sub(guaranteed)
		p.gain(Guarantees, guaranteed.Neg())
		p.experience.booked.Add(Conversions, guaranteed)
		p.EmitLiability(Posted, e, guaranteed.Neg())
	}
	share := precise.One
	switch {
	case paid.Cmp(e.Amount) != 0: // a comparison has resized it already
	case e.Cost.Sign() > 0:
		now := precise.Of(p.Terms.Money(reserve)).Quo(precise.Of(e.Cost))
		if now.Sub(precise.One).Abs().Mul(precise.Int(1e6)).Cmp(precise.One) > 0 { // less is only the rounding of units
			share = now
		}
	case e.Units.Sign() > 0:
		share = precise.Of(units).Quo(precise.Of(e.Units))
	case units.Sign() == 0:
		share = precise.Real{}
	}
	if short := p.Terms.Money(precise.Of(e.Amount).Mul(share)).Sub(e.Amount); short.Sign() != 0 {
		p.experience.booked.Add(Conversions, precise.Of(short).Neg())
		p.oweOnLumpSum(e, short)
	}
}

func (p *Period) oweOnLumpSum(e *Entry, short events.Money) {
	a := p.edit(e.Member)
	a.Shortpaid = a.Shortpaid.Add(short)
	p.Today.owed = p.Today.owed.Add(short)
	p.EmitLiability(Posted, e, precise.Of(short))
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
