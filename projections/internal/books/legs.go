package books

import (
	"github.com/fundledger/fundledger/events"
)

// Legs returns what an event is in each fund. Only one with an allocation is in
// several: a contribution that a member divides, or an accrual or retirement that
// is partly fixed.
func (s *State) Legs(e *events.Event) []events.Event {
	parts := e.Allocation.Parts()
	amounts := events.Split(e.Amount, parts, s.Plan.MoneyPlaces)
	costs := events.Split(e.Cost, parts, s.Plan.MoneyPlaces)
	var legs []events.Event
	if e.Type == events.Retire {
		legs = append(legs, *e)
		legs[0].Allocation = ""
	}
	for i, part := range parts {
		leg := events.Event{Type: e.Type, Date: e.Date, Fund: part.Fund, Member: e.Member, Amount: amounts[i]}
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
	if e.Allocation == "" || s.Plan == nil {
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
