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
	// FromMember is whose pension this is a part of, under a split. The units and the reserve stay in that member's row.
	FromMember events.MemberID `json:"from_member,omitzero"`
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
			if view.Holdings[m].Sign() != 0 && (id == "" || concerns(view, m, id)) {
				pensions = appendShared(pensions, view, m, pensionOf(view, m))
			}
		}
		slices.SortFunc(pensions[first:], func(a, b Pension) int {
			return cmp.Or(cmp.Compare(a.Member, b.Member), cmp.Compare(a.Deceased, b.Deceased), cmp.Compare(a.FromMember, b.FromMember))
		})
	}
	return pensions, nil
}

// concerns reports whether a person earned an account's pension, or is paid any of it.
func concerns(p *books.Period, m membership.Index, id events.MemberID) bool {
	shares := func(payee books.Alternate) bool { return payee.ID == id && payee.Shared != nil }
	return p.Members.ID(m) == id || p.Members.ID(p.Holder(m)) == id || slices.ContainsFunc(p.Account(m).Rights.OrNone().Payees, shares)
}

// appendShared adds a member's row, less what others share of each payment, and a row for each of them.
func appendShared(pensions []Pension, p *books.Period, m membership.Index, own Pension) []Pension {
	a := p.Account(m)
	whole := books.PaymentDue{Day: p.Now(), Amount: own.Pension}
	for _, payee := range a.Rights.OrNone().Payees {
		part := p.SharedPart(m, payee.Member, whole).Amount
		if part.Sign() == 0 || a.Died != 0 {
			continue
		}
		row := Pension{Fund: own.Fund, Member: payee.ID, Form: events.Shared, Start: max(own.Start, payee.Shared[0].From), Pension: part, FromMember: own.Member}
		row.Units = events.Units{}.Show(p.Terms.UnitPlaces)
		row.Unpaid = events.Money{}.Show(p.Terms.MoneyPlaces)
		for _, o := range p.Owings(m, p.Now()-1) {
			if o.Payee == payee.Member {
				row.Unpaid = row.Unpaid.Add(o.Net()).Add(o.Overpaid)
			}
		}
		own.Pension = own.Pension.Sub(part)
		own.Unpaid = own.Unpaid.Sub(row.Unpaid)
		pensions = append(pensions, row)
	}
	return append(pensions, own)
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
