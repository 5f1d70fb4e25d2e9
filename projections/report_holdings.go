package projections

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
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
	funds, err := s.books.ChosenFunds(fund)
	if err != nil {
		return nil, err
	}
	if err := s.books.CheckKnown(id); err != nil {
		return nil, err
	}
	var holdings []Holding
	for _, f := range funds {
		view, err := s.books.View(f)
		if err != nil {
			return nil, err
		}
		held := holdingsIn(view, id)
		holdings = slices.Grow(holdings, len(held))
		for _, h := range held {
			h.Value, err = events.MoneyFor(h.Units, h.UnitValue, f.Terms.MoneyPlaces, events.HalfUp)
			if err != nil {
				return nil, fmt.Errorf("fund %s, member %s: value: %w", f.Terms.ID, h.Member, err)
			}
			holdings = append(holdings, h)
		}
	}
	return holdings, nil
}

// holdingsIn returns each member's units, with any that they hold as a survivor.
func holdingsIn(p *books.Period, only events.MemberID) []Holding {
	var each []Holding
	if only == "" {
		each = make([]Holding, 0, len(p.Holdings))
	}
	for m, units := range p.Holdings {
		if id := p.Members.ID(p.Holder(membership.Index(m))); units.Sign() != 0 && (only == "" || id == only) {
			each = append(each, Holding{Fund: p.Terms.ID, Member: id, Units: units.Show(p.Terms.UnitPlaces), UnitValue: p.Value})
		}
	}
	slices.SortFunc(each, func(a, b Holding) int { return cmp.Compare(a.Member, b.Member) })
	merged := each[:0]
	for _, h := range each {
		if last := len(merged) - 1; last >= 0 && merged[last].Member == h.Member {
			merged[last].Units = merged[last].Units.Add(h.Units)
		} else {
			merged = append(merged, h)
		}
	}
	return merged
}
