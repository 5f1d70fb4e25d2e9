package projections

import (
	"errors"
	"fmt"

	"github.com/fundledger/fundledger/events"
)

// Check returns an error for each invariant that the books break, at the last
// strike or with the open events in.
func (s *State) Check() error {
	var broken []error
	for _, f := range s.funds {
		books, err := s.view(f)
		if err != nil {
			return err
		}
		broken = append(broken, s.checkFund(f), s.checkFund(books.fund))
	}
	return errors.Join(broken...)
}

func (s *State) checkFund(f *fund) error {
	var held events.Units
	for m, units := range f.holdings {
		held = held.Add(units)
		if units.Sign() < 0 {
			return fmt.Errorf("fund %s: member %s holds %v units", f.terms.ID, s.members.ids[m], units)
		}
	}
	if held.Cmp(f.units) != 0 {
		return fmt.Errorf("fund %s has %v units, but its members hold %v", f.terms.ID, f.units, held)
	}
	t := f.totals
	sum := t.opening.Add(t.moneyIn).Sub(t.moneyOut).Add(t.dividends).Add(t.marketMovement)
	if sum.Cmp(f.assets) != 0 {
		return fmt.Errorf("fund %s has assets of %v, but its movements add up to %v", f.terms.ID, f.assets, sum)
	}
	return nil
}
