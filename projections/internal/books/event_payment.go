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
	case e.Share.Given():
		i.need(i.Terms.Accumulates() && e.Member != "" && e.Share.Sign() > 0, events.Malformed, events.FieldShare,
			"only a member's savings are paid by share, and it is more than 0; give amount")
		i.need(!e.Amount.Given() && !e.Units.Given(), events.Malformed, events.FieldShare, "give one of amount, units or share")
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
	if e := i.Event; e.Due != 0 || e.Deceased != "" || e.FromMember != "" {
		i.need(e.Member != "" && !i.Terms.Accumulates(), events.Malformed, events.FieldMember,
			"due, deceased and from_member are for a member's pension from a benefit fund")
		i.need(e.Due <= e.Date, events.Malformed, events.FieldDue, "after the payment's date; date the payment on or after its pay day")
	}
}

func paymentEntry(t *Terms, e *events.Event) Entry {
	switch {
	case t.Accumulates() && e.Member != "":
		withdrawal := Entry{Effect: Sells, Purpose: PaysMember, Amount: e.Amount, Units: e.Units}
		if e.Share.Given() {
			withdrawal.Carried = precise.Of(e.Share)
		}
		return withdrawal
	case e.Type == events.BenefitPayment && e.Source == events.Restatement:
		return arrearsEntry(t, e)
	case e.Type == events.BenefitPayment:
		return pensionPaymentEntry(e.Amount)
	default:
		return Entry{Effect: Flows, Amount: e.Amount.Neg()}
	}
}

func pensionPaymentEntry(amount events.Money) Entry {
	return Entry{Effect: Flows, Amount: amount.Neg(), Cost: amount.Neg(), Pension: &PensionDetails{Payments: 1}}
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

// notePayment counts a benefit as paid, or after a reversal as unpaid again.
func (p *Period) notePayment(e *Entry) error {
	if p.underRules1() {
		return p.notePaymentUnderRules1(e)
	}
	holder := e.Member
	survivor := e.Pension.Deceased != membership.None
	if survivor {
		holder = e.Pension.Deceased
	}
	paid := p.scalePayment(e, holder, survivor && !p.Account(holder).SharesPayments(e.Member))
	if e.Pension.lumpSum {
		if e.Pension.moneyBack || p.TermsOn(cmp.Or(p.Members.Person(holder).Died, e.Pension.Date)).DeathBenefitPayments > 0 { // or else the trustees chose the sum
			p.payClaim(holder, e.Member, paid)
		}
		return nil
	}
	day := cmp.Or(e.Pension.due, e.Pension.Date)
	if holder != membership.None {
		p.checkPayee(e, p.Account(holder))
	}
	if !p.isOnClaim(e, holder) {
		p.closeEmptyClaim(holder)
		p.emitPaymentByHand(e, day)
		p.releaseReserve(PaymentDue{Amount: paid}, day)
		return nil
	}
	due := p.payInstalment(holder, e.Member, p.Terms.PayDays.Containing(day), e.Pension.Payments, paid)
	if due.Amount.Sign() != 0 {
		p.releaseReserve(due, day)
	}
	return nil
}

// isOnClaim reports whether a payment is for a pension that the ledger runs, or once ran.
func (p *Period) isOnClaim(e *Entry, holder membership.Index) bool {
	if holder == membership.None || p.Terms.PayDays == nil {
		return false
	}
	pension := p.Account(holder).Pension
	return e.Pension.due != 0 || pension != nil && p.Terms.PayDays.Containing(e.Pension.Date) >= pension.First
}

// releaseReserve books the gap between an instalment and the reserve that its units held.
// A payment for a pension that is run by hand has no units.
func (p *Period) releaseReserve(due PaymentDue, day events.Date) {
	units := precise.Of(due.Units)
	if p.Terms.poolPays() && due.Guaranteed.Sign() != 0 {
		p.Carried = p.Carried.Sub(precise.Of(due.Guaranteed))
		due.Amount = due.Amount.Sub(due.Guaranteed)
	}
	if p.Terms.Excess != events.Carried {
		if p.Terms.Basis != nil {
			p.gain(Payments, units.Mul(p.ExactValue).Sub(precise.Of(due.Amount)))
		}
		return
	}
	value := precise.Of(cmp.Or(due.Value, p.PensionValueOn(day)))
	if p.Terms.Basis != nil {
		p.gain(Payments, units.Mul(value).Sub(precise.Of(due.Amount)))
	}
	if !due.Units.Given() {
		units = precise.Of(due.Amount).Quo(value)
	}
	p.Carried = p.Carried.Add(units.Mul(p.ExactValue.Sub(value)))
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
