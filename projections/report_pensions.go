package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Pension is what one member's units in a benefit fund pay, or will.
type Pension struct {
	Fund     events.FundID   `json:"fund"`
	Member   events.MemberID `json:"member"` // who is paid
	Form     events.Form     `json:"form"`
	Start    events.Date     `json:"start,omitzero"` // of a deferred one, its retirement date
	Units    events.Units    `json:"units"`
	Pension  events.Money    `json:"pension"`          // at each payment, with any guarantee
	Reserve  events.Money    `json:"reserve,omitzero"` // if the plan has a basis
	Unpaid   events.Money    `json:"unpaid"`           // due by the report's date
	Deceased events.MemberID `json:"deceased,omitzero"`

	Beneficiary events.MemberID `json:"beneficiary,omitzero"` // of a joint pension
}

// Pensions returns the pensions that members hold, by fund then member. An empty
// fund or member means all, and a dead member the survivor's.
func (s *State) Pensions(fund events.FundID, id events.MemberID) ([]Pension, error) {
	funds, err := s.books.ChosenFunds(fund)
	if err == nil {
		err = s.books.CheckKnown(id)
	}
	if err != nil {
		return nil, err
	}
	var pensions []Pension
	for _, f := range funds {
		if f.Terms.Accumulates() {
			continue
		}
		view, err := s.books.ViewOfUnpaid(f)
		if err != nil {
			return nil, err
		}
		first := len(pensions)
		for m := range membership.Index(len(view.Holdings)) {
			if view.Holdings[m].Sign() != 0 && (id == "" || view.Members.ID(m) == id || view.Members.ID(view.Holder(m)) == id) {
				pensions = append(pensions, pensionOf(view, m))
			}
		}
		slices.SortFunc(pensions[first:], func(a, b Pension) int {
			return cmp.Or(cmp.Compare(a.Member, b.Member), cmp.Compare(a.Deceased, b.Deceased))
		})
	}
	return pensions, nil
}

// unvaluedPension is a row of [State.Pensions] without its units, reserve or what is unpaid.
// Valuing every life takes seconds in a large plan.
func unvaluedPension(p *books.Period, m membership.Index) Pension {
	a := p.Account(m)
	share := a.ShareOn(p.Now())
	row := Pension{Fund: p.Terms.ID, Member: p.Members.ID(p.Holder(m)), Form: events.Deferred}
	if a.Died != 0 {
		share = a.Continuing
		row.Deceased = p.Members.ID(m)
	}
	if a.Pension != nil {
		row.Form = a.Pension.Form
		row.Start = a.Pension.Began()
		if a.Died == 0 && a.Widowed == 0 {
			row.Beneficiary = p.Members.ID(a.Pension.Beneficiary)
		}
	} else if _, birth, err := p.LifeOf(m, p.Now()); err == nil {
		row.Start = p.DeferredUntil(a, birth)
	}
	row.Pension = p.PensionOf(&books.PensionAmount{Units: p.OwnUnits(m), Guarantee: a.Guarantee}, share, p.Now())
	return row
}

func pensionOf(p *books.Period, m membership.Index) Pension {
	t := p.Terms
	row := unvaluedPension(p, m)
	row.Units = p.Holding(m).Show(t.UnitPlaces)
	var one books.MemberValuation
	if err := p.ValueMember(m, &one); err == nil && t.Basis != nil { // or else the row shows none
		row.Reserve = t.Money(one.Liability(p.ExactValue))
	}
	row.Unpaid = events.Money{}.Show(t.MoneyPlaces)
	for _, o := range p.Owings(m, p.Now()-1) {
		row.Unpaid = row.Unpaid.Add(o.Net()).Add(o.Overpaid)
	}
	return row
}
