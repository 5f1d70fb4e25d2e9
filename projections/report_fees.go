package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A FeeAccrual is what one named fee came to at one strike.
type FeeAccrual = books.FeeAccrual

// Fees returns a fund's named fees at each strike, or with "" every fund's, by date, fund and fee.
func (s *State) Fees(fund events.FundID) ([]FeeAccrual, error) {
	funds, err := s.books.ChosenFunds(fund)
	var fees []FeeAccrual
	for _, f := range funds {
		for i := range f.Strikes.Items {
			fees = append(fees, f.Strikes.Items[i].FeeAccruals...)
		}
	}
	slices.SortStableFunc(fees, func(a, b FeeAccrual) int { return cmp.Compare(a.Date, b.Date) })
	return fees, err
}
