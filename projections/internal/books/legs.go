package books

import (
	"github.com/fundledger/fundledger/events"
)

// HasLegs reports whether an event is more than one entry: a contribution that a member divides,
// an accrual or retirement that is partly fixed, a rebalance, or a split of several funds or days.
func HasLegs(e *events.Event) bool {
	return e.Allocation != "" || e.Type == events.SplitOrder && (e.Fund == "" || IsValuedEarlier(e))
}

// Legs returns what such an event is in each fund.
func (s *State) Legs(e *events.Event) []events.Event {
	switch e.Type {
	case events.Rebalance:
		return s.inEachSavingsFund(e)
	case events.SplitOrder:
		return s.splitLegs(e)
	default:
		return s.allocatedLegs(e)
	}
}

func (s *State) inEachSavingsFund(e *events.Event) (legs []events.Event) {
	for _, f := range s.Funds {
		if f.Terms.Accumulates() && f.Terms.Start <= e.Date {
			legs = append(legs, *e)
			legs[len(legs)-1].Fund = f.Terms.ID
		}
	}
	return legs
}

// splitLegs returns a split's order in each fund, after the leg that notes its award.
func (s *State) splitLegs(e *events.Event) (legs []events.Event) {
	orders := []events.Event{*e}
	switch {
	case e.Allocation != "":
		orders = s.allocatedLegs(e)
	case e.Fund == "":
		orders = s.inEachSavingsFund(e)
	}
	for _, order := range orders {
		order.ToMember = e.ToMember
		order.ValuedOn = e.ValuedOn
		if f := s.Fund(order.Fund); IsValuedEarlier(e) && f != nil && f.Terms.Start <= e.ValuedOn+1 {
			award := order
			award.Date = e.ValuedOn + 1
			award.ToMember = ""
			legs = append(legs, award)
		}
		legs = append(legs, order)
	}
	return legs
}

func (s *State) allocatedLegs(e *events.Event) []events.Event {
	parts := e.Allocation.Parts()
	amounts := events.Split(e.Amount, parts, s.Plan.MoneyPlaces)
	costs := events.Split(e.Cost, parts, s.Plan.MoneyPlaces)
	legs := make([]events.Event, 0, len(parts))
	if e.Type == events.Retire {
		legs = append(legs, *e)
		legs[0].Allocation = ""
	}
	for i, part := range parts {
		leg := events.Event{Type: e.Type, Date: e.Date, Fund: part.Fund, Member: e.Member, Amount: amounts[i], Source: e.Source, CashDate: e.CashDate}
		f := s.Fund(part.Fund)
		switch {
		case e.Type == events.Retire && part.Fund == e.Fund, e.Type != events.Retire && leg.Amount.Sign() == 0 && costs[i].Sign() == 0:
			continue
		case e.Type == events.Retire:
			// The allocation marks it as following the other fund's retirement.
			leg.Amount = events.Money{}
			leg.Form = e.Form
			leg.Beneficiary = e.Beneficiary
			leg.Allocation = e.Allocation
		case e.Cost.Given():
			leg.Cost = costs[i]
		case e.Type == events.Contribution && f != nil && !f.Terms.Accumulates():
			leg.Type = events.Purchase // or the member's money would buy nothing
		}
		legs = append(legs, leg)
	}
	return legs
}

// EachLeg visits an event in each of its funds, until an error.
func (s *State) EachLeg(e *events.Event, visit func(*events.Event) error) error {
	if !HasLegs(e) || s.Plan == nil {
		return visit(e)
	}
	legs := s.Legs(e)
	for i := range legs {
		if err := visit(&legs[i]); err != nil {
			return err
		}
	}
	return nil
}

// Fill returns an event with what the terms and the member's details of its date make of
// it: an accrual's amount, and the allocation between funds. It returns the same event if
// there is nothing to fill in. A contribution that names no fund may be left without an allocation.
func (s *State) Fill(given *events.Event) (*events.Event, events.Filled) {
	var filled events.Filled
	f := s.Fund(given.Fund)
	if f == nil {
		if given.Allocation != "" || given.Type != events.Contribution {
			return given, filled
		}
		e := *given
		e.Allocation = s.Members.DetailsOn(s.Members.IndexOf(e.Member), e.Date).Allocation
		return &e, filled.With(events.FieldAllocation)
	}
	if !Rules[given.Type].SharedWithFixedFund {
		return given, filled
	}
	t := f.TermsOn(given.Date)
	if f.underRules1() {
		t = f.Terms
	}
	e := *given
	if e.Type == events.Accrual && !e.Amount.Given() {
		e.Amount = t.Earned(&e)
		filled = filled.With(events.FieldAmount)
	}
	if t.FixedShare.Sign() > 0 {
		variable := events.Part{Fund: e.Fund, Share: Whole.Sub(t.FixedShare)}
		e.Allocation, _ = events.NewAllocation(variable, events.Part{Fund: t.FixedFund, Share: t.FixedShare}) // of checked terms
		filled = filled.With(events.FieldAllocation)
	}
	if filled == 0 {
		return given, filled
	}
	return &e, filled
}
