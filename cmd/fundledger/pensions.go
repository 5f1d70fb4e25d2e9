package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) pensions() *cobra.Command {
	var fund events.FundID
	var member events.MemberID
	var view replay.View
	command := &cobra.Command{
		Use:   "pensions",
		Short: "Show each member's pension, its form and its reserve",
		Long: `Show what each holding in a benefit fund pays at its next pay day, with any guarantee.
A deferred pension is shown as it would be from the member's retirement date.`,
		Example: `  fundledger pensions --member 0042
  fundledger pensions --as-of 2024-12-31 --output census.xlsx`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			return report(ctx, a, view, pensionsReport, func(books *projections.State) ([]projections.Pension, error) { return books.Pensions(fund, member) })
		}),
	}
	addFundFlag(command, &fund)
	addMemberFlag(command, &member)
	addViewFlags(command, &view)
	return command
}

func pensionsReport(pensions []projections.Pension) render.Report[projections.Pension] {
	type row = projections.Pension
	return render.Report[row]{Name: "pensions", Rows: render.Each(pensions), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(p *row) events.FundID { return p.Fund }),
		render.Text("member", func(p *row) events.MemberID { return p.Member }),
		render.Text("form", func(p *row) events.Form { return p.Form }),
		render.Date("start", func(p *row) events.Date { return p.Start }),
		render.Number("units", func(p *row) events.Units { return p.Units }),
		render.Number("pension", func(p *row) events.Money { return p.Pension }),
		render.Number("reserve", func(p *row) events.Money { return p.Reserve }),
		render.Number("unpaid", func(p *row) events.Money { return p.Unpaid }),
		render.Text("beneficiary", func(p *row) events.MemberID { return p.Beneficiary }),
		render.Text("deceased", func(p *row) events.MemberID { return p.Deceased }),
	}}
}
