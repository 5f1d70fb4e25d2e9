package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/vesting"
)

// A ServiceYear is one plan year of a member's.
type ServiceYear struct {
	Member events.MemberID `json:"member"`
	Year   int             `json:"year"` // in which it begins
	Hours  events.Decimal  `json:"hours"`
	Status string          `json:"status"` // service, break or neither
	Years  int             `json:"years"`  // of service, at its end or so far
}

// ServiceYears returns every plan year since each member's hire, up to the last that any event has reached. An empty member means all.
func (s *State) ServiceYears(id events.MemberID) ([]ServiceYear, error) {
	if err := s.books.CheckKnown(id); err != nil || s.books.Plan == nil {
		return nil, err
	}
	rules := s.books.ServiceRules()
	day := s.books.ServiceDay()
	if end := rules.YearStart.In(vesting.PlanYear(rules.YearStart, day)+1) - 1; s.books.AsOf == 0 && end < s.books.Today && rules.Method == events.ByHours {
		day = end // the year is over, though nothing was posted for its last day
	}
	var rows []ServiceYear
	people := &s.books.Members
	for m := range membership.Index(len(people.People)) {
		if id != "" && people.ID(m) != id {
			continue
		}
		until := cmp.Or(people.DiedBy(m, day), day)
		for _, year := range rules.ByYear(people.Person(m), people.DetailsOn(m, day).Birth, until) {
			rows = append(rows, ServiceYear{people.ID(m), year.Year, year.Hours.Show(0), string(year.Status), year.Years})
		}
	}
	slices.SortStableFunc(rows, func(a, b ServiceYear) int { return cmp.Compare(a.Member, b.Member) })
	return rows, nil
}
