package books

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/vesting"
)

// takeEmployment applies a hire or a leaving.
func (s *State) takeEmployment(seq events.Seq, e *events.Event) {
	added := membership.Employment{Seq: seq, Date: e.Date, Employer: Clone(e.Employer), Leaves: e.Type == events.Leave}
	byDate := func(known membership.Employment, date events.Date) int { return cmp.Compare(known.Date, date) }
	s.changeService(e, func(p *membership.Person) {
		at, _ := slices.BinarySearchFunc(p.Employment, e.Date+1, byDate)
		p.Employment = slices.Insert(slices.Clone(p.Employment), at, added)
	})
}

func (s *State) undoEmployment(_, target events.Seq, e *events.Event) {
	s.changeService(e, func(p *membership.Person) {
		p.Employment = slices.DeleteFunc(slices.Clone(p.Employment), func(known membership.Employment) bool { return known.Seq == target })
	})
}

// takeCredit applies hours of work or of absence, or years that are brought in.
func (s *State) takeCredit(_ events.Seq, e *events.Event) { s.addCredit(e, creditOf(e)) }

func (s *State) undoCredit(_, _ events.Seq, e *events.Event) { s.addCredit(e, creditOf(e).Neg()) }

func creditOf(e *events.Event) events.Decimal { return cmp.Or(e.Hours, events.Decimal(e.Amount)) }

func (s *State) addCredit(e *events.Event, amount events.Decimal) {
	s.changeService(e, func(p *membership.Person) {
		p.Credits = &membership.Credit{Date: e.Date, Type: e.Type, Amount: amount, Earlier: p.Credits}
	})
}

func (s *State) changeService(e *events.Event, change func(*membership.Person)) {
	m := s.Members.IndexOf(e.Member)
	s.Members.Update(m, change)
	s.LastService = max(s.LastService, e.Date)
	if !s.Members.Person(m).HasLeft() {
		return
	}
	for _, f := range s.Funds {
		if !f.frozen && f.Terms.Vests() {
			f.reviewOn(m, e.Date)
		}
	}
}

// ServiceRules returns how the plan counts service now.
func (s *State) ServiceRules() *vesting.Rules {
	rules := &vesting.Rules{ServiceTerms: events.DefaultService(), YearStart: s.Plan.YearStart}
	if s.Plan.Accounts != nil {
		rules.ServiceTerms = s.Plan.Accounts.Service
	}
	for _, f := range s.Funds {
		rules.Schedules = append(rules.Schedules, f.Terms.service.Schedules...)
	}
	return rules
}

// ServiceDay returns the day at which reports count service: the as-of date, or the last that any event has reached, up to today.
func (s *State) ServiceDay() events.Date {
	if s.AsOf != 0 {
		return s.AsOf
	}
	day := min(s.LastService, cmp.Or(s.Today, events.MaxDate))
	for _, f := range s.Funds {
		if s.Today == 0 || f.Terms.Start <= s.Today {
			day = max(day, s.ViewDate(f))
		}
	}
	return day
}
