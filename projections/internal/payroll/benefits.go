package payroll

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Benefit is what the books know of a member's account that bears on tax.
type Benefit struct {
	Born events.Date

	// Of the member's earliest pension, if there is one.
	Start           events.Date
	SurvivorBorn    events.Date // if it is for two lives
	GuaranteedYears events.Decimal

	Value    events.Money // of the savings and reserves that are left
	Reserve  events.Money // of the pensions alone
	AfterTax events.Money // the part of their price that had been taxed
}

// Benefits returns a function that describes a member's account. Its first call walks every
// fund's open period, so it is only for members who have after-tax money.
func Benefits(s *books.State) func(events.MemberID) (Benefit, error) {
	var views []*books.Period
	return func(id events.MemberID) (benefit Benefit, err error) {
		for _, f := range s.Funds[len(views):] {
			view, err := s.ViewAt(f, s.ViewDate(f), nil)
			if err != nil {
				return benefit, err
			}
			views = append(views, view)
		}
		if m := indexOf(s, id); m != membership.None {
			benefit.Born = s.Members.DetailsOn(m, events.MaxDate).Birth
			for _, view := range views {
				benefit.addPension(view, m)
				benefit.addValue(view, m)
			}
		}
		return benefit, nil
	}
}

func (b *Benefit) addPension(p *books.Period, m membership.Index) {
	pension := p.Account(m).Pension
	if pension == nil || b.Start != 0 && b.Start <= pension.Began() {
		return
	}
	b.Start = pension.Began()
	b.GuaranteedYears = pension.Form.CertainYears()
	b.SurvivorBorn = 0
	if pension.Form.SurvivorShare().Sign() > 0 {
		b.SurvivorBorn = p.Members.DetailsOn(pension.Beneficiary, events.MaxDate).Birth
	}
}

func (b *Benefit) addValue(p *books.Period, m membership.Index) {
	value := valueIn(p, m)
	b.Value = b.Value.Add(value)
	if !p.Terms.Accumulates() {
		b.Reserve = b.Reserve.Add(value)
		b.AfterTax = b.AfterTax.Add(p.Account(m).Rights.OrNone().AfterTax)
	}
}

// valueIn is nothing for a pension that the plan has no basis to value.
func valueIn(p *books.Period, m membership.Index) events.Money {
	var one books.MemberValuation
	switch {
	case p.Holding(m).Sign() == 0:
	case p.Terms.Accumulates():
		value, _ := p.Terms.MoneyPaidOut(p.Holding(m), p.Value) // a strike has done such sums
		return value
	case p.Terms.Basis != nil && p.ValueMember(m, &one) == nil:
		return p.Terms.Money(one.Liability(p.ExactValue))
	}
	return events.Money{}
}
