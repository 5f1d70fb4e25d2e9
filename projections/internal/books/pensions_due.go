package books

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A PaymentDue is a payment that an account is owed.
type PaymentDue struct {
	Day      events.Date
	Survivor bool // it follows the member's death
	LumpSum  bool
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
	return PaymentDue{
		Day:      day,
		Survivor: survivor,
		Units:    p.Terms.ShareOf(size.Units, share),
		Value:    value,
		Amount:   p.Terms.Pension(size, share, value),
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

// Unpaid returns what an account is owed up to a day, oldest first.
func (p *Period) Unpaid(m membership.Index, upTo events.Date) (dues []PaymentDue) {
	a := p.Account(m)
	days := p.Terms.PayDays
	if owed := a.DeathBenefit.Sub(a.PaidOnDeath); owed.Sign() > 0 && a.Died <= upTo {
		dues = append(dues, PaymentDue{Day: a.Died, Survivor: true, LumpSum: true, Amount: owed})
	}
	if a.Pension == nil || a.Pension.halted {
		return dues
	}
	add := func(d PaymentDue) {
		if d.Amount.Sign() > 0 {
			dues = append(dues, d)
		}
	}
	alive := min(upTo, cmp.Or(a.Died, upTo))
	for i := a.Paid.Unpaid(a.Pension.First); days.Day(i) <= alive; i = a.Paid.Unpaid(i + 1) {
		add(p.dueOn(a, days.Day(i), false))
	}
	if a.Died == 0 {
		return dues
	}
	for i := a.PaidToSurvivor.Unpaid(days.Next(a.Died + 1)); days.Day(i) <= upTo && a.continuingOn(days, days.Day(i)).Sign() > 0; i = a.PaidToSurvivor.Unpaid(i + 1) {
		add(p.dueOn(a, days.Day(i), true))
	}
	return dues
}
