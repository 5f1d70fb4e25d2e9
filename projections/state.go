// Package projections says what events mean: unit values, holdings and
// liabilities. It is pure, with no clock, I/O, floats or map order, so the same
// events give the same figures everywhere. docs/formulas.md states the rules.
//
// Deciding and applying are separate. [State.Admit] decides whether a new batch
// is acceptable. [Fold.Apply] applies an accepted event and judges nothing, so a
// later release may refuse more without disowning an old log.
package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// RulesVersion is the version of the formulas that this release strikes with.
const RulesVersion = rulesVersion

// rulesVersion is stored with each strike. A change to any formula needs a new
// version, with the old one kept for the strikes that name it.
const rulesVersion = 1

// A State is the books after some number of events. It never changes, and is
// safe for concurrent use. Its size follows members, open events, days, and deals
// in benefit units; it keeps no closed event.
type State struct {
	asOf    events.Date
	size    events.Seq
	plan    *events.Plan
	funds   []*fund // in order of id
	members roll
	office  office

	lastDeath events.Date // the latest that was ever posted
}

// New returns the state before any event. With a date, its reports stop at the
// close of that day, whatever later events are applied.
func New(asOf events.Date) *State { return &State{asOf: asOf} }

// Size returns the number of events applied.
func (s *State) Size() events.Seq { return s.size }

// Plan returns the latest terms, or the zero Plan before the first event.
func (s *State) Plan() events.Plan {
	if s.plan == nil {
		return events.Plan{}
	}
	plan := *s.plan
	plan.Funds = slices.Clone(plan.Funds)
	return plan
}

// Closed returns a fund's last strike, or the day before its start.
func (s *State) Closed(id events.FundID) events.Date {
	if f := s.fund(id); f != nil {
		return f.closed
	}
	return 0
}

// Enrolled reports whether the member is known.
func (s *State) Enrolled(id events.MemberID) bool { return s.members.enrolled(id) }

// OpenEvents returns the events that stand on an open day of a fund, or with ""
// of any. For a closed date it returns those of the first open day, where late events go.
// In a fund with a cut-off it adds the later days, where orders that missed it go.
func (s *State) OpenEvents(id events.FundID, date events.Date) []events.Seq {
	var found []events.Seq
	for _, f := range s.funds {
		if id != "" && id != f.terms.ID {
			continue
		}
		days := f.open[len(f.open.upTo(date-1)):]
		if s.plan.Schedule(f.terms.ID).CutOff == "" {
			days = days.upTo(max(date, f.closed+1))
		}
		for i := range days {
			for entry := range days[i].standing {
				found = append(found, entry.seq)
			}
		}
	}
	return found
}

func (s *State) fund(id events.FundID) *fund {
	at, found := slices.BinarySearchFunc(s.funds, id, func(f *fund, id events.FundID) int { return cmp.Compare(f.terms.ID, id) })
	if !found {
		return nil
	}
	return s.funds[at]
}

// fork returns a state that can be changed without changing s. The large parts
// are copied only when they are first written.
func (s *State) fork() State {
	forked := *s
	forked.members.owned = false
	forked.funds = make([]*fund, len(s.funds))
	for i, f := range s.funds {
		forked.funds[i] = f.fork()
	}
	return forked
}
