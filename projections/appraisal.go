package projections

import (
	"reflect"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An appraisal values every member on the plan's basis:
//
//	L = Σ max(units × V*, guaranteed pension) × factor + what is due and unpaid
//
// It leaves V* open, since a strike may be about to move it.
type appraisal struct {
	members int
	units   precise.Real // Σ units × factor
	unpaid  events.Money
	floors  []floor
}

// A floor is one member's reserve in units, and the least that it is in money.
type floor struct{ units, least precise.Real }

func (a *appraisal) guarantees(exactValue precise.Real) (excess precise.Real) {
	for _, f := range a.floors {
		excess = excess.Add(precise.Max(f.least.Sub(f.units.Mul(exactValue)), precise.Real{}))
	}
	return excess
}

func (a *appraisal) liability(exactValue precise.Real) precise.Real {
	return a.units.Mul(exactValue).Add(a.guarantees(exactValue)).Add(precise.Of(a.unpaid))
}

// appraise values the fund now. It lists every member that it cannot value.
func (p *period) appraise() (*appraisal, error) {
	var all appraisal
	var faults events.Refusal
	for m := range member(len(p.holdings)) {
		if err := p.appraiseMember(m, &all); err != nil {
			faults.Add(faultsOf(err)...)
		}
	}
	return &all, faults.Err()
}

func (p *period) appraiseMember(m member, into *appraisal) error {
	a := p.account(m)
	for _, due := range p.unpaid(m, p.now()-1) {
		into.unpaid = into.unpaid.Add(due.amount)
	}
	if p.holding(m).Sign() == 0 {
		return nil
	}
	factor, err := p.factor(m, a, p.now(), p.terms.basis)
	units := precise.Of(p.ownUnits(m)).Mul(factor)
	into.members = into.members + 1
	into.units = into.units.Add(units)
	if least := p.terms.minimum(a.guarantee); least.Sign() > 0 {
		into.floors = append(into.floors, floor{units, least.Mul(factor)})
	}
	return err
}

// rebasedFrom returns the last strike's terms, if an amendment has since changed
// how the same units are valued.
func (f *fund) rebasedFrom() *terms {
	last := f.strikesFrom(f.closed)
	if len(last) == 0 || last[0].terms == f.terms || last[0].terms.basis == nil {
		return nil
	}
	was := last[0].terms
	is := f.terms
	if was.Hurdle.Cmp(is.Hurdle) == 0 && was.DeathBenefitPayments == is.DeathBenefitPayments && reflect.DeepEqual(was.mortality, is.mortality) {
		return nil
	}
	return was
}

// rebase starts a period with the cost of a new basis. No units change. In a
// pooled fund the next strike passes it to the unit value, as Duncan proposed.
func (p *period) rebase() error {
	was := p.rebasedFrom()
	if was == nil {
		return nil
	}
	after, err := p.appraise()
	if err != nil {
		return err
	}
	old := *p.fund
	old.terms = was
	before, err := (&period{fund: &old, census: p.census, today: p.today}).appraise()
	if err != nil {
		return nil //nolint:nilerr // the new basis is the cure, and the next valuation books the difference
	}
	cost := after.liability(p.exactValue).Sub(before.liability(p.exactValue))
	p.owed.Opening = p.owed.Opening.Add(cost)
	p.experience.booked.add(NewBasis, cost.Neg())
	p.tellLiability(Rebased, nil, cost)
	return nil
}
