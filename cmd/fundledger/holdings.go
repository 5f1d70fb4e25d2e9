package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) holdings() *cobra.Command {
	var fund events.FundID
	var member events.MemberID
	var view replay.View
	command := &cobra.Command{
		Use:   "holdings",
		Short: "Show members' units and their value",
		Long: `Show each holding that is not zero, by fund and then member, at the unit value in force.
In a benefit fund the value is the member's pension at each payment.`,
		Example: `  fundledger holdings --member 0042
  fundledger holdings --fund equity --as-of 2024-12-31 --format csv`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			books, err := a.books(ctx, view)
			if err != nil {
				return err
			}
			holdings, err := books.Holdings(fund, member)
			if err != nil {
				return err
			}
			positions, err := books.Liabilities(fund)
			if err != nil {
				return err
			}
			a.noteOpen(positions, "units are valued at the unit value in force")
			return a.emit(holdingsReport(holdings).Write)
		}),
	}
	addFundFlag(command, &fund)
	addMemberFlag(command, &member)
	addViewFlags(command, &view)
	return command
}

func holdingsReport(holdings []projections.Holding) render.Report[projections.Holding] {
	type row = projections.Holding
	return render.Report[row]{Name: "holdings", Rows: render.Each(holdings), Columns: []render.Column[row]{
		render.Text("fund", func(h *row) events.FundID { return h.Fund }),
		render.Text("member", func(h *row) events.MemberID { return h.Member }),
		render.Number("units", func(h *row) events.Units { return h.Units }),
		render.Number("unit_value", func(h *row) events.UnitValue { return h.UnitValue }),
		render.Number("value", func(h *row) events.Money { return h.Value }),
	}}
}
