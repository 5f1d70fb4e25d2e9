package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A YearlyAdjustment is one year's change of a fund's pensions. A change is a share, so 0.03 is three percent.
type YearlyAdjustment struct {
	Date      events.Date    `json:"date"` // of the strike that measured it
	Fund      events.FundID  `json:"fund"`
	Indicated events.Decimal `json:"indicated"`

	// These two are not given while it waits for a declaration.
	Change       events.Decimal   `json:"change,omitzero"`
	PensionValue events.UnitValue `json:"pension_value,omitzero"`

	PaidFrom events.Date    `json:"paid_from"`
	Advised  events.Decimal `json:"advised"` // the indicated change after the limits, the threshold and the step
}

// Adjustments returns a fund's yearly adjustments, or with "" every fund's, by date then fund.
// They are those in force, so a restatement changes them.
func (s *State) Adjustments(fund events.FundID) ([]YearlyAdjustment, error) {
	funds, err := s.books.ChosenFunds(fund)
	if err != nil {
		return nil, err
	}
	const places = 6
	var found []YearlyAdjustment
	for _, f := range funds {
		if f.Terms.Accumulates() {
			continue
		}
		view, err := s.books.View(f)
		if err != nil {
			return nil, err
		}
		for _, a := range view.Adjustments.Items {
			row := YearlyAdjustment{Date: a.Date, Fund: f.Terms.ID, Indicated: a.Indicated.Show(places), PaidFrom: a.PaidFrom, Advised: a.Advised.Show(places)}
			if !a.Awaited() {
				row.Change = a.Change.Show(places)
				row.PensionValue = a.Value.Show(f.Terms.ValuePlaces)
			}
			found = append(found, row)
		}
	}
	slices.SortStableFunc(found, func(a, b YearlyAdjustment) int { return cmp.Compare(a.Date, b.Date) })
	return found, nil
}
