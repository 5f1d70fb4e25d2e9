package books

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkPayment(i *Inspection) {
	e := i.Event
	switch {
	case e.Units.Given() && !i.Terms.Accumulates():
		i.need(false, events.WrongFund, events.FieldUnits,
			"a payment moves no units in a benefit fund; give amount, and use an adjustment for units")
	case e.Units.Given():
		i.need(!e.Amount.Given(), events.Malformed, events.FieldUnits, "give amount or units, not both")
		i.needMemberToDeal()
	default:
		i.need(e.Amount.Given(), events.Malformed, events.FieldAmount, "missing; say how much was paid")
		if e.Type == events.BenefitPayment {
			i.needMemberToDeal()
		}
	}
	i.needNoSign(paidOutIsPositive)
	checkPension(i)
}

// checkPension checks what a payment says of the pension that it is part of.
func checkPension(i *Inspection) {
	if e := i.Event; e.Due != 0 || e.Deceased != "" {
		i.need(e.Member != "" && !i.Terms.Accumulates(), events.Malformed, events.FieldMember,
			"due and deceased are for a member's pension from a benefit fund")
		i.need(e.Due <= e.Date, events.Malformed, events.FieldDue, "after the payment's date; date the payment on or after its pay day")
	}
}

func paymentEntry(t *Terms, e *events.Event) Entry {
	switch {
	case t.Accumulates() && e.Member != "":
		return Entry{Effect: Sells, Amount: e.Amount, Units: e.Units}
	case e.Type == events.BenefitPayment && e.Source == events.Restatement:
		return madeGood(e.Amount.Neg())
	case e.Type == events.BenefitPayment:
		return Entry{Effect: Flows, Amount: e.Amount.Neg(), Cost: e.Amount.Neg(), Pension: &PensionDetails{Payments: 1}}
	default:
		return Entry{Effect: Flows, Amount: e.Amount.Neg()}
	}
}

func checkBenefitDue(i *Inspection) {
	i.need(!i.Terms.Accumulates() && i.Terms.Method != events.Pooled, events.WrongFund, events.FieldType,
		"fund %s owes exactly its assets, so nothing can be due and unpaid; post a benefit_payment", i.Terms.ID)
	i.needNoSign(paidOutIsPositive)
	checkPension(i)
}

func benefitDueEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Flows, Cost: e.Amount.Neg(), Pension: &PensionDetails{Payments: 1}}
}

func checkRecovery(i *Inspection) {
	i.needBenefitFund("money paid back is a contribution")
	i.needNoSign("money that is recovered is written without a minus sign")
}

// A recovery undoes part of a benefit payment, so the liability rises with the assets.
func recoveryEntry(_ *Terms, e *events.Event) Entry {
	if e.Source == events.Restatement {
		return madeGood(e.Amount)
	}
	return Entry{Effect: Flows, GainSource: GainSourceOf(Deaths), Amount: e.Amount, Cost: e.Amount}
}

// madeGood is money that settles past pensions, and stands for no instalment.
func madeGood(amount events.Money) Entry {
	return Entry{Effect: Flows, MakesGood: true, GainSource: GainSourceOf(Adjustments), Amount: amount, Cost: amount}
}

// notePayment marks a benefit as paid, or after a reversal as unpaid again. A
// payment stands for the whole instalment in which it was due, whatever its amount.
func (p *Period) notePayment(e *Entry) error {
	holder := e.Member
	survivor := e.Pension.Deceased != membership.None
	if survivor {
		holder = e.Pension.Deceased
	}
	paid := p.scalePayment(e, holder, survivor)
	if e.Pension.lumpSum {
		a := p.edit(holder)
		a.PaidOnDeath = a.PaidOnDeath.Add(paid)
		p.emitPayment(e, func() events.Money { return a.DeathBenefit })
		return nil
	}
	day := cmp.Or(e.Pension.due, e.Pension.Date)
	scheduled := false
	var units precise.Real
	if days := p.Terms.PayDays; holder != membership.None && days != nil {
		a := p.edit(holder)
		i := days.Containing(day)
		covered := &a.Paid
		if survivor {
			covered = &a.PaidToSurvivor
		}
		before := covered.Count(i)
		*covered = covered.With(i, e.Pension.Payments)
		scheduled = a.Pension != nil && i >= a.Pension.First && (before == 0 || covered.Count(i) == 0)
		if scheduled {
			day = days.Day(i)
			units = precise.Of(p.dueOn(a, day, survivor).Units).Mul(precise.Int(int64(e.Pension.Payments)))
		}
		p.checkPayee(e, a)
	}
	p.emitPayment(e, func() events.Money { return p.pensionOn(holder, day, survivor) })
	released := units.Mul(p.ExactValue)
	if p.Terms.Excess == events.Carried {
		value := precise.Of(p.PensionValueOn(day))
		released = units.Mul(value)
		if !scheduled {
			units = precise.Of(paid).Quo(value)
		}
		p.Carried = p.Carried.Add(units.Mul(p.ExactValue.Sub(value)))
	}
	if p.Terms.Basis != nil {
		p.gain(Payments, released.Sub(precise.Of(paid)))
	}
	return nil
}

// scalePayment returns a payment in step with the pension that it is for, and books any change.
func (p *Period) scalePayment(e *Entry, holder membership.Index, survivor bool) events.Money {
	day := cmp.Or(e.Pension.due, e.Pension.Date)
	cost := p.scaledFigure(e, e.Cost, func() precise.Real {
		if e.Pension.lumpSum {
			return precise.Of(p.Account(holder).DeathBenefit)
		}
		if pension := p.pensionOn(holder, day, survivor); pension.Sign() > 0 {
			return precise.Of(pension)
		}
		return precise.Of(p.Units).Mul(precise.Of(p.PensionValueOn(day)))
	})
	if change := cost.Sub(e.Cost); change.Sign() != 0 {
		p.Today.owed = p.Today.owed.Add(change)
		if e.Amount.Sign() != 0 {
			p.MoveMoney(change)
			p.Today.cash = p.Today.cash.Add(change)
		}
	}
	return cost.Neg()
}

// checkPayee objects to a survivor's pension that is posted as their own, which
// the next pay run would pay again.
func (p *Period) checkPayee(e *Entry, a *Account) {
	if a.Pension != nil || e.Pension.Deceased != membership.None || e.Pension.Payments < 0 {
		return
	}
	for _, holder := range a.named {
		if p.Account(holder).Continuing.Sign() > 0 {
			p.refuseIfNew(e, events.WrongStatus, "member %s has no pension of their own; for the survivor's pension, give %s as deceased",
				p.Members.ID(e.Member), p.Members.ID(holder))
		}
	}
}
