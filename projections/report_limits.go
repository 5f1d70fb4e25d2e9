package projections

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/limits"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Limit is what was paid in for a member in a calendar year, against one of the yearly limits.
type Limit struct {
	Year    int             `json:"year"`
	Member  events.MemberID `json:"member"`
	Limit   string          `json:"limit"` // deferrals, additions or roth_catch_up
	PaidIn  events.Money    `json:"paid_in"`
	Allowed events.Money    `json:"allowed"`
	Excess  events.Money    `json:"excess"` // negative if there is room left
}

// Limits holds each member's contributions of a calendar year against its limits, by member. A
// contribution counts in the year of its own date, whether or not it has dealt.
func (s *State) Limits(year int, log iter.Seq2[*events.Record, error]) ([]Limit, error) {
	plan := s.Plan()
	allowed, err := limits.ForYear(&plan, year)
	if err != nil {
		return nil, err
	}
	if plan.Accounts == nil || plan.Accounts.Sources == nil {
		return nil, events.Refuse(events.Faultf(events.BadTerms, "", "the limits go by source, and the plan names none; amend it to add sections such as [sources.employee]"))
	}
	people := &s.books.Members
	paid := make([]limits.PaidIn, len(people.IDs))
	err = s.eachStanding(log, func(r *events.Record) {
		if m, known := people.Indexes[r.Member]; known {
			addPaidIn(&paid[m], &r.Event, plan.Accounts, year)
		}
	})
	var rows []Limit
	for m := range membership.Index(len(paid)) {
		if !s.isPerson(m) || paid[m].Deferrals.Sign() == 0 && paid[m].Others.Sign() == 0 {
			continue
		}
		if birth := people.DetailsOn(m, events.MaxDate).Birth; birth != 0 {
			paid[m].Age = year - birth.Time().Year()
		}
		for _, test := range limits.Tests(&allowed, &paid[m]) {
			paidIn := test.PaidIn.Show(plan.MoneyPlaces)
			rows = append(rows, Limit{year, people.ID(m), string(test.Kind), paidIn, test.Allowed.Show(plan.MoneyPlaces), paidIn.Sub(test.Allowed)})
		}
	}
	slices.SortStableFunc(rows, func(a, b Limit) int { return cmp.Compare(a.Member, b.Member) })
	return rows, err
}

func addPaidIn(paid *limits.PaidIn, e *events.Event, accounts *events.AccountTerms, year int) {
	source := accounts.Source(e.Source)
	switch in := e.Date.Time().Year(); {
	case e.Type == events.Hours && e.Pay.Given() && in == year-1:
		paid.PayBefore = paid.PayBefore.Add(e.Pay)
	case in != year:
	case e.Type == events.Hours && e.Pay.Given():
		paid.Pay = paid.Pay.Add(e.Pay)
	case e.Type != events.Contribution || source == nil || source.CountsAs == events.Rollover:
	case source.CountsAs == events.Addition:
		paid.Others = paid.Others.Add(e.Amount)
	default:
		paid.Deferrals = paid.Deferrals.Add(e.Amount)
		if source.Tax == events.Roth {
			paid.Roth = paid.Roth.Add(e.Amount)
		}
	}
}

// eachStanding visits the events behind these books that have not been reversed, up to any as-of date. It reads the log twice.
func (s *State) eachStanding(log iter.Seq2[*events.Record, error], visit func(*events.Record)) error {
	reversed := map[events.Seq]bool{}
	if s.books.Size == 0 {
		return nil
	}
	err := s.books.EachRecord(log, func(r *events.Record) error {
		if r.Type == events.Reversal {
			reversed[r.Target] = true
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.books.EachRecord(log, func(r *events.Record) error {
		if !reversed[r.Seq] && (s.books.AsOf == 0 || r.Date <= s.books.AsOf) {
			visit(r)
		}
		return nil
	})
}
