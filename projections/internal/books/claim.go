package books

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
)

// A Claim is what one payee has had from an account. What is due is never stored with a
// payment. It is worked out from the account, so it follows any change to the account.
type Claim struct {
	Payee      membership.Index
	Covered    paydays.PaidCounts // the instalments for which something has been paid
	Paid       events.Money       // less what has been recovered
	WrittenOff events.Money

	// These two last as long as an overpayment does.
	OverpaidSince events.Date
	KeptBack      events.Money

	// Under rules 1 a payment settled its instalment, whatever its amount. This is the difference.
	takenAsPaid events.Money

	// due caches the entitlement to the covered instalments before countedTo.
	due       events.Money
	countedTo paydays.Instalment
}

// ClaimOf returns a payee's claim, which may be empty.
func (a *Account) ClaimOf(payee membership.Index) *Claim {
	for i := range a.Claims {
		if a.Claims[i].Payee == payee {
			return &a.Claims[i]
		}
	}
	return &Claim{Payee: payee}
}

// HasClaim reports whether a payee has a claim, even an empty one.
func (a *Account) HasClaim(payee membership.Index) bool {
	return slices.ContainsFunc(a.Claims, func(c Claim) bool { return c.Payee == payee })
}

// closeEmptyClaim lets a recovery that follows a payment by hand be for that payment.
func (p *Period) closeEmptyClaim(m membership.Index) {
	isEmpty := func(c Claim) bool {
		return c.Payee == m && len(c.Covered) == 0 && c.Paid.Sign() == 0 && c.WrittenOff.Sign() == 0 && c.takenAsPaid.Sign() == 0
	}
	if m == membership.None || p.Terms.Basis != nil || !slices.ContainsFunc(p.Account(m).Claims, isEmpty) {
		return
	}
	a := p.edit(m)
	a.Claims = slices.DeleteFunc(slices.Clone(a.Claims), isEmpty)
}

// OpenClaim gives a payee an empty claim, unless they have one. The account must come from [Fund.EditAccount].
func (a *Account) OpenClaim(payee membership.Index) { a.editClaim(payee) }

// editClaim returns a claim that can be changed. The account must come from [Fund.edit].
func (a *Account) editClaim(payee membership.Index) *Claim {
	a.Claims = slices.Clone(a.Claims)
	at, found := slices.BinarySearchFunc(a.Claims, payee, func(c Claim, payee membership.Index) int { return cmp.Compare(c.Payee, payee) })
	if !found {
		a.Claims = slices.Insert(a.Claims, at, Claim{Payee: payee})
	}
	return &a.Claims[at]
}

// Entitlement returns what an account's pension owes a payee for one instalment.
func (p *Period) Entitlement(m, payee membership.Index, i paydays.Instalment) PaymentDue {
	a := p.Account(m)
	day := p.Terms.PayDays.Day(i)
	survivor := a.Died != 0 && day > a.Died
	if a.Pension == nil || i < a.Pension.First {
		return PaymentDue{Day: day}
	}
	if !survivor {
		return p.SharedPart(m, payee, p.dueOn(a, day, false))
	}
	h := p.pensionHeirs(m, day)
	if !h.include(payee) {
		return PaymentDue{Day: day}
	}
	return p.partFor(h, payee, p.dueOn(a, day, true))
}

// countDue brings a claim's cache up to today. No later event can change a pay day that has come.
func (p *Period) countDue(m membership.Index, c *Claim) {
	next := p.Terms.PayDays.Next(p.Today.Date + 1)
	for i := range c.Covered.From(c.countedTo) {
		if i < next {
			c.due = c.due.Add(p.Entitlement(m, c.Payee, i).Amount)
		}
	}
	c.countedTo = max(c.countedTo, next)
}

// recountDue works an account's caches out afresh, after a change that reaches back.
func (p *Period) recountDue(m membership.Index) {
	if len(p.Account(m).Claims) == 0 || p.Terms.PayDays == nil {
		return
	}
	a := p.edit(m)
	a.Claims = slices.Clone(a.Claims)
	for i := range a.Claims {
		a.Claims[i].due = events.Money{}
		a.Claims[i].countedTo = 0
		p.countDue(m, &a.Claims[i])
	}
}

// coveredDue returns the entitlement to the instalments for which something has been paid.
func (p *Period) coveredDue(m membership.Index, c *Claim) events.Money {
	due := c.due
	for i := range c.Covered.From(c.countedTo) {
		due = due.Add(p.Entitlement(m, c.Payee, i).Amount)
	}
	return due
}

// balance returns entitlement less paid, leaving out the instalments that have had no
// payment. It is negative if the payee has been overpaid.
func (p *Period) balance(m membership.Index, c *Claim) events.Money {
	a := p.Account(m)
	balance := p.coveredDue(m, c).Sub(c.Paid).Sub(c.takenAsPaid)
	if c.Payee == m {
		balance = balance.Add(a.Shortpaid).Add(a.ShortpaidByHand)
	}
	if benefit := p.DeathBenefitFor(m, c.Payee); benefit.Sign() != 0 {
		balance = balance.Add(benefit)
	}
	if balance.Sign() >= 0 {
		return balance
	}
	return balance.Add(Lesser(balance.Neg(), c.WrittenOff)) // a write-off never becomes money for the payee
}

// Lesser returns the smaller of two figures.
func Lesser[Kind any](a, b events.Number[Kind]) events.Number[Kind] {
	if a.Cmp(b) < 0 {
		return a
	}
	return b
}

// payInstalment adds a payment, or with a count of −1 takes one back. It returns the
// entitlement if that makes the instalment paid or unpaid, and otherwise nothing.
func (p *Period) payInstalment(m, payee membership.Index, i paydays.Instalment, count int32, paid events.Money) (due PaymentDue) {
	c := p.editInPlace(m).editClaim(payee)
	p.countDue(m, c)
	before := c.Covered.Count(i)
	if before+count >= 0 {
		c.Covered = c.Covered.With(i, count)
	}
	if (before == 0) != (c.Covered.Count(i) == 0) {
		due = p.Entitlement(m, payee, i)
	}
	if count < 0 {
		due.Amount = due.Amount.Neg()
		due.Units = due.Units.Neg()
		due.Guaranteed = due.Guaranteed.Neg()
	}
	if i < c.countedTo {
		c.due = c.due.Add(due.Amount)
	}
	c.Paid = c.Paid.Add(paid)
	short := due.Amount.Sub(paid)
	switch {
	case p.underRules1():
		c.takenAsPaid = c.takenAsPaid.Add(short)
	case short.Sign() > 0 && count > 0:
		c.KeptBack = c.KeptBack.Add(short)
		p.dateOverpayment(m, c)
	case short.Sign() != 0 || c.OverpaidSince != 0:
		p.dateOverpayment(m, c)
	}
	return due
}

// payClaim adds money that stands for no instalment. A recovery is negative.
func (p *Period) payClaim(m, payee membership.Index, paid events.Money) {
	c := p.edit(m).editClaim(payee)
	c.Paid = c.Paid.Add(paid)
	p.dateOverpayment(m, c)
}

// dateOverpayment notes when an overpayment began, or forgets one that has ended.
func (p *Period) dateOverpayment(m membership.Index, c *Claim) {
	if p.balance(m, c).Sign() < 0 {
		c.OverpaidSince = cmp.Or(c.OverpaidSince, p.Today.Date)
		return
	}
	c.OverpaidSince = 0
	c.KeptBack = events.Money{}
}
