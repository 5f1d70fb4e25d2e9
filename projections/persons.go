package projections

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A Member is what the ledger knows of someone who is enrolled.
type Member struct {
	ID          events.MemberID   `json:"member"`
	BirthDate   events.Date       `json:"birth_date,omitzero"`
	Sex         events.Sex        `json:"sex,omitzero"`
	Beneficiary events.MemberID   `json:"beneficiary,omitzero"`
	Allocation  events.Allocation `json:"allocation,omitzero"`
	Died        events.Date       `json:"died,omitzero"`
}

// Members returns those whose ids contain a text, in any case, by id.
func (s *State) Members(containing string) (found []Member) {
	day := cmp.Or(s.asOf, events.MaxDate)
	containing = strings.ToLower(containing)
	for at, id := range s.members.ids {
		m := member(at)
		if s.members.enrolments[m] > 0 && strings.Contains(strings.ToLower(string(id)), containing) {
			d := s.members.detailsOn(m, day)
			found = append(found, Member{id, d.birth, d.sex, s.members.id(d.beneficiary), d.allocation, s.members.diedBy(m, day)})
		}
	}
	slices.SortFunc(found, func(a, b Member) int { return cmp.Compare(a.ID, b.ID) })
	return found
}
