package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A PaymentDue is a payment that an account is owed.
type PaymentDue struct {
	Day      events.Date
	Survivor bool // it follows the member's death
	LumpSum  bool
	Arrears  bool // it is the balance of what has been paid too little, up to its day if it has one
	Units    events.Units
	Value    events.UnitValue
	Amount   events.Money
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
	share := Whole
	size := a.Pension.amounts.on(day)
	if survivor {
		share = a.continuingOn(p.Terms.PayDays, day)
	}
	value := p.PensionValueOn(day)
	terms := p.TermsOn(day)
	if p.underRules1() {
		terms = p.Terms
	}
	return PaymentDue{
		Day:      day,
		Survivor: survivor,
		Units:    terms.ShareOf(size.Units, share),
		Value:    value,
		Amount:   terms.Pension(size, share, value),
	}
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
