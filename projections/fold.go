package projections

import (
	"errors"
	"fmt"

	"github.com/fundledger/fundledger/events"
)

// A Fold applies stored events to a state, one by one. The state that it began
// from is unaffected. It is not safe for concurrent use.
type Fold struct {
	state   State
	witness witness
}

// Fold returns a fold that continues from s.
func (s *State) Fold() *Fold { return &Fold{state: s.fork()} }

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
	r, target = r.Dealing(), target.Dealing()
	switch {
	case r.Type.Official():
		return s.office.take(r)
	case r.Type == events.Terms:
		s.amend(r.Plan)
		return nil
	case personal(r.Type):
		s.takePersonal(r.Seq, &r.Event)
		return nil
	case r.Type != events.Reversal:
		return s.eachLeg(&r.Event, func(leg *events.Event) error { return s.applyLeg(r, leg, &f.witness) })
	case personal(target.Type):
		s.undoPersonal(r.Seq, target.Seq, &target.Event)
		return nil
	default:
		return s.eachLeg(&target.Event, func(leg *events.Event) error {
			_, _, _, err := s.reverseLeg(r.Seq, target.Seq, leg)
			return err
		})
	}
}

func (s *State) applyLeg(r *events.Record, e *events.Event, w *witness) error {
	fund := s.fund(e.Fund)
	switch {
	case fund == nil:
		return fmt.Errorf("the plan has no fund %q", e.Fund)
	case (e.ToFund != "" || e.Type == events.Exchange || e.Type == events.Retire && fund.terms.accumulates()) && s.fund(e.ToFund) == nil:
		return fmt.Errorf("the plan has no fund %q", e.ToFund)
	case fund.frozen:
		return nil
	case e.Type == events.Strike:
		return s.restrike(fund, r, w)
	case e.Date < fund.terms.Start:
		return errors.New("it is dated before its fund's start")
	case fund.terms.accumulates() && (e.Type == events.Valuation || e.Type == events.Repricing || e.Type == events.LumpSum || e.Cost.Given()):
		return errors.New("it gives an accumulation fund a liability")
	case fund.terms.accumulates() && e.Type == events.Contribution && e.Member == "":
		return errors.New("it is an order with no member")
	default:
		_, _, err := fund.enter(s.entry(fund, r.Seq, e), e.Date, s.members.census)
		return err
	}
}

// reverseLeg cancels an event in one of its funds, and wherever its proceeds went.
func (s *State) reverseLeg(seq, target events.Seq, e *events.Event) (original, undo entry, matters bool, err error) {
	f := s.fund(e.Fund)
	if f == nil {
		return original, undo, false, fmt.Errorf("the plan has no fund %q", e.Fund)
	}
	original = s.entry(f, target, e)
	s.recall(seq, target, f, original.member)
	if !f.frozen {
		undo, matters, err = f.reverse(seq, original, e.Date)
	}
	return original, undo, matters, err
}

// storedFaults finds what no release could have accepted, and the fold could
// not survive.
func storedFaults(r, target *events.Record) error {
	switch {
	case r.Type == events.Terms && r.Plan == nil:
		return errors.New("it has no plan")
	case r.Type == events.Terms:
		return events.Refuse(r.Plan.Check()...).Err()
	case r.Member == "" && (personal(r.Type) || r.Type == events.Accrual || r.Type == events.LumpSum || r.Type >= events.Purchase && r.Type <= events.Recovery || r.Units.Given() && r.Type != events.Valuation):
		return errors.New("it has no member")
	case r.Type == events.Repricing && r.Amount.Sign() <= 0:
		return errors.New("its factor is not positive")
	case r.Type == events.DeathBenefit && r.Deceased == "":
		return errors.New("it follows from nobody's death")
	case r.Type != events.Reversal:
		return nil
	case target == nil || target.Seq != r.Target || r.Target >= r.Seq || target.Fund != r.Fund || !reversible(target.Type):
		return fmt.Errorf("it cannot reverse event %d", r.Target)
	default:
		return nil
	}
}

func reversible(t events.Type) bool { return personal(t) || hasRule(t) }

func (s *State) entry(f *fund, seq events.Seq, e *events.Event) entry {
	entry := rules[e.Type].entry(f.terms, e)
	entry.seq = seq
	entry.member = s.members.position(e.Member)
	if p := entry.life; p != nil {
		p.date = e.Date
		p.due = e.Due
		p.beneficiary = s.members.position(e.Beneficiary)
		p.deceased = s.members.position(e.Deceased)
		if to := s.fund(e.ToFund); to != nil {
			p.to = to.terms
		}
	}
	return entry
}

func (s *State) restrike(f *fund, r *events.Record, w *witness) error {
	switch {
	case r.Rules != rulesVersion:
		return fmt.Errorf("it uses version %d of the rules: %w", r.Rules, events.ErrNewerFormat)
	case r.Date <= f.closed:
		return fmt.Errorf("fund %s was already closed to %v", r.Fund, f.closed)
	case s.asOf != 0 && r.Date > s.asOf:
		f.frozen = true
		f.known = s.members.snapshot() // whatever is posted from here on takes effect after this strike
		return nil
	}
	p, err := f.walk(r.Date, s.members.census, 0, w)
	if err != nil {
		return err
	}
	value, err := p.strike(r.Seq)
	if err != nil {
		return err
	}
	if value.UnitValue.Cmp(r.UnitValue) != 0 {
		return fmt.Errorf("fund %s published %v for %v, but its events give %v", r.Fund, r.UnitValue, r.Date, value.UnitValue)
	}
	_, err = s.dispatch(p, r.First)
	return err
}
