package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) gains() *cobra.Command {
	var fund events.FundID
	var view replay.View
	command := &cobra.Command{
		Use:   "gains",
		Short: "Show each valuation's gain or loss, by source",
		Long: `Show why each valuation differs from the liability that was expected. A loss is negative.
In a pooled fund it is the members', and otherwise the sponsor's.`,
		Example: `  fundledger gains --fund pension`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			return report(ctx, a, view, gainsReport, func(books *projections.State) ([]projections.Valuation, error) { return books.Valuations(fund) })
		}),
	}
	addFundFlag(command, &fund)
	addViewFlags(command, &view)
	return command
}

type gainRow struct {
	Date events.Date   `json:"date"`
	Fund events.FundID `json:"fund"`
	projections.Gain
	Liability events.Money `json:"liability,omitzero"`
	Seq       events.Seq   `json:"seq"`
}

func gainsReport(valuations []projections.Valuation) render.Report[gainRow] {
	type row = gainRow
	var rows []row
	for _, v := range valuations {
		for _, gain := range v.Gains {
			rows = append(rows, row{Date: v.Date, Fund: v.Fund, Gain: gain, Seq: v.Seq})
		}
		rows = append(rows, row{v.Date, v.Fund, projections.Gain{Source: "total", Gain: v.Gain}, v.Liability, v.Seq})
	}
	return render.Report[row]{Name: "gains", Rows: render.Each(rows), Columns: []render.Column[row]{
		render.Date("date", func(r *row) events.Date { return r.Date }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Text("source", func(r *row) projections.Source { return r.Source }),
		render.Number("gain", func(r *row) events.Money { return r.Gain.Gain }),
		render.Number("liability", func(r *row) events.Money { return r.Liability }),
	}}
}
