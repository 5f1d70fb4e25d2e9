package projections

import (
	"errors"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// Check returns an error for each invariant that the books break, at the last
// strike or with the open events in.
func (s *State) Check() error {
	var broken []error
	var views []*books.Period
	for _, f := range s.books.Funds {
		view, err := s.books.ViewAt(f, s.books.ViewDate(f), nil)
		if err != nil {
			return err
		}
		broken = append(broken, checkFund(&s.books, f), checkFund(&s.books, view.Fund))
		views = append(views, view)
	}
	if s.books.AsOf == 0 { // funds that strike on different days would be seen at different moments
		broken = append(broken, checkTransfers(&s.books, views))
	}
	return errors.Join(broken...)
}

// checkTransfers holds that money is always somewhere. All that has left a member's account in
// one fund has bought in another, is waiting to, or is owed back.
func checkTransfers(s *books.State, views []*books.Period) error {
	missing := make([]events.Money, len(s.Members.IDs))
	for _, view := range views {
		for m := range membership.Index(len(view.Accounts)) {
			missing[m] = missing[m].Sub(view.Account(m).Transferred)
		}
		for _, order := range view.Purchases {
			if order.IsArrival() {
				missing[order.Member] = missing[order.Member].Sub(order.Amount)
			}
		}
	}
	for m, amount := range missing {
		if amount.Sign() != 0 {
			return fmt.Errorf("member %s has moved %v out of one fund that is in no other, and is not on its way", s.Members.IDs[m], amount)
		}
	}
	return nil
}

func checkFund(s *books.State, f *books.Fund) error {
	var held events.Units
	for m, units := range f.Holdings {
		held = held.Add(units)
		if units.Sign() < 0 {
			return fmt.Errorf("fund %s: member %s holds %v units", f.Terms.ID, s.Members.IDs[m], units)
		}
		if err := checkSources(f, membership.Index(m)); err != nil {
			return fmt.Errorf("fund %s: member %s %w", f.Terms.ID, s.Members.IDs[m], err)
		}
	}
	if held.Cmp(f.Units) != 0 {
		return fmt.Errorf("fund %s has %v units, but its members hold %v", f.Terms.ID, f.Units, held)
	}
	t := f.Totals
	sum := t.Opening.Add(t.MoneyIn).Sub(t.MoneyOut).Add(t.Dividends).Add(t.MarketMovement)
	if sum.Cmp(f.Assets) != 0 {
		return fmt.Errorf("fund %s has assets of %v, but its movements add up to %v", f.Terms.ID, f.Assets, sum)
	}
	return nil
}

// checkSources holds that a member's sources add up to the holding.
func checkSources(f *books.Fund, m membership.Index) error {
	if !f.BySource() {
		return nil
	}
	var all events.Units
	for _, part := range f.Parts(m) {
		all = all.Add(part.Units)
		if part.Units.Sign() < 0 || part.PaidIn.Sign() < 0 {
			return fmt.Errorf("holds %v units of source %q, with %v paid in", part.Units, f.SourceName(part.Source), part.PaidIn)
		}
	}
	if all.Cmp(f.Holding(m)) != 0 {
		return fmt.Errorf("holds %v units, but their sources add up to %v", f.Holding(m), all)
	}
	return nil
}
