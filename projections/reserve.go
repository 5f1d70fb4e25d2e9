package projections

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func refusal(code events.Code, format string, args ...any) error {
	return events.Refuse(events.Faultf(code, "", format, args...))
}

// lifeOf returns a member's life at the start of a day, and the birth date.
func (p *period) lifeOf(m member, day events.Date) (life.Life, events.Date, error) {
	known := p.detailsOn(m, p.today.date)
	switch {
	case p.terms.basis == nil:
		return life.Life{}, 0, refusal(events.NoBasis, "fund %s cannot value member %s without a [basis] in the plan", p.terms.ID, p.id(m))
	case known.birth == 0:
		return life.Life{}, 0, refusal(events.NoLifeData, "member %s has no birth date; post a member event with birth_date", p.id(m))
	case known.sex == "" && p.terms.basis.NeedsSex():
		return life.Life{}, 0, refusal(events.NoLifeData,
			"member %s has no sex, which the plan's basis needs; post a member event with sex", p.id(m))
	}
	return life.Born(known.birth, known.sex, day), known.birth, nil
}

// deferredUntil returns the day from which an account's deferred units are payable.
func (p *period) deferredUntil(a *account, birth events.Date) events.Date {
	year, month, day := birth.Time().Date()
	return max(events.NewDate(year+p.terms.RetirementAge, month, day), a.deferredFrom, p.basisSince)
}

// factor returns the reserve, at the start of a day, for one of a member's own
// units at a unit value of 1. The account need not be the one that stands.
func (p *period) factor(m member, a *account, day events.Date, basis *life.Basis) (precise.Real, error) {
	if a.died != 0 && basis == nil {
		return precise.Real{}, nil
	}
	benefit, err := p.benefit(m, a, day)
	if err != nil {
		return precise.Real{}, err
	}
	value, err := basis.Reserve(benefit)
	outside, ok := errors.AsType[*life.OutsideTable](err)
	if !ok {
		return value, err
	}
	if outside.Beneficiary || a.died != 0 {
		m = a.pension.beneficiary
	}
	return value, refusal(events.OutsideTable,
		"member %s on %v: %v; correct the birth date, post the death, or amend the basis", p.id(m), day, err)
}

// benefit returns what one of a member's own units pays from the start of a day.
func (p *period) benefit(m member, a *account, day events.Date) (life.Benefit, error) {
	if a.died != 0 {
		return p.survivorBenefit(a, day)
	}
	person, birth, err := p.lifeOf(m, day)
	if err != nil {
		return life.Benefit{}, err
	}
	if a.pension == nil { // once its date has passed, the payments forgone accumulate
		until := p.deferredUntil(a, birth)
		return life.Benefit{
			Life: selected(person, birth, until), Annuity: p.annuityFrom(p.terms.payDays.next(until), day),
			Cover: p.terms.DeathBenefitPayments, CoverTerm: life.Moment(until) - life.Moment(day),
		}, nil
	}
	annuity := p.remaining(a.pension, day)
	if a.widowed == 0 && a.pension.survivorShare.Sign() > 0 {
		annuity.SurvivorShare = precise.Of(a.pension.survivorShare)
		annuity.Beneficiary, _, err = p.lifeOf(a.pension.beneficiary, day)
	}
	return life.Benefit{Life: selected(person, birth, a.pension.start), Annuity: annuity}, err
}

// selected starts any select period on the day that a pension starts.
func selected(person life.Life, birth, start events.Date) life.Life {
	person.Selected = true
	person.SelectedAt = int((life.Moment(start) - life.Moment(birth)) / life.Year)
	return person
}

func (p *period) annuityFrom(i instalment, day events.Date) life.Annuity {
	return life.Annuity{PerYear: p.terms.PaymentsPerYear, First: life.Moment(p.terms.payDays.valuedAt(i)) - life.Moment(day)}
}

// remaining returns a pension's payments from a day, without any survivor's share.
func (p *period) remaining(pension *pension, day events.Date) life.Annuity {
	next := p.terms.payDays.next(day)
	annuity := p.annuityFrom(next, day)
	annuity.Certain = int(max(pension.certain-next, 0))
	return annuity
}

func (p *period) survivorBenefit(a *account, day events.Date) (life.Benefit, error) {
	if a.continuing.Sign() == 0 {
		return life.Benefit{}, nil
	}
	annuity := p.remaining(a.pension, day)
	if a.pension.survivorShare.Sign() == 0 {
		return life.Benefit{Annuity: annuity, CertainOnly: true}, nil
	}
	survivor, _, err := p.lifeOf(a.pension.beneficiary, day)
	return life.Benefit{Life: survivor, Annuity: annuity, Share: precise.Of(a.continuing)}, err
}

// reserveFor returns what some of a member's units are worth now.
func (p *period) reserveFor(m member, units events.Units) (precise.Real, error) {
	factor, err := p.factor(m, p.account(m), p.now(), p.terms.basis)
	return precise.Of(units).Mul(p.exactValue).Mul(factor), err
}
