package books

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// completeForm works out what a pop-up or a refund adds to a new pension.
func (p *Period) completeForm(m membership.Index, pension *Pension) error {
	if p.Terms.Basis == nil {
		return nil
	}
	if pension.Form.PopsUp() {
		if err := p.setPopUp(m, pension); err != nil {
			return err
		}
	}
	// The reserve counts a refund as certain payments until they add up to the price, which
	// itself depends on how many they are.
	for round := 0; pension.Form.Refunds() && !pension.broughtIn && round < 50; round++ {
		factor, err := p.Factor(m, &Account{Pension: pension}, pension.Start, p.Terms.Basis)
		until := p.refundCountedFor(pension, factor)
		if err != nil || until <= pension.refundUntil {
			return err
		}
		pension.refundUntil = until
	}
	return nil
}

// refundCountedFor returns up to which instalment some payments run. No life outlasts sixty years of them.
func (p *Period) refundCountedFor(pension *Pension, payments precise.Real) paydays.Instalment {
	longest := precise.Int(int64(60 * p.Terms.PaymentsPerYear))
	return pension.First + paydays.Instalment(precise.Min(payments, longest).Whole(events.HalfUp))
}

// setPopUp finds the multiple k at which the pension becomes the life pension of the same cost.
// Its factor is a straight line in k, so two points give it.
func (p *Period) setPopUp(m membership.Index, pension *Pension) error {
	if form, given := p.formFactor(m, pension); given {
		pension.popUp = Scaled(Whole, precise.One.Quo(form), events.MaxPlaces)
		return nil
	}
	at := func(k events.Decimal) (precise.Real, error) {
		tried := *pension
		tried.popUp = k
		return p.Factor(m, &Account{Pension: &tried}, pension.Start, p.Terms.Basis)
	}
	level, err := at(Whole)
	if err != nil {
		return err
	}
	doubled, _ := at(Whole.Add(Whole)) // the same lives, so no other error
	forLife, _ := p.lifeFactor(m, pension)
	slope := doubled.Sub(level)
	pension.popUp = Whole
	if whileBothLive := forLife.Sub(slope); whileBothLive.Sign() > 0 {
		pension.popUp = Scaled(Whole, level.Sub(slope).Quo(whileBothLive), events.MaxPlaces)
	}
	return nil
}

// ShareOn returns the multiple of a living member's units that is paid on a day.
func (a *Account) ShareOn(day events.Date) events.Decimal {
	if a.Pension != nil && a.Pension.popUp.Given() && a.Widowed != 0 && day > a.Widowed {
		return a.Pension.popUp
	}
	return Whole
}

// beganBy reports whether a pension had started by a day. One that was brought in had, however early the day.
func (pension *Pension) beganBy(day events.Date) bool {
	return pension != nil && (pension.broughtIn || pension.Start <= day)
}

// moneyBack returns the price less the pensions that were due, once the last life has ended.
func (p *Period) moneyBack(a *Account) events.Money {
	pension := a.Pension
	if !pension.Form.Refunds() || pension.survivorShare.Sign() > 0 && a.Widowed == 0 {
		return events.Money{}
	}
	return p.refundLeft(a, max(a.Died, a.Widowed))
}

// refundLeft returns the price less the pensions that were due up to a day, or nothing.
func (p *Period) refundLeft(a *Account, upTo events.Date) events.Money {
	left := Scaled(a.Guarantee.refund, precise.One, p.Terms.MoneyPlaces)
	for i := a.Pension.First; left.Sign() > 0 && p.Terms.PayDays.Day(i) <= upTo; i++ {
		day := p.Terms.PayDays.Day(i)
		left = left.Sub(p.dueOn(a, day, a.Died != 0 && day > a.Died).Amount)
	}
	if left.Sign() <= 0 {
		return events.Money{}
	}
	return left
}

// spousePension returns the pension that follows a death before retirement, or nil. One that
// was worked out before is kept if the facts behind it still hold.
func (p *Period) spousePension(m membership.Index, a *Account) *Pension {
	if a.Died == 0 {
		return nil
	}
	t := p.TermsOn(a.Died)
	spouse := p.DeathPayee(m)
	switch {
	case t.Retirement.SpousePension.Sign() == 0 || spouse == m || a.own.Sign() == 0:
		return nil
	case a.Pension != nil && a.Pension.Start == a.Died && a.Pension.Beneficiary == spouse:
		return a.Pension
	}
	pension := &Pension{
		Start:         a.Died,
		began:         a.Died + 1,
		Form:          events.Life,
		Beneficiary:   spouse,
		survivorShare: t.Retirement.SpousePension,
		onDeath:       true,
		amounts:       &PensionAmount{from: a.Died, Units: a.own, Guarantee: a.Guarantee},
	}
	if t.Retirement.SpouseReduced {
		year, month, day := p.Members.DetailsOn(m, a.Died).Birth.Time().Date()
		pension.began = max(pension.began, events.NewDate(year+t.Retirement.EarliestAge, month, day))
		pension.survivorShare = Scaled(pension.survivorShare, p.jointRatio(m, a, spouse, pension.began), events.MaxPlaces)
	}
	pension.First = t.PayDays.Next(pension.began)
	pension.certain = pension.First
	return pension
}

// jointRatio returns what retiring on a day, on the spouse's joint form, would have made of a member's units.
func (p *Period) jointRatio(m membership.Index, a *Account, spouse membership.Index, day events.Date) precise.Real {
	then := &Period{Fund: p.Fork(), Members: p.Members, Today: Today{Date: a.Died}}
	then.Terms = p.TermsOn(a.Died)
	share := then.Terms.Retirement.SpousePension
	first := then.Terms.PayDays.Next(day)
	form, _ := events.ParseForm("joint-" + Scaled(share, precise.Int(100), 6).String())
	joint := &Pension{Start: day, Form: form, Beneficiary: spouse, First: first, certain: first, survivorShare: share}
	c, err := then.conversionTo(m, &Account{deferredFrom: a.deferredFrom}, joint)
	if err != nil || c.ratio.Sign() == 0 { // a valuation names the life that is outside the table
		return precise.One
	}
	return c.ratio
}

// refundPayments returns how many payments from a day the reserve counts as certain, for a refund.
func (p *Period) refundPayments(pension *Pension, day events.Date) int {
	return int(max(pension.refundUntil-p.Terms.PayDays.Next(day), 0))
}

// A PensionQuote is what one form would pay a member who retired on some day.
type PensionQuote struct {
	Start             events.Date // the first pay day
	Pension, Survivor events.Money
}

// QuotePension retires a member in a copy of the fund.
func (p *Period) QuotePension(m membership.Index, form events.Form, day events.Date) (PensionQuote, error) {
	trial := &Period{Fund: p.Fork(), Members: p.Members, Today: Today{Date: day}, grownTo: day, Owed: p.Owed}
	err := trial.catchUp()
	var pension *Pension
	if err == nil {
		pension, err = trial.newPension(m, &PensionDetails{Form: form, Beneficiary: membership.None}, day)
	}
	if err == nil {
		err = trial.needEarliestAge(m, pension)
	}
	if err == nil && trial.VestedHolding(m, day).Sign() == 0 {
		err = refusef(events.TooFewUnits, "member %s has nothing vested in fund %s on %v; see fundledger service-years", p.Members.ID(m), p.Terms.ID, day)
	}
	if err == nil {
		err = trial.startPension(0, m, pension)
	}
	if err != nil {
		return PensionQuote{}, err
	}
	first := p.Terms.PayDays.Day(pension.First)
	trial.Today = Today{Date: first}
	if err := trial.adjustMembers(); err != nil {
		return PensionQuote{}, err
	}
	size := trial.Account(m).Pension.amounts
	return PensionQuote{first, trial.PensionOf(size, Whole, first), trial.PensionOf(size, pension.survivorShare, first)}, nil
}

// Began returns the day from which a pension is, or was, first paid for.
func (pension *Pension) Began() events.Date { return cmp.Or(pension.began, pension.Start) }
