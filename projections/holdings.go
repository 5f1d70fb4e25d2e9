package projections

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Holding is one member's units in one fund, at the unit value in force. In a
// benefit fund its value is the member's pension at each payment.
type Holding struct {
	Fund      events.FundID    `json:"fund"`
	Member    events.MemberID  `json:"member"`
	Units     events.Units     `json:"units"`
	UnitValue events.UnitValue `json:"unit_value"`
	Value     events.Money     `json:"value"`
}

// Holdings returns the holdings that are not zero, by fund then member. An
// empty fund or member means all. Orders that are waiting are not in them.
func (s *State) Holdings(fund events.FundID, id events.MemberID) ([]Holding, error) {
	funds, err := s.chosen(fund)
	if err != nil {
		return nil, err
	}
	only, known := s.members.positions[id]
	if id != "" && !known {
		cure := "fundledger log --type member lists those who are"
		if other := (&lookAlikes{roll: &s.members}).like(id); other != "" {
			cure = fmt.Sprintf("did you mean %q?", other)
		}
		return nil, events.Refuse(faultAt(&events.Event{Member: id}, events.UnknownMember, events.FieldMember, "not enrolled; %s", cure))
	}
	var holdings []Holding
	for _, f := range funds {
		books, err := s.view(f)
		if err != nil {
			return nil, err
		}
		first := len(holdings)
		for m, units := range books.holdings {
			if units.Sign() == 0 || id != "" && member(m) != only {
				continue
			}
			value, err := events.MoneyFor(units, f.value, f.terms.moneyPlaces, events.HalfUp)
			if err != nil {
				return nil, fmt.Errorf("fund %s, member %s: value: %w", f.terms.ID, s.members.ids[m], err)
			}
			holdings = append(holdings, Holding{f.terms.ID, s.members.ids[m], units.Show(f.terms.UnitPlaces), f.value, value})
		}
		slices.SortFunc(holdings[first:], func(a, b Holding) int { return cmp.Compare(a.Member, b.Member) })
	}
	return holdings, nil
}
