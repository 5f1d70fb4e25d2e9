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
	if err := s.checkKnown(id); err != nil {
		return nil, err
	}
	var holdings []Holding
	for _, f := range funds {
		books, err := s.view(f)
		if err != nil {
			return nil, err
		}
		held := books.held(id)
		holdings = slices.Grow(holdings, len(held))
		for _, h := range held {
			h.Value, err = events.MoneyFor(h.Units, f.value, f.terms.moneyPlaces, events.HalfUp)
			if err != nil {
				return nil, fmt.Errorf("fund %s, member %s: value: %w", f.terms.ID, h.Member, err)
			}
			holdings = append(holdings, h)
		}
	}
	return holdings, nil
}

// held returns each member's units, with any that they hold as a survivor.
func (p *period) held(only events.MemberID) []Holding {
	var each []Holding
	if only == "" {
		each = make([]Holding, 0, len(p.holdings))
	}
	for m, units := range p.holdings {
		if id := p.id(p.holder(member(m))); units.Sign() != 0 && (only == "" || id == only) {
			each = append(each, Holding{Fund: p.terms.ID, Member: id, Units: units.Show(p.terms.UnitPlaces), UnitValue: p.value})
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

// checkKnown refuses a report on a member that no event names.
func (s *State) checkKnown(id events.MemberID) error {
	if _, known := s.members.positions[id]; known || id == "" {
		return nil
	}
	cure := "fundledger log --type member lists those who are"
	if other := (&lookAlikes{roll: &s.members}).like(id); other != "" {
		cure = fmt.Sprintf("did you mean %q?", other)
	}
	return events.Refuse(faultAt(&events.Event{Member: id}, events.UnknownMember, events.FieldMember, "not enrolled; %s", cure))
}
