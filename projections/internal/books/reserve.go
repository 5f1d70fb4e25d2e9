package books

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// LifeOf returns a member's life at the start of a day, and the birth date.
func (p *Period) LifeOf(m membership.Index, day events.Date) (life.Life, events.Date, error) {
	birth, sex, err := p.birthAndSex(m)
	if err != nil {
		return life.Life{}, 0, err
	}
	return life.Born(birth, sex, day), birth, nil
}

// birthAndSex returns what the basis needs to know of a member.
func (p *Period) birthAndSex(m membership.Index) (events.Date, events.Sex, error) {
	known := p.Members.DetailsOn(m, p.Today.Date)
	switch {
	case p.Terms.Basis == nil:
		return 0, "", refusef(events.NoBasis, "fund %s cannot value member %s without a [basis] in the plan", p.Terms.ID, p.Members.ID(m))
	case known.Birth == 0:
		return 0, "", refusef(events.NoLifeData, "member %s has no birth date; post a member event with birth_date", p.Members.ID(m))
	case known.Sex == "" && p.Terms.Basis.NeedsSex():
		return 0, "", refusef(events.NoLifeData,
			"member %s has no sex, which the plan's basis needs; post a member event with sex", p.Members.ID(m))
	}
	return known.Birth, known.Sex, nil
}

// DeferredUntil returns the day from which an account's deferred units are payable.
func (p *Period) DeferredUntil(a *Account, birth events.Date) events.Date {
	year, month, day := birth.Time().Date()
	return max(events.NewDate(year+p.Terms.RetirementAge, month, day), a.deferredFrom, p.basisSince)
}

// Factor returns the reserve, at the start of a day, for one of a member's own
// units at a unit value of 1. The account need not be the one that stands.
func (p *Period) Factor(m membership.Index, a *Account, day events.Date, basis *life.Basis) (precise.Real, error) {
	if a.Died != 0 && basis == nil {
		return precise.Real{}, nil
	}
	benefit, err := p.Benefit(m, a, day)
	if err != nil {
		return precise.Real{}, err
	}
	value, err := basis.Reserve(benefit)
	if err == nil {
		return value, nil
	}
	outside, ok := errors.AsType[*life.OutsideTable](err)
	if !ok {
		return value, err
	}
	if outside.Beneficiary || a.Died != 0 {
		m = a.Pension.Beneficiary
	}
	return value, refusef(events.OutsideTable,
		"member %s on %v: %v; correct the birth date, post the death, or amend the basis", p.Members.ID(m), day, err)
}

// Benefit returns what one of a member's own units pays from the start of a day.
func (p *Period) Benefit(m membership.Index, a *Account, day events.Date) (life.Benefit, error) {
	if a.Died != 0 {
		return p.survivorBenefit(a, day)
	}
	birth, sex, err := p.birthAndSex(m)
	if err != nil {
		return life.Benefit{}, err
	}
	now := life.Moment(day)
	person := life.BornAt(life.Moment(birth), sex, now)
	if a.Pension == nil { // once its date has passed, the payments forgone accumulate
		until := p.DeferredUntil(a, birth)
		wait := life.Moment(until) - now
		return life.Benefit{
			Life: selected(person, wait), Annuity: p.annuityFrom(p.Terms.PayDays.Next(until), now),
			Cover: p.Terms.DeathBenefitPayments, CoverTerm: wait,
		}, nil
	}
	annuity := p.remaining(a.Pension, day)
	if a.Widowed == 0 && a.Pension.survivorShare.Sign() > 0 {
		annuity.SurvivorShare = precise.Of(a.Pension.survivorShare)
		annuity.PopUp = precise.Of(a.Pension.popUp)
		annuity.Beneficiary, _, err = p.LifeOf(a.Pension.Beneficiary, day)
	}
	benefit := life.Benefit{Life: selected(person, life.Moment(a.Pension.Began())-now), Annuity: annuity}
	if share := a.ShareOn(day); share != Whole {
		benefit.Share = precise.Of(share)
	}
	return benefit, err
}

// selected starts any select period when a pension starts, which is so long from now.
func selected(person life.Life, wait life.Time) life.Life {
	person.Selected = true
	person.SelectedAt = int((person.Age + wait) / life.Year)
	return person
}

func (p *Period) annuityFrom(i paydays.Instalment, now life.Time) life.Annuity {
	return life.Annuity{PerYear: p.Terms.PaymentsPerYear, Weekly: p.Terms.Weekly(), First: life.Moment(p.Terms.PayDays.ValuedAt(i)) - now}
}

// remaining returns a pension's payments from a day, without any survivor's share.
func (p *Period) remaining(pension *Pension, day events.Date) life.Annuity {
	next := p.Terms.PayDays.Next(day)
	if pension.onDeath {
		next = max(next, pension.First)
	}
	annuity := p.annuityFrom(next, life.Moment(day))
	annuity.Certain = max(int(pension.certain-next), p.refundPayments(pension, day))
	return annuity
}

func (p *Period) survivorBenefit(a *Account, day events.Date) (life.Benefit, error) {
	if a.Continuing.Sign() == 0 {
		return life.Benefit{}, nil
	}
	annuity := p.remaining(a.Pension, day)
	if a.Pension.survivorShare.Sign() == 0 || a.Widowed != 0 && annuity.Certain > 0 {
		return life.Benefit{Annuity: annuity, CertainOnly: true}, nil
	}
	survivor, _, err := p.LifeOf(a.Pension.Beneficiary, day)
	if annuity.Certain > 0 {
		annuity.AfterCertain = precise.Of(a.Pension.survivorShare)
		return life.Benefit{Life: survivor, Annuity: annuity}, err
	}
	return life.Benefit{Life: survivor, Annuity: annuity, Share: precise.Of(a.Continuing)}, err
}

// reserveFor returns what some of a member's units are worth now.
func (p *Period) reserveFor(m membership.Index, units events.Units) (precise.Real, error) {
	factor, err := p.Factor(m, p.Account(m), p.Now(), p.Terms.Basis)
	return precise.Of(units).Mul(p.ExactValue).Mul(factor), err
}
