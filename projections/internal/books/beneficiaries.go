package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// heirs are those who share a payment. The share of one who has died goes to the others.
type heirs []membership.Beneficiary

// heirsOf returns the beneficiaries of a day who outlived another, or else the estate, under the member's own id.
func (p *Period) heirsOf(m membership.Index, namedOn, outlived events.Date) heirs {
	alive := slices.DeleteFunc(p.Members.BeneficiariesOn(m, namedOn), func(b membership.Beneficiary) bool {
		return p.Members.DiedBy(b.Member, outlived) != 0
	})
	if len(alive) == 0 {
		return heirs{{Member: m}}
	}
	return alive
}

// deathHeirs returns who share the lump sums for a member's death: the beneficiaries as last named.
func (p *Period) deathHeirs(m membership.Index) heirs {
	return p.heirsOf(m, events.MaxDate, p.Members.Person(m).Died)
}

// pensionHeirs returns who share a dead member's pension on a day.
func (p *Period) pensionHeirs(m membership.Index, day events.Date) heirs {
	return p.heirsIn(m, p.Account(m).Pension, day)
}

func (p *Period) heirsIn(m membership.Index, pension *Pension, day events.Date) heirs {
	switch {
	case pension == nil || pension.Beneficiary == membership.None:
		return p.heirsOf(m, day, day-1)
	case p.Members.DiedBy(pension.Beneficiary, day-1) != 0:
		return heirs{{Member: m}}
	default:
		return heirs{{Member: pension.Beneficiary}}
	}
}

// sole returns the one heir, or if there are several the member whose account they share.
func (h heirs) sole(m membership.Index) membership.Index {
	if len(h) > 1 {
		return m
	}
	return h[0].Member
}

func (h heirs) include(payee membership.Index) bool {
	return slices.ContainsFunc(h, func(b membership.Beneficiary) bool { return b.Member == payee })
}

// partOf returns a payee's part of a figure. The running total is rounded, so that the parts add up.
func partOf[Kind any](h heirs, payee membership.Index, whole events.Number[Kind], places int) (part events.Number[Kind]) {
	if len(h) == 1 && h[0].Member == payee {
		return whole
	}
	var all, sofar events.Decimal
	for _, b := range h {
		all = all.Add(b.Share)
	}
	upTo := func() events.Number[Kind] {
		sum, _ := precise.Of(whole).Mul(precise.Of(sofar)).Quo(precise.Of(all)).Round(places, events.HalfUp) // no more than the whole
		return events.Number[Kind](sum)
	}
	for _, b := range h {
		if b.Member == payee {
			before := upTo()
			sofar = sofar.Add(b.Share)
			return upTo().Sub(before)
		}
		sofar = sofar.Add(b.Share)
	}
	return part
}

// DeathPayee returns the one beneficiary who outlived a member, or else the member's own id.
func (p *Period) DeathPayee(m membership.Index) membership.Index { return p.deathHeirs(m).sole(m) }

// Payee returns the one person who is paid for a dead member on a day, or else the member's own id.
func (p *Period) Payee(m membership.Index, day events.Date) membership.Index {
	return p.pensionHeirs(m, day).sole(m)
}

// DeathBenefitFor returns a payee's part of the lump sums for a death, less what a strike paid under rules 1.
func (p *Period) DeathBenefitFor(m, payee membership.Index) events.Money {
	a := p.Account(m)
	benefit := a.DeathBenefit.Sub(a.PaidAtStrike)
	if benefit.Sign() == 0 {
		return events.Money{}
	}
	return partOf(p.deathHeirs(m), payee, benefit, p.Terms.MoneyPlaces)
}
