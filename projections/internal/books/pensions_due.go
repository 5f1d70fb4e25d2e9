package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A PaymentDue is a payment that an account is owed.
type PaymentDue struct {
	Day      events.Date
	Survivor bool // it follows the member's death
	Shared   bool // a split divides it
	LumpSum  bool
	Arrears  bool // it is the balance of what has been paid too little, up to its day if it has one
	Units    events.Units
	Value    events.UnitValue
	Amount   events.Money

	Guaranteed events.Money // the part of the amount that the units do not pay
	MoneyBack  bool         // the lump sum is the refund of a pension's price
}

// Pension returns one payment of a share of a pension.
func (t *Terms) Pension(s *PensionAmount, share events.Decimal, value events.UnitValue) events.Money {
	amount, err := t.MoneyPaidOut(t.ShareOf(s.Units, share), value)
	if err != nil {
		amount = events.Money(MaxUnits) // too large to be posted
	}
	if least := t.Minimum(s.Guarantee); least.Sign() > 0 {
		guaranteed := Scaled(events.Money(share), least, t.MoneyPlaces)
		if guaranteed.Cmp(amount) > 0 {
			return guaranteed
		}
	}
	return amount
}

// dueOn returns what a pension pays on a pay day, with the units and the value of that day.
func (p *Period) dueOn(a *Account, day events.Date, survivor bool) PaymentDue {
	share := a.ShareOn(day)
	size := a.Pension.amounts.on(day)
	if survivor {
		share = a.continuingOn(p.Terms.PayDays, day)
	}
	terms := p.termsOfPayment(day)
	due := PaymentDue{
		Day:      day,
		Survivor: survivor,
		Units:    terms.ShareOf(size.Units, share),
		Value:    p.PensionValueOn(day),
		Amount:   p.PensionOf(size, share, day),
	}
	if terms.FloorBenefit.Given() || terms.Grandfathered || terms.HighWater {
		paidByUnits, _ := terms.MoneyPaidOut(due.Units, due.Value) // no more than the amount
		due.Guaranteed = due.Amount.Sub(paidByUnits)
	}
	return due
}

func (p *Period) termsOfPayment(day events.Date) *Terms {
	if p.underRules1() {
		return p.Terms
	}
	return p.TermsOn(day)
}

// PensionOf returns one payment of a share of a pension on a day, with any guarantee or shore-up.
func (p *Period) PensionOf(size *PensionAmount, share events.Decimal, day events.Date) events.Money {
	terms := p.termsOfPayment(day)
	amount := terms.Pension(size, share, p.PensionValueOn(day))
	if !p.isShoredUp(day) {
		return amount
	}
	if highest := Scaled(size.Guarantee.highest, precise.Of(share), terms.MoneyPlaces); highest.Cmp(amount) > 0 {
		return highest
	}
	return amount
}

// partFor returns a payee's part of what a dead member's pension pays on a day.
func (p *Period) partFor(h heirs, payee membership.Index, due PaymentDue) PaymentDue {
	due.Amount = partOf(h, payee, due.Amount, p.Terms.MoneyPlaces)
	due.Guaranteed = partOf(h, payee, due.Guaranteed, p.Terms.MoneyPlaces)
	due.Units = partOf(h, payee, due.Units, p.Terms.UnitPlaces)
	return due
}

// pensionOn returns one payment, also where the ledger has no record of a pension.
func (p *Period) pensionOn(m membership.Index, day events.Date, survivor bool) events.Money {
	a := p.Account(m)
	switch {
	case m == membership.None:
		return events.Money{}
	case a.Pension != nil:
		return p.dueOn(a, day, survivor).Amount
	default:
		return p.Terms.Pension(&PensionAmount{Units: p.OwnUnits(m), Guarantee: a.Guarantee}, Whole, p.PensionValueOn(day))
	}
}
