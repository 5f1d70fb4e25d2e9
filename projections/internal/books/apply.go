package books

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Fold applies stored events to a state, one by one. The state that it began
// from is unaffected. It is not safe for concurrent use.
type Fold struct {
	Books    State
	Observer Observer
}

// Fold returns a fold that continues from s.
func (s *State) Fold() *Fold { return &Fold{Books: s.Fork()} }

// State returns the state so far. The fold can go on without changing it.
func (f *Fold) State() *State {
	done := f.Books
	f.Books = done.Fork()
	return &done
}

// Apply takes the log's next record, and with a reversal the record that it
// cancels. A strike is worked out afresh and must give the stored unit value.
// After an error the fold is of no use.
func (f *Fold) Apply(r, target *events.Record) error {
	s := &f.Books
	if r.Seq != s.Size+1 {
		return fmt.Errorf("out of order: event %d was expected", s.Size+1)
	}
	if r.Rules > RulesVersion {
		return fmt.Errorf("it uses version %d of the rules: %w", r.Rules, events.ErrNewerFormat)
	}
	s.Adopt(r.Rules)
	s.Size = r.Seq
	if faults := storedFaults(r, target); faults != nil {
		return faults
	}
	r = r.Dealing()
	target = target.Dealing()
	s.NoteCorrection(&r.Event, r.Late != "")
	switch {
	case r.Type.Has(events.OfPayroll): // package payroll follows these
		return nil
	case r.Type.Official():
		return s.Access.Apply(r)
	case r.Type == events.Correction:
		return s.Correct(r.Seq, &r.Event, r.Sets)
	case r.Type == events.Terms && r.Late != "":
		s.AmendFrom(r.Plan, r.Date)
		return nil
	case r.Type == events.Terms:
		s.Amend(r.Plan)
		return nil
	case r.Type.Has(events.MarketData), r.Type == events.Reversal && target.Type.Has(events.MarketData):
		return s.takeMarketData(r, target)
	case r.Type == events.Checked:
		return nil
	case r.Type == events.Strike:
		err := s.applyLeg(r, &r.Event, &f.Observer)
		s.Securities.Close(r.Fund, r.Date) // in an as-of view too, so that it forgets what the real books did
		return err
	case r.Type.Has(events.AboutMember):
		MemberRules[r.Type].Take(s, r.Seq, &r.Event)
		return nil
	case r.Type != events.Reversal:
		return s.EachLeg(&r.Event, func(leg *events.Event) error { return s.applyLeg(r, leg, &f.Observer) })
	case r.Sets != "": // a second reversal, which only a restatement reads
		return nil
	case target.Type.Has(events.AboutMember):
		MemberRules[target.Type].Undo(s, r.Seq, target.Seq, &target.Event)
		return nil
	default:
		s.CancelRefiled(target.Seq, &target.Event)
		return s.EachLeg(&target.Event, func(leg *events.Event) error {
			_, _, _, err := s.Reverse(r.Seq, target.Seq, leg)
			return err
		})
	}
}

// NoteCorrection comes before each event, and notes whether it may change what a strike has closed.
func (s *State) NoteCorrection(e *events.Event, late bool) {
	switch {
	case late, e.Type == events.Reversal, e.Type == events.Correction, e.Source == events.Restatement:
		s.HasCorrections = true
	case e.Type == events.Member && Describes(e) && s.Members.Enrolled(e.Member):
		s.HasCorrections = true
	case RuleOf(e.Type).FollowsStrike && s.Fund(e.Fund) != nil && e.Date <= s.Fund(e.Fund).Closed:
		s.HasCorrections = true
	case e.Type == events.Death && slices.ContainsFunc(s.Funds, func(f *Fund) bool { return e.Date <= f.Closed }):
		s.HasCorrections = true
	}
}

func (s *State) applyLeg(r *events.Record, e *events.Event, w *Observer) error {
	fund := s.Fund(e.Fund)
	switch {
	case fund == nil:
		return fmt.Errorf("the plan has no fund %q", e.Fund)
	case (e.ToFund != "" || e.Type.Needs(events.FieldToFund) || e.Type == events.Retire && fund.Terms.Accumulates()) && s.Fund(e.ToFund) == nil:
		return fmt.Errorf("the plan has no fund %q", e.ToFund)
	case fund.frozen:
		return nil
	case e.Type == events.Strike:
		return s.restrike(fund, r, w)
	case e.Date < fund.Terms.Start:
		return errors.New("it is dated before its fund's start")
	case fund.Terms.Accumulates() && (Rules[e.Type].BenefitFundOnly || e.Cost.Given()):
		return errors.New("it gives an accumulation fund a liability")
	case fund.Terms.Accumulates() && e.Type == events.Contribution && e.Member == "":
		return errors.New("it is an order with no member")
	default:
		_, _, err := s.File(fund, r.Seq, e)
		return err
	}
}

// storedFaults finds what no release could have accepted, and the fold could
// not survive.
func storedFaults(r, target *events.Record) error {
	switch {
	case r.Type == events.Terms && r.Plan == nil:
		return errors.New("it has no plan")
	case r.Type == events.Terms:
		return events.Refuse(r.Plan.Check()...).Err()
	case r.Member == "" && (r.Type.Needs(events.FieldMember) || r.Units.Given() && r.Type != events.Valuation):
		return errors.New("it has no member")
	case r.Type == events.Repricing && r.Amount.Sign() <= 0:
		return errors.New("its factor is not positive")
	case r.Type == events.SplitOrder && r.ToMember == "", r.Type == events.Rebalance && r.Allocation == "":
		return errors.New("it does not say where the units go")
	case r.Type == events.DeathBenefit && r.Deceased == "":
		return errors.New("it follows from nobody's death")
	case r.Type != events.Reversal:
		return nil
	case target == nil || target.Seq != r.Target || r.Target >= r.Seq || target.Fund != r.Fund || target.Type.Has(events.Final):
		return fmt.Errorf("it cannot reverse event %d", r.Target)
	default:
		return nil
	}
}

// EntryFor reduces an event to what it does in a fund.
func (s *State) EntryFor(f *Fund, seq events.Seq, e *events.Event) Entry {
	entry := Rules[e.Type].Entry(f.Terms, e)
	entry.Seq = seq
	entry.Timed = e.CashDate != 0
	entry.Member = s.Members.IndexOf(e.Member)
	if f.Sources != nil && f.Terms.Accumulates() {
		entry.Source = f.sourceNamed(e.Source)
	}
	if p := entry.Pension; p != nil {
		p.Date = e.Date
		p.due = e.Due
		p.Beneficiary = s.Members.IndexOf(cmp.Or(e.Beneficiary, e.ToMember))
		p.Deceased = s.Members.IndexOf(cmp.Or(e.Deceased, e.FromMember))
		if to := s.Fund(e.ToFund); to != nil {
			p.To = to.Terms
		}
	}
	return entry
}

// restrike works a stored strike out afresh, and holds it against the stored unit value.
func (s *State) restrike(f *Fund, r *events.Record, w *Observer) error {
	switch {
	case r.Rules != s.Rules:
		return fmt.Errorf("it uses version %d of the rules, and version %d is in force", r.Rules, s.Rules)
	case r.Date <= f.Closed:
		return fmt.Errorf("fund %s was already closed to %v", r.Fund, f.Closed)
	case s.AsOf != 0 && r.Date > s.AsOf:
		f.frozen = true
		f.membersWhenFrozen = s.Members.Frozen() // whatever is posted from here on takes effect after this strike
		s.keepSecurities()
		return nil
	}
	p, err := f.Walk(r.Date, s.Members.View, 0, w)
	if err != nil {
		return err
	}
	value, err := p.Strike(r.Seq)
	if err != nil {
		return err
	}
	if value.UnitValue.Cmp(r.UnitValue) != 0 {
		return fmt.Errorf("fund %s published %v for %v, but its events give %v", r.Fund, r.UnitValue, r.Date, value.UnitValue)
	}
	_, err = s.SendTransfers(p, r.First)
	return err
}
