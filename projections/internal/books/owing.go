package books

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// An Owing is how one payee stands with an account.
type Owing struct {
	Payee    membership.Index
	Dues     []PaymentDue // oldest first
	Overpaid events.Money
}

// Net returns what the payee is owed, or if negative owes.
func (o *Owing) Net() events.Money {
	net := o.Overpaid.Neg()
	for i := range o.Dues {
		net = net.Add(o.Dues[i].Amount)
	}
	return net
}

// Owings returns entitlement less paid, up to a day, for each payee of an account who is
// owed anything or owes anything.
func (p *Period) Owings(m membership.Index, upTo events.Date) []Owing {
	a := p.Account(m)
	if a.Pension == nil && a.Claims == nil && a.DeathBenefit.Sign() == 0 && a.Shortpaid.Sign() == 0 && a.ShortpaidByHand.Sign() == 0 {
		return nil
	}
	var owings []Owing
	of := func(payee membership.Index) *Owing {
		at := slices.IndexFunc(owings, func(o Owing) bool { return o.Payee == payee })
		if at < 0 {
			at = len(owings)
			owings = append(owings, Owing{Payee: payee})
		}
		return &owings[at]
	}
	of(m)
	for payee, due := range p.unpaidInstalments(m, upTo) {
		o := of(payee)
		o.Dues = append(o.Dues, due)
	}
	for i := range a.Claims {
		of(a.Claims[i].Payee)
	}
	if a.DeathBenefit.Cmp(a.PaidAtStrike) != 0 {
		for _, heir := range p.deathHeirs(m) {
			of(heir.Member)
		}
	}
	for i := range owings {
		p.addBalance(m, &owings[i], upTo)
	}
	return slices.DeleteFunc(owings, func(o Owing) bool { return len(o.Dues) == 0 && o.Overpaid.Sign() == 0 })
}

// unpaidInstalments yields, up to a day, each instalment whose payee has had nothing for it.
func (p *Period) unpaidInstalments(m membership.Index, upTo events.Date) iter.Seq2[membership.Index, PaymentDue] {
	return func(yield func(membership.Index, PaymentDue) bool) {
		a := p.Account(m)
		days := p.Terms.PayDays
		if a.Pension == nil || a.Pension.halted {
			return
		}
		latest := a.Pension.amounts
		if latest.Units.Sign() == 0 && p.Terms.Minimum(latest.Guarantee).Sign() == 0 {
			upTo = min(upTo, latest.from-1) // the pension has ended
		}
		alive := min(upTo, cmp.Or(a.Died, upTo))
		for _, payee := range a.payeesInLife(m) {
			covered := a.ClaimOf(payee).Covered
			for i := covered.Unpaid(a.Pension.First); days.Day(i) <= alive; i = covered.Unpaid(i + 1) {
				if due := p.SharedPart(m, payee, p.dueOn(a, days.Day(i), false)); due.Amount.Sign() > 0 && !yield(payee, due) {
					return
				}
			}
		}
		if a.Died == 0 {
			return
		}
		for i := max(days.Next(a.Died+1), a.Pension.First); days.Day(i) <= upTo && a.continuingOn(days, days.Day(i)).Sign() > 0; i++ {
			h := p.pensionHeirs(m, days.Day(i))
			if covered := a.ClaimOf(h[0].Member).Covered; i >= a.Pension.certain && covered.Count(i) > 0 {
				i = covered.Unpaid(i) - 1 // only a joint pension lasts so long, and its payee never changes
				continue
			}
			for _, heir := range h {
				if a.ClaimOf(heir.Member).Covered.Count(i) > 0 {
					continue
				}
				if due := p.partFor(h, heir.Member, p.dueOn(a, days.Day(i), true)); due.Amount.Sign() > 0 && !yield(heir.Member, due) {
					return
				}
			}
		}
	}
}

// addBalance adds what a payee has been paid too little or too much. An overpayment is
// set against arrears, but not against an instalment later than any that was paid.
func (p *Period) addBalance(m membership.Index, o *Owing, upTo events.Date) {
	a := p.Account(m)
	c := a.ClaimOf(o.Payee)
	balance := p.balance(m, c)
	if balance.Sign() > 0 {
		due := PaymentDue{Amount: balance, Arrears: true, Survivor: o.Payee != m}
		if a.DeathBenefit.Sign() > 0 && p.deathHeirs(m).include(o.Payee) {
			due = PaymentDue{Amount: balance, Day: p.Members.Person(m).Died, LumpSum: true, Survivor: true, MoneyBack: a.Pension.beganBy(a.Died)}
		} else if len(c.Covered) > 0 {
			due.Day = p.Terms.PayDays.Day(c.Covered.Last())
		}
		if due.Day <= upTo {
			o.Dues = slices.Insert(o.Dues, 0, due)
		}
		return
	}
	o.Overpaid = balance.Neg()
	for i := range o.Dues {
		due := &o.Dues[i]
		if o.Overpaid.Sign() > 0 && c.Covered.PaidFrom(p.Terms.PayDays.Next(due.Day)) {
			setOff := Lesser(due.Amount, o.Overpaid)
			due.Amount = due.Amount.Sub(setOff)
			o.Overpaid = o.Overpaid.Sub(setOff)
		}
	}
	o.Dues = slices.DeleteFunc(o.Dues, func(due PaymentDue) bool { return due.Amount.Sign() == 0 })
}

// NetOwed returns what an account's payees are owed up to a day, less what they have been overpaid.
func (p *Period) NetOwed(m membership.Index, upTo events.Date) (net events.Money) {
	if p.underRules1() {
		for _, due := range p.UnpaidUnderRules1(m, upTo) {
			net = net.Add(due.Amount)
		}
		return net
	}
	for _, o := range p.Owings(m, upTo) {
		net = net.Add(o.Net())
	}
	return net
}

// Overpaid returns what a payee has had too much from an account, as things stand.
func (p *Period) Overpaid(m, payee membership.Index) events.Money {
	for _, o := range p.Owings(m, p.Today.Date) {
		if o.Payee == payee {
			return o.Overpaid
		}
	}
	return events.Money{}
}

// FirstDueAfter returns the instalments from after a day up to today that have had no payment.
func (p *Period) FirstDueAfter(m membership.Index, day events.Date) (sum events.Money) {
	for _, due := range p.unpaidInstalments(m, p.Today.Date) {
		if due.Day > day {
			sum = sum.Add(due.Amount)
		}
	}
	return sum
}
