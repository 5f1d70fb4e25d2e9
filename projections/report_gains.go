package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Valuation is the liability that one valuation set, and why it differs from
// what was expected. In a pooled fund the gain is the members', and otherwise the
// sponsor's. A loss is negative.
type Valuation struct {
	Date      events.Date   `json:"date"`
	Fund      events.FundID `json:"fund"`
	Seq       events.Seq    `json:"seq"`
	Members   int           `json:"members,omitzero"` // that the ledger valued
	Liability events.Money  `json:"liability,omitzero"`
	Gain      events.Money  `json:"gain"`
	Gains     []Gain        `json:"gains"` // which add up to Gain
}

// A Gain is one source's part of a valuation's gain.
type Gain struct {
	Source Source       `json:"source"`
	Gain   events.Money `json:"gain"`
}

// Valuations returns a fund's valuations, or with "" every fund's, by date then fund.
func (s *State) Valuations(fund events.FundID) ([]Valuation, error) {
	funds, err := s.books.ChosenFunds(fund)
	var all []Valuation
	for _, f := range funds {
		view, err := s.books.View(f)
		if err != nil {
			return nil, err
		}
		for _, v := range view.Valuations.Items {
			if !v.Reversed && (s.books.AsOf == 0 || v.Date <= s.books.AsOf) {
				all = append(all, valuationRow(&v, f.Terms))
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Valuation) int { return cmp.Compare(a.Date, b.Date) })
	return all, err
}

func valuationRow(v *books.Valuation, t *books.Terms) Valuation {
	row := Valuation{Date: v.Date, Fund: t.ID, Seq: v.Seq, Members: v.Members, Liability: t.Money(v.Liability)}
	split := v.Gains
	if split == nil {
		split = new(books.Gains)
		split.Add(Stated, v.Difference.Neg())
	}
	var total precise.Real
	row.Gain = t.Money(total)
	row.Gains = []Gain{}
	for i, gain := range split { // rounding the running total makes the parts add up
		total = total.Add(gain)
		if part := t.Money(total).Sub(row.Gain); part.Sign() != 0 {
			row.Gain = t.Money(total)
			row.Gains = append(row.Gains, Gain{books.Sources[i], part})
		}
	}
	return row
}
