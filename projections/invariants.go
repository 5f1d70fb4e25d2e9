package projections

import (
	"errors"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// Check returns an error for each invariant that the books break, at the last
// strike or with the open events in.
func (s *State) Check() error {
	var broken []error
	for _, f := range s.books.Funds {
		view, err := s.books.View(f)
		if err != nil {
			return err
		}
		broken = append(broken, checkFund(&s.books, f), checkFund(&s.books, view.Fund))
	}
	return errors.Join(broken...)
}

func checkFund(s *books.State, f *books.Fund) error {
	var held events.Units
	for m, units := range f.Holdings {
		held = held.Add(units)
		if units.Sign() < 0 {
			return fmt.Errorf("fund %s: member %s holds %v units", f.Terms.ID, s.Members.IDs[m], units)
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
