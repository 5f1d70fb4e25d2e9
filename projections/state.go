package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// RulesVersion is the version of the formulas that this release strikes with.
const RulesVersion = books.RulesVersion

// A State is the books after some number of events. It never changes, and is
// safe for concurrent use. Its size follows members, open events, days, and deals
// in benefit units; it keeps no closed event.
type State struct{ books books.State }

// New returns the state before any event. With a date, its reports stop at the
// close of that day, whatever later events are applied.
func New(asOf events.Date) *State { return stateOf(books.New(asOf)) }

func stateOf(b *books.State) *State {
	if b == nil {
		return nil
	}
	return &State{books: *b}
}

// Current returns the same books, with reports that stop at today. Each fund is shown at
// today or at its last event, whichever is earlier, but always with its first open day. An
// as-of date overrides it, and 0 takes in all that is posted. It costs no replay.
func (s *State) Current(today events.Date) *State {
	current := *s
	current.books.Today = today
	return &current
}

// Size returns the number of events applied.
func (s *State) Size() events.Seq { return s.books.Size }

// Plan returns the latest terms, or the zero Plan before the first event.
func (s *State) Plan() events.Plan {
	if s.books.Plan == nil {
		return events.Plan{}
	}
	plan := *s.books.Plan
	plan.Funds = slices.Clone(plan.Funds)
	return plan
}

// Closed returns a fund's last strike, or the day before its start.
func (s *State) Closed(id events.FundID) events.Date {
	if f := s.books.Fund(id); f != nil {
		return f.Closed
	}
	return 0
}

// Unused reports whether a fund has never been struck and has had no event.
func (s *State) Unused(id events.FundID) bool {
	f := s.books.Fund(id)
	return f == nil || len(f.Strikes.Items) == 0 && len(f.Open) == 0 && !f.HasPositions()
}

// Enrolled reports whether the member is known.
func (s *State) Enrolled(id events.MemberID) bool { return s.books.Members.Enrolled(id) }

// OpenEvents returns the events that stand on an open day of a fund, or with ""
// of any. For a closed date it returns those of the first open day, where late events go.
// In a fund with a cut-off it adds the later days, where orders that missed it go.
func (s *State) OpenEvents(id events.FundID, date events.Date) []events.Seq {
	var found []events.Seq
	for _, f := range s.books.Funds {
		if id != "" && id != f.Terms.ID {
			continue
		}
		days := f.Open[len(f.Open.UpTo(date-1)):]
		if s.books.Plan.Schedule(f.Terms.ID).CutOff == "" {
			days = days.UpTo(max(date, f.Closed+1))
		}
		for i := range days {
			for entry := range days[i].Standing {
				found = append(found, entry.Seq)
			}
		}
	}
	return found
}
