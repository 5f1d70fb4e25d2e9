package projections

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// An EmployerPeriod is what one employer paid in for one pay period.
type EmployerPeriod struct {
	Employer events.EmployerID `json:"employer"` // empty for contributions whose employer is not known
	From     events.Date       `json:"from"`
	To       events.Date       `json:"to"`
	Status   string            `json:"status"`   // paid, missing, or open while the period has not ended
	Employed int               `json:"employed"` // at some time in the period
	Members  int               `json:"members"`  // for whom it paid
	Amount   events.Money      `json:"amount"`
	BySource string            `json:"by_source,omitzero"`        // as "employee=300.00;employer=150.00"
	Credit   events.Money      `json:"from_forfeitures,omitzero"` // the part that the forfeiture account met
}

// Employers returns, by employer, each pay period in which it paid anything or had members at work. The periods
// are those that touch the days from one date, which may be 0, to the last that any event has reached. A
// contribution that names no employer is that of its member's only one.
func (s *State) Employers(from events.Date, log iter.Seq2[*events.Record, error]) ([]EmployerPeriod, error) {
	if s.books.Plan == nil {
		return nil, nil
	}
	r := employerReport{plan: s.books.Plan, from: from, to: s.books.ServiceDay(), periods: map[employerDay]*employerTally{}}
	people := &s.books.Members
	err := s.eachStanding(log, func(record *events.Record) {
		if record.Type != events.Contribution {
			return
		}
		m, known := people.Indexes[record.Member]
		employer := books.Clone(record.Employer)
		if employer == "" && known {
			employer = employerOf(people.Person(m), record.Date)
		}
		r.addContribution(employer, &record.Event)
	})
	r.from = max(from, slices.MinFunc(s.books.Plan.Funds, func(a, b events.Fund) int { return cmp.Compare(a.Start, b.Start) }).Start)
	for m := range membership.Index(len(people.People)) {
		r.addEmployment(people.Person(m))
	}
	return r.rows(), err
}

// employerOf returns a member's one employer on a day, or the last one for a leaver's final pay.
func employerOf(person *membership.Person, day events.Date) events.EmployerID {
	employers := person.EmployersOn(day)
	if left := person.LeftBy(day); left.Date != 0 {
		employers = append(person.EmployersOn(left.Date-1), left.Employer)[:1]
	}
	if len(employers) != 1 {
		return ""
	}
	return employers[0]
}

type employerReport struct {
	plan     *events.Plan
	from, to events.Date
	periods  map[employerDay]*employerTally // by their first days
}

type employerDay struct {
	employer events.EmployerID
	day      events.Date
}

type employerTally struct {
	EmployerPeriod
	paidFor  map[events.MemberID]bool
	bySource map[string]events.Money
	counted  *membership.Person // the last one who was employed in it
}

// periodOf returns the tally of the pay period that holds a day.
func (r *employerReport) periodOf(employer events.EmployerID, day events.Date) *employerTally {
	terms := cmp.Or(r.plan.Contributions.Employer(employer), &events.EmployerTerms{PayrollsPerYear: 12})
	from, to := payPeriod(terms, day)
	key := employerDay{employer, from}
	if r.periods[key] == nil {
		period := EmployerPeriod{Employer: employer, From: from, To: to, Amount: events.Money{}.Show(r.plan.MoneyPlaces)}
		r.periods[key] = &employerTally{EmployerPeriod: period, paidFor: map[events.MemberID]bool{}, bySource: map[string]events.Money{}}
	}
	return r.periods[key]
}

// payPeriod returns the first and last days of a period. One of weeks ends on its pay day, and half a month on the 15th or the last.
func payPeriod(terms *events.EmployerTerms, day events.Date) (from, to events.Date) {
	year, month, number := day.Time().Date()
	switch perYear := terms.PayrollsPerYear; {
	case perYear > 24:
		length := events.Date(364 / perYear)
		to = day + ((terms.FirstPayDay-day)%length+length)%length
		return to - length + 1, to
	case perYear == 24 && number <= 15:
		return events.NewDate(year, month, 1), events.NewDate(year, month, 15)
	case perYear == 24:
		return events.NewDate(year, month, 16), events.NewDate(year, month+1, 1) - 1
	default:
		months := time.Month(12 / perYear)
		first := month - (month-1)%months
		return events.NewDate(year, first, 1), events.NewDate(year, first+months, 1) - 1
	}
}

func (r *employerReport) addContribution(employer events.EmployerID, e *events.Event) {
	t := r.periodOf(employer, e.Date)
	r.to = max(r.to, e.Date)
	if e.Member == events.ForfeitureAccount {
		t.Credit = t.Credit.Sub(e.Amount)
		return
	}
	t.Amount = t.Amount.Add(e.Amount)
	t.bySource[books.Clone(e.Source)] = t.bySource[e.Source].Add(e.Amount)
	if e.Member != "" {
		t.paidFor[books.Clone(e.Member)] = true
	}
}

// addEmployment counts a member in each period of each employer's in which they worked.
func (r *employerReport) addEmployment(person *membership.Person) {
	last := min(r.to, cmp.Or(person.Died, r.to))
	for i, change := range person.Employment {
		until := last
		if i+1 < len(person.Employment) {
			until = min(person.Employment[i+1].Date, last)
		}
		for _, employer := range person.EmployersOn(change.Date) {
			for day := max(change.Date, r.from); day <= until; {
				t := r.periodOf(employer, day)
				if t.counted != person {
					t.counted = person
					t.Employed++
				}
				day = t.To + 1
			}
		}
	}
}

func (r *employerReport) rows() (rows []EmployerPeriod) {
	for _, t := range r.periods { // sorted below
		row := t.EmployerPeriod
		row.Members = len(t.paidFor)
		switch {
		case row.To < r.from:
			continue
		case len(t.bySource) > 0:
			row.Status = "paid"
		case row.To > r.to:
			row.Status = "open"
		default:
			row.Status = "missing"
		}
		var parts []string
		for _, source := range slices.Sorted(maps.Keys(t.bySource)) {
			if source != "" {
				parts = append(parts, source+"="+t.bySource[source].Show(r.plan.MoneyPlaces).String())
			}
		}
		row.BySource = strings.Join(parts, ";")
		rows = append(rows, row)
	}
	slices.SortFunc(rows, func(a, b EmployerPeriod) int {
		return cmp.Or(cmp.Compare(a.Employer, b.Employer), cmp.Compare(a.From, b.From))
	})
	return rows
}
