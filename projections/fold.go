package projections

import (
	"errors"
	"fmt"

	"github.com/fundledger/fundledger/events"
)

// A Fold applies stored events to a state, one by one. The state that it began
// from is unaffected. It is not safe for concurrent use.
type Fold struct{ state State }

// Fold returns a fold that continues from s.
func (s *State) Fold() *Fold { return &Fold{s.fork()} }

// State returns the state so far. The fold can go on without changing it.
func (f *Fold) State() *State {
	done := f.state
	f.state = done.fork()
	return &done
}

// Apply takes the log's next record, and with a reversal the record that it
// cancels. A strike is worked out afresh and must give the stored unit value.
// After an error the fold is of no use.
func (f *Fold) Apply(r, target *events.Record) error {
	s := &f.state
	if r.Seq != s.size+1 {
		return fmt.Errorf("out of order: event %d was expected", s.size+1)
	}
	s.size = r.Seq
	if faults := storedFaults(r, target); faults != nil {
		return faults
	}
	switch {
	case r.Type == events.Terms:
		s.amend(r.Plan)
		return nil
	case r.Type == events.Member:
		s.members.enrol(r.Member, +1)
		return nil
	case r.Type == events.Reversal && target.Type == events.Member:
		s.members.enrol(target.Member, -1)
		return nil
	}
	fund := s.fund(r.Fund)
	switch {
	case fund == nil:
		return fmt.Errorf("the plan has no fund %q", r.Fund)
	case fund.frozen:
	case r.Type == events.Strike:
		return s.restrike(fund, r)
	case r.Date < fund.terms.Start && r.Type != events.Reversal:
		return errors.New("it is dated before its fund's start")
	case r.Type == events.Reversal:
		_, _, err := fund.reverse(r.Seq, s.entry(fund, target.Seq, &target.Event), target.Date)
		return err
	case fund.terms.accumulates() && (r.Type == events.Valuation || r.Cost.Given()):
		return errors.New("it gives an accumulation fund a liability")
	case fund.terms.accumulates() && r.Type == events.Contribution && r.Member == "":
		return errors.New("it is an order with no member")
	default:
		fund.enter(s.entry(fund, r.Seq, &r.Event), r.Date)
	}
	return nil
}

// storedFaults finds what no release could have accepted, and the fold could
// not survive.
func storedFaults(r, target *events.Record) error {
	switch {
	case r.Type == events.Terms && r.Plan == nil:
		return errors.New("it has no plan")
	case r.Type == events.Terms:
		return events.Refuse(r.Plan.Check()...).Err()
	case r.Member == "" && (r.Type == events.Member || r.Type == events.Accrual || r.Units.Given() && r.Type != events.Valuation):
		return errors.New("it has no member")
	case r.Type != events.Reversal:
		return nil
	case target == nil || target.Seq != r.Target || r.Target >= r.Seq || target.Fund != r.Fund || !reversible(target.Type):
		return fmt.Errorf("it cannot reverse event %d", r.Target)
	default:
		return nil
	}
}

func reversible(t events.Type) bool { return t == events.Member || hasRule(t) }

func (s *State) entry(f *fund, seq events.Seq, e *events.Event) entry {
	entry := rules[e.Type].entry(f.terms, e)
	entry.seq, entry.member = seq, s.members.position(e.Member)
	return entry
}

func (s *State) restrike(f *fund, r *events.Record) error {
	switch {
	case r.Rules != rulesVersion:
		return fmt.Errorf("it uses version %d of the rules: %w", r.Rules, events.ErrNewerFormat)
	case r.Date <= f.closed:
		return fmt.Errorf("fund %s was already closed to %v", r.Fund, f.closed)
	case s.asOf != 0 && r.Date > s.asOf:
		f.frozen = true // whatever is posted from here on takes effect after this strike
		return nil
	}
	p, err := f.walk(r.Date)
	if err != nil {
		return err
	}
	value, err := p.strike(r.Seq)
	if err == nil && value.UnitValue.Cmp(r.UnitValue) != 0 {
		err = fmt.Errorf("fund %s published %v for %v, but its events give %v", r.Fund, r.UnitValue, r.Date, value.UnitValue)
	}
	return err
}
