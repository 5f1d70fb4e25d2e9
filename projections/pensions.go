package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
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
	funds, err := s.chosen(fund)
	if err == nil {
		err = s.checkKnown(id)
	}
	if err != nil {
		return nil, err
	}
	var pensions []Pension
	for _, f := range funds {
		if f.terms.accumulates() {
			continue
		}
		books, err := s.view(f)
		if err != nil {
			return nil, err
		}
		first := len(pensions)
		for m := range member(len(books.holdings)) {
			if books.holdings[m].Sign() != 0 && (id == "" || books.id(m) == id || books.id(books.holder(m)) == id) {
				pensions = append(pensions, books.pensionOf(m))
			}
		}
		slices.SortFunc(pensions[first:], func(a, b Pension) int {
			return cmp.Or(cmp.Compare(a.Member, b.Member), cmp.Compare(a.Deceased, b.Deceased))
		})
	}
	return pensions, nil
}

// holder returns whose an account's holding is: the member's, or a survivor's.
func (p *period) holder(m member) member {
	if p.account(m).died == 0 {
		return m
	}
	return p.account(m).heir
}

func (p *period) pensionOf(m member) Pension {
	a := p.account(m)
	share := whole
	t := p.terms
	row := Pension{
		Fund:   t.ID,
		Member: p.id(p.holder(m)),
		Form:   events.Deferred,
		Units:  p.holding(m).Show(t.UnitPlaces),
		Unpaid: events.Money{}.Show(t.moneyPlaces),
	}
	if a.died != 0 {
		share = a.continuing
		row.Deceased = p.id(m)
	}
	if a.pension != nil {
		row.Form = a.pension.form
		row.Start = a.pension.start
		if a.died == 0 && a.widowed == 0 {
			row.Beneficiary = p.id(a.pension.beneficiary)
		}
	} else if _, birth, err := p.lifeOf(m, p.now()); err == nil {
		row.Start = p.deferredUntil(a, birth)
	}
	row.Pension = t.pension(&size{units: p.ownUnits(m), guarantee: a.guarantee}, share, p.pensionValueOn(p.now()))
	var one appraisal
	if err := p.appraiseMember(m, &one); err == nil && t.basis != nil { // or else the row shows none
		reserve, _ := one.liability(p.exactValue).Round(t.moneyPlaces, events.HalfUp)
		row.Reserve = events.Money(reserve)
	}
	row.Unpaid = row.Unpaid.Add(one.unpaid)
	return row
}
