package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) liability() *cobra.Command {
	var fund events.FundID
	var view replay.View
	command := &cobra.Command{
		Use:   "liability",
		Short: "Show what each fund owes, owns and lacks",
		Long: `Show each fund's liability, assets and unfunded liability. A surplus is negative.
Without --as-of, each fund is shown at the last day that moved its books.
In a fund that follows an index, mismatch is how far the assets have fallen behind it.`,
		Example: `  fundledger liability
  fundledger liability --fund pension --as-of 2024-06-30`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			books, err := a.books(ctx, view)
			if err != nil {
				return err
			}
			positions, err := books.Liabilities(fund)
			if err != nil {
				return err
			}
			a.noteOpen(positions, "the assets are as posted and the liability is not yet adjusted")
			return a.emit(liabilityReport(positions).Write)
		}),
	}
	addFundFlag(command, &fund)
	addViewFlags(command, &view)
	return command
}

func liabilityReport(positions []projections.Position) render.Report[projections.Position] {
	type row = projections.Position
	return render.Report[row]{Name: "liability", Rows: render.Each(positions), Columns: append([]render.Column[row]{
		render.Date("date", func(p *row) events.Date { return p.Date }),
		render.Text("fund", func(p *row) events.FundID { return p.Fund }),
		render.Number("liability", func(p *row) events.Money { return p.Liability }),
		render.Number("assets", func(p *row) events.Money { return p.Assets }),
		render.Number("unfunded", func(p *row) events.Money { return p.Unfunded }),
		render.Number("funded_ratio", func(p *row) events.Decimal { return p.FundedRatio }),
	}, render.IfAny(positions,
		render.Number("mismatch", func(p *row) events.Money { return p.Mismatch }),
		render.Number("stabilisation_reserve", func(p *row) events.Money { return p.StabilisationReserve }),
		render.Number("fees_owed", func(p *row) events.Money { return p.FeesOwed }),
	)...)}
}
