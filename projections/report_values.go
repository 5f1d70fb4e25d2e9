package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// Values returns a fund's strikes, or with "" every fund's, by date then fund.
func (s *State) Values(fund events.FundID) ([]Value, error) {
	funds, err := s.books.ChosenFunds(fund)
	var values []Value
	for _, f := range funds {
		for i := range f.Strikes.Items {
			values = append(values, f.Strikes.Items[i].Value)
		}
	}
	slices.SortStableFunc(values, func(a, b Value) int { return cmp.Compare(a.Date, b.Date) })
	return values, err
}

// Liabilities returns the position of a fund, or with "" of every fund that has
// started. Without an as-of date, each is at the last day that moved its books.
func (s *State) Liabilities(fund events.FundID) ([]Position, error) { return s.books.Liabilities(fund) }
