package api

import (
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// Adjustments lists each fund's yearly changes of pensions.
var Adjustments = ofBooks("adjustments", "Each yearly change of pensions, beside the one that was indicated", AdjustmentsTable,
	func(books *projections.State, q FundQuery) ([]projections.YearlyAdjustment, error) {
		return books.Adjustments(q.Fund)
	})

// AdjustmentsTable has a row for each adjustment.
func AdjustmentsTable(adjustments []projections.YearlyAdjustment) render.Report[projections.YearlyAdjustment] {
	type row = projections.YearlyAdjustment
	return render.Report[row]{Name: "adjustments", Rows: render.Each(adjustments), Columns: []render.Column[row]{
		render.Date("date", func(a *row) events.Date { return a.Date }),
		render.Text("fund", func(a *row) events.FundID { return a.Fund }),
		render.Number("indicated", func(a *row) events.Decimal { return a.Indicated }),
		render.Number("change", func(a *row) events.Decimal { return a.Change }),
		render.Number("pension_value", func(a *row) events.UnitValue { return a.PensionValue }),
		render.Date("paid_from", func(a *row) events.Date { return a.PaidFrom }),
		render.Number("advised", func(a *row) events.Decimal { return a.Advised }),
	}}
}
