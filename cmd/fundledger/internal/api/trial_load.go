package api

import (
	"context"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// A Load is batches to try in turn, going on past their faults.
type Load struct {
	Batches   []events.Batch `json:"batches"`
	AllFaults bool           `json:"all_faults,omitzero"`
}

// TrialLoad finds every fault of several batches, and adds up the rest. It posts nothing.
var TrialLoad = define(heavy(write(events.Poster, "trial_load", "trial-loads", "Find every fault of several batches, with control totals, and post none")),
	func(ctx context.Context, s *Session, load Load) (ledger.Trial, error) {
		return s.writer().TrialLoad(ctx, load.AllFaults, load.Batches...)
	})

// ControlTotalsTable has a row for each figure of each fund.
func ControlTotalsTable(totals []projections.ControlTotal) render.Report[projections.ControlTotal] {
	type row = projections.ControlTotal
	return render.Report[row]{Name: "control_totals", Rows: render.Each(totals), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(t *row) events.FundID { return t.Fund }),
		render.Text("figure", func(t *row) events.Figure { return t.Figure }),
		render.Text("form", func(t *row) events.Form { return t.Form }),
		render.Seq("count", func(t *row) events.Seq { return events.Seq(t.Count) }), // which leaves a count of none empty
		render.Number("units", func(t *row) events.Units { return t.Units }),
		render.Number("amount", func(t *row) events.Money { return t.Amount }),
		render.Number("reserve", func(t *row) events.Money { return t.Reserve }),
	}}
}
