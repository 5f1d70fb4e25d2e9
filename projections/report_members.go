package projections

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Member is what the ledger knows of someone who is enrolled.
type Member struct {
	ID          events.MemberID   `json:"member"`
	BirthDate   events.Date       `json:"birth_date,omitzero"`
	Sex         events.Sex        `json:"sex,omitzero"`
	Beneficiary events.MemberID   `json:"beneficiary,omitzero"`
	Allocation  events.Allocation `json:"allocation,omitzero"`
	Died        events.Date       `json:"died,omitzero"`

	Hired     events.Date `json:"hired,omitzero"`     // last
	Left      events.Date `json:"left,omitzero"`      // since then
	Employers string      `json:"employers,omitzero"` // separated by semicolons

	// Beneficiaries lists them with their shares, as "S=0.6;K=0.4", if there are several.
	Beneficiaries string `json:"beneficiaries,omitzero"`
}

// Members returns those whose ids contain a text, in any case, by id.
func (s *State) Members(containing string) (found []Member) {
	day := cmp.Or(s.books.AsOf, events.MaxDate)
	containing = strings.ToLower(containing)
	for at, id := range s.books.Members.IDs {
		m := membership.Index(at)
		if s.isPerson(m) && strings.Contains(strings.ToLower(string(id)), containing) {
			d := s.books.Members.DetailsOn(m, day)
			found = append(found, Member{ID: id, BirthDate: d.Birth, Sex: d.Sex, Beneficiary: s.books.Members.ID(d.Beneficiary), Allocation: d.Allocation, Died: s.books.Members.DiedBy(m, day)})
			found[len(found)-1].addEmployment(s.books.Members.Person(m), cmp.Or(s.books.AsOf, s.books.Today, day))
			if d.Share.Given() && d.Beneficiary == membership.None {
				found[len(found)-1].Beneficiaries = s.sharesOf(m, day)
			}
		}
	}
	slices.SortFunc(found, func(a, b Member) int { return cmp.Compare(a.ID, b.ID) })
	return found
}

// isPerson reports whether a number is that of someone who is enrolled, and not of the forfeiture account.
func (s *State) isPerson(m membership.Index) bool {
	return s.books.Members.Enrolments[m] > 0 && m != s.books.Funds[0].PlanAccount
}

func (m *Member) addEmployment(person *membership.Person, day events.Date) {
	if spells := person.Spells(day); spells != nil {
		m.Hired = spells[len(spells)-1].Hired.Date
		m.Left = spells[len(spells)-1].Left.Date
	}
	for _, employer := range person.EmployersOn(day) {
		m.Employers = strings.TrimPrefix(m.Employers+";"+string(employer), ";")
	}
}

func (s *State) sharesOf(m membership.Index, day events.Date) string {
	var named []string
	for _, b := range s.books.Members.BeneficiariesOn(m, day) {
		named = append(named, string(s.books.Members.ID(b.Member))+"="+b.Share.Show(0).String())
	}
	return strings.Join(named, ";")
}

// OnHold reports whether a person's payments are held, at the as-of date or else today.
func (s *State) OnHold(id events.MemberID) bool {
	m, known := s.books.Members.Indexes[id]
	return known && s.books.Members.HeldOn(m, cmp.Or(s.books.AsOf, s.books.Today, events.MaxDate))
}
