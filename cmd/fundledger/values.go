package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) values() *cobra.Command {
	var fund events.FundID
	var view replay.View
	var latest bool
	command := &cobra.Command{
		Use:   "values",
		Short: "Show the published unit values",
		Long:  "Show each strike, by date and then fund. Units and assets are after the strike's orders have dealt.",
		Example: `  fundledger values --fund equity
  fundledger values --latest --as-of 2024-12-31 --format json
  fundledger values --output values.xlsx`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			books, err := a.books(ctx, view)
			if err != nil {
				return err
			}
			values, err := books.Values(fund)
			if err != nil {
				return err
			}
			if latest {
				values = latestOf(values)
			}
			return a.emit(valuesReport(values).Write)
		}),
	}
	addFundFlag(command, &fund)
	addViewFlags(command, &view)
	command.Flags().BoolVar(&latest, "latest", false, "only each fund's last strike")
	return command
}

// latestOf keeps each fund's last strike, in the order given.
func latestOf(values []projections.Value) (latest []projections.Value) {
	last := map[events.FundID]events.Date{}
	for _, v := range values {
		last[v.Fund] = max(last[v.Fund], v.Date)
	}
	for _, v := range values {
		if v.Date == last[v.Fund] {
			latest = append(latest, v)
		}
	}
	return latest
}

func valuesReport(values []projections.Value) render.Report[projections.Value] {
	type row = projections.Value
	return render.Report[row]{Name: "values", Rows: render.Each(values), Columns: append([]render.Column[row]{
		render.Date("date", func(v *row) events.Date { return v.Date }),
		render.Text("fund", func(v *row) events.FundID { return v.Fund }),
		render.Number("unit_value", func(v *row) events.UnitValue { return v.UnitValue }),
		render.Number("units", func(v *row) events.Units { return v.Units }),
		render.Number("assets", func(v *row) events.Money { return v.Assets }),
		render.Number("liability", func(v *row) events.Money { return v.Liability }),
		render.Number("unfunded", func(v *row) events.Money { return v.Unfunded }),
	}, render.IfAny(values,
		render.Number("fee", func(v *row) events.Money { return v.Fee }),
		render.Number("pension_value", func(v *row) events.UnitValue { return v.PensionValue }),
		render.Date("paid_from", func(v *row) events.Date { return v.PaidFrom }),
		render.Number("stabilisation_reserve", func(v *row) events.Money { return v.StabilisationReserve }),
	)...)}
}
