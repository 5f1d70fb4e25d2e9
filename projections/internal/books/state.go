package books

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/access"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

// A State is the books after some number of events. It never changes, and is
// safe for concurrent use. Its size follows members, open events, days, and deals
// in benefit units; it keeps no closed event.
type State struct {
	AsOf    events.Date
	Size    events.Seq
	Plan    *events.Plan
	Funds   []*Fund // in order of id
	Members membership.Register
	Access  access.Registry

	Securities *securities.Book

	LastDeath   events.Date // the latest that was ever posted
	LastService events.Date // likewise, of a hire, a leaving or hours

	// Today, if set, is a day that reports do not pass. It is no part of the books, so
	// neither a fork nor a snapshot has it.
	Today         events.Date
	Rules         int  // the version in force
	HasOlderRules bool // some events were posted under an earlier one
	// HasCorrections is set once any event may have changed a closed period, or what is known of a member in one.
	HasCorrections bool
}

// New returns the state before any event. With a date, its reports stop at the
// close of that day, whatever later events are applied.
func New(asOf events.Date) *State {
	return &State{AsOf: asOf, Rules: 1, Securities: new(securities.Book)}
}

// Fund returns the fund with an id, or nil.
func (s *State) Fund(id events.FundID) *Fund {
	at, found := slices.BinarySearchFunc(s.Funds, id, func(f *Fund, id events.FundID) int { return cmp.Compare(f.Terms.ID, id) })
	if !found {
		return nil
	}
	return s.Funds[at]
}

// Fork returns a state that can be changed without changing s. The large parts
// are copied only when they are first written.
func (s *State) Fork() State {
	forked := *s
	forked.Today = 0
	forked.Members = s.Members.Fork()
	forked.Funds = make([]*Fund, len(s.Funds))
	for i, f := range s.Funds {
		forked.Funds[i] = f.Fork()
	}
	forked.Securities = s.Securities.Fork()
	forked.Link()
	return forked
}

// ChosenFunds returns the fund with the given id, or all funds for "".
func (s *State) ChosenFunds(id events.FundID) ([]*Fund, error) {
	if id == "" {
		return s.Funds, nil
	}
	if f := s.Fund(id); f != nil {
		return []*Fund{f}, nil
	}
	return nil, events.Refuse(s.UnknownFund(id, events.FieldFund))
}

// UnknownFund is the fault of a field that names no fund of the plan.
func (s *State) UnknownFund(id events.FundID, field events.Field) events.Fault {
	known := make([]string, len(s.Funds))
	for i, f := range s.Funds {
		known[i] = string(f.Terms.ID)
	}
	return events.Fault{
		Code:    events.UnknownFund,
		Field:   field.String(),
		Value:   string(id),
		Message: "not in the plan; use one of " + strings.Join(known, ", "),
	}
}

// CheckKnown refuses a report on a member that no event names.
func (s *State) CheckKnown(id events.MemberID) error {
	if _, known := s.Members.Indexes[id]; known || id == "" {
		return nil
	}
	cure := "fundledger log --type member lists those who are"
	if other := (&membership.LookAlikes{Register: &s.Members}).Like(id); other != "" {
		cure = fmt.Sprintf("did you mean %q?", other)
	}
	return events.Refuse(FaultAt(&events.Event{Member: id}, events.UnknownMember, events.FieldMember, "not enrolled; %s", cure))
}

// EachRecord visits the events behind these books, until an error.
func (s *State) EachRecord(log iter.Seq2[*events.Record, error], visit func(*events.Record) error) error {
	for record, err := range log {
		if err != nil || record.Seq > s.Size {
			return err
		}
		if err := visit(record); err != nil {
			return err
		}
	}
	return nil
}

// Clone lets go of the stored block that a record's text is part of.
func Clone[T ~string](text T) T { return T(strings.Clone(string(text))) }
