package books

import (
	"reflect"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A MemberValuation values every member on the plan's basis:
//
//	L = Σ max(units × V*, guaranteed pension) × factor + what is due and unpaid − what is overpaid
//
// It leaves V* open, since a strike may be about to move it.
type MemberValuation struct {
	members int
	units   precise.Real // Σ units × factor
	Unpaid  events.Money
	floors  []floor
}

// A floor is one member's reserve in units, and the least that it is in money.
type floor struct{ units, least precise.Real }

func (a *MemberValuation) guarantees(exactValue precise.Real) (excess precise.Real) {
	for _, f := range a.floors {
		excess = excess.Add(precise.Max(f.least.Sub(f.units.Mul(exactValue)), precise.Real{}))
	}
	return excess
}

// Liability returns the valuation in money, at a unit value.
func (a *MemberValuation) Liability(exactValue precise.Real) precise.Real {
	return a.units.Mul(exactValue).Add(a.guarantees(exactValue)).Add(precise.Of(a.Unpaid))
}

// valueMembers values the fund now. It lists every member that it cannot value.
func (p *Period) valueMembers() (*MemberValuation, error) {
	var all MemberValuation
	var faults events.Refusal
	if p.unsettledMoney.Sign() != 0 { // that part of the reserves joins the liability with its money, at the strike
		all.units = precise.Of(p.unsettledMoney).Mul(p.Terms.Growth.Over(p.Owed.Start, p.Now()-1)).Quo(p.ExactValue).Neg()
	}
	for m := range membership.Index(max(len(p.Holdings), len(p.Accounts))) {
		if err := p.ValueMember(m, &all); err != nil {
			faults.Add(FaultsOf(err)...)
		}
	}
	return &all, faults.Err()
}

// ValueMember adds one member to a valuation.
func (p *Period) ValueMember(m membership.Index, into *MemberValuation) error {
	a := p.Account(m)
	into.Unpaid = into.Unpaid.Add(p.NetOwed(m, p.Now()-1))
	if p.Holding(m).Sign() == 0 {
		return nil
	}
	factor, err := p.Factor(m, a, p.Now(), p.Terms.Basis)
	units := precise.Of(p.OwnUnits(m)).Mul(factor)
	into.members++
	into.units = into.units.Add(units)
	if least := p.Terms.Minimum(a.Guarantee); least.Sign() > 0 && !p.Terms.poolPays() { // a pool pays as it goes
		into.floors = append(into.floors, floor{units, least.Mul(factor)})
	}
	return err
}

// rebasedFrom returns the last strike's terms, if an amendment has since changed
// how the same units are valued.
func (f *Fund) rebasedFrom() *Terms {
	last := f.StrikesFrom(f.Closed)
	if len(last) == 0 || last[0].Terms == f.Terms || last[0].Terms.Basis == nil {
		return nil
	}
	was := last[0].Terms
	is := f.Terms
	if was.Hurdle.Cmp(is.Hurdle) == 0 && was.DeathBenefitPayments == is.DeathBenefitPayments && reflect.DeepEqual(was.Mortality, is.Mortality) {
		return nil
	}
	return was
}

// rebase starts a period with the cost of a new basis. No units change. In a
// pooled fund the next strike passes it to the unit value, as Duncan proposed.
func (p *Period) rebase() error {
	was := p.rebasedFrom()
	if was == nil {
		return nil
	}
	after, err := p.valueMembers()
	if err != nil {
		return err
	}
	old := *p.Fund
	old.Terms = was
	before, err := (&Period{Fund: &old, Members: p.Members, Today: p.Today}).valueMembers()
	if err != nil {
		return nil //nolint:nilerr // the new basis is the cure, and the next valuation books the difference
	}
	cost := after.Liability(p.ExactValue).Sub(before.Liability(p.ExactValue))
	p.Owed.Opening = p.Owed.Opening.Add(cost)
	p.experience.booked.Add(NewBasis, cost.Neg())
	p.EmitLiability(Rebased, nil, cost)
	return nil
}
