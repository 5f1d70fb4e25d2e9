package api

import (
	"context"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
	"github.com/fundledger/fundledger/replay"
)

// A CompareQuery asks for a comparison. Summary chooses which list a table has.
type CompareQuery struct {
	actuarial.CompareRequest
	At      events.Seq `json:"at,omitzero"`
	Summary bool       `json:"summary,omitzero"`
}

// Compare shows the pensions and the unfunded liability under other terms.
var Compare = define(heavy(write(events.Reader, "compare", "comparisons", "Pensions and unfunded liability under other terms")),
	func(ctx context.Context, s *Session, q CompareQuery) (*actuarial.Comparison, error) {
		books, err := s.Books(ctx, replay.View{At: q.At})
		if err != nil {
			return nil, err
		}
		return actuarial.CompareOnLedger(ctx, q.CompareRequest, books, s.Ledger.Events(ctx, 1))
	}).shown(func(q CompareQuery, c *actuarial.Comparison) Table {
	if q.Summary {
		return ComparisonSummaryTable(c.Summary).Write
	}
	return ComparisonTable(c.Rows).Write
})

// ComparisonTable has a row for each strike under each plan.
func ComparisonTable(rows []actuarial.CompareRow) render.Report[actuarial.CompareRow] {
	type row = actuarial.CompareRow
	return render.Report[row]{Name: "compare", Rows: render.Each(rows), Sparse: true, Columns: []render.Column[row]{
		render.Text("plan", func(r *row) string { return r.Plan }),
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Number("unit_value", func(r *row) events.UnitValue { return r.UnitValue }),
		render.Number("unfunded", func(r *row) events.Money { return r.Unfunded }),
		render.Number("pension", func(r *row) events.Decimal { return r.Pension }),
		render.Number("purchasing_power", func(r *row) events.Decimal { return r.PurchasingPower }),
		render.Number("worst_fall", func(r *row) events.Decimal { return r.WorstFall }),
		render.Number("worst_real_fall", func(r *row) events.Decimal { return r.WorstRealFall }),
		render.Number("assets", func(r *row) events.Money { return r.Assets }),
		render.Number("liability", func(r *row) events.Money { return r.Liability }),
		render.Number("first_pension", func(r *row) events.Decimal { return r.FirstPension }),
		render.Number("equities", func(r *row) events.Decimal { return r.Equities }),
		render.Number("sponsor_paid", func(r *row) events.Money { return r.SponsorPaid }),
	}}
}

// ComparisonSummaryTable has a row for each fund under each plan.
func ComparisonSummaryTable(rows []actuarial.CompareSummary) render.Report[actuarial.CompareSummary] {
	type row = actuarial.CompareSummary
	const upToTheFalls = 9
	last := render.Within(ComparisonTable(nil).Columns[:upToTheFalls], func(r *row) *actuarial.CompareRow { return &r.Row })
	return render.Report[row]{Name: "summary", Rows: render.Each(rows), Sparse: true, Columns: append(last,
		render.Number("lowest_purchasing_power", func(r *row) events.Decimal { return r.LowestPurchasingPower }),
		render.Number("highest_unfunded", func(r *row) events.Money { return r.HighestUnfunded }),
		render.Number("lowest_first_pension", func(r *row) events.Decimal { return r.LowestFirstPension }),
		render.Number("highest_first_pension", func(r *row) events.Decimal { return r.HighestFirstPension }),
		render.Number("sponsor_paid", func(r *row) events.Money { return r.SponsorPaid }),
	)}
}

// SideBySideTable is [ComparisonSummaryTable] for a person, with a column for each plan's fund.
func SideBySideTable(summary []actuarial.CompareSummary) func(render.Target) error {
	var headings []string
	for _, s := range summary {
		heading := s.Plan
		if slices.ContainsFunc(summary, func(other actuarial.CompareSummary) bool { return other.Plan == s.Plan && other.Fund != s.Fund }) {
			heading += ": " + string(s.Fund)
		}
		headings = append(headings, heading)
	}
	report := ComparisonSummaryTable(summary)
	report.Columns = slices.Delete(slices.Delete(report.Columns, 2, 3), 0, 1) // the fund and the plan
	return render.Turned(report, summary, headings).Write
}
