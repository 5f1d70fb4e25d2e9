package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) deaths() *cobra.Command {
	var fund events.FundID
	var member events.MemberID
	var view replay.View
	var overpaid bool
	command := &cobra.Command{
		Use:   "deaths",
		Short: "Show what each death ended, continued and overpaid",
		Example: `  fundledger deaths
  fundledger deaths --member 0900 --overpaid`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			deaths, err := withLedger(ctx, a, func(l *ledger.Ledger) ([]projections.Death, error) {
				books, err := l.Read(ctx, replay.View{})
				if err == nil {
					_, err = books.Holdings(fund, member) // which refuses a misspelt one
				}
				if err != nil {
					return nil, err
				}
				return l.Deaths(ctx, view)
			})
			if err != nil {
				return err
			}
			deaths = slices.DeleteFunc(deaths, func(d projections.Death) bool {
				return fund != "" && d.Fund != fund || member != "" && d.Member != member
			})
			if overpaid {
				return a.emit(overpaidReport(overpaidAfter(deaths)).Write)
			}
			return a.emit(deathsReport(deaths).Write)
		}),
	}
	addFundFlag(command, &fund)
	addMemberFlag(command, &member)
	command.Flags().BoolVar(&overpaid, "overpaid", false, "list each pension that was paid for a day after the death")
	addViewFlags(command, &view)
	return command
}

func (p *page) deaths(deaths []projections.Death) {
	if len(deaths) > 0 {
		p.table("Deaths", deathsReport(deaths).Write)
	}
	if overpaid := overpaidAfter(deaths); overpaid != nil {
		p.table("Overpaid; post a recovery when it is paid back", overpaidReport(overpaid).Write)
	}
}

func deathsReport(deaths []projections.Death) render.Report[projections.Death] {
	type row = projections.Death
	return render.Report[row]{Name: "deaths", Rows: render.Each(deaths), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(d *row) events.Date { return d.Date }),
		render.Text("member", func(d *row) events.MemberID { return d.Member }),
		render.Text("fund", func(d *row) events.FundID { return d.Fund }),
		render.Number("units", func(d *row) events.Units { return d.Units }),
		render.Text("survivor", func(d *row) events.MemberID { return d.Survivor }),
		render.Number("survivor_units", func(d *row) events.Units { return d.SurvivorUnits }),
		render.Number("death_benefit", func(d *row) events.Money { return d.DeathBenefit }),
		render.Number("overpaid", func(d *row) events.Money { return d.Overpaid }),
		render.Number("recovered", func(d *row) events.Money { return d.Recovered }),
	}}
}

type overpaidRow struct {
	Member events.MemberID `json:"member"`
	Fund   events.FundID   `json:"fund"`
	projections.Overpayment
}

func overpaidAfter(deaths []projections.Death) (rows []overpaidRow) {
	for _, death := range deaths {
		for _, payment := range death.Overpayments {
			rows = append(rows, overpaidRow{death.Member, death.Fund, payment})
		}
	}
	return rows
}

func overpaidReport(rows []overpaidRow) render.Report[overpaidRow] {
	type row = overpaidRow
	return render.Report[row]{Name: "overpaid", Rows: render.Each(rows), Columns: []render.Column[row]{
		render.Text("member", func(r *row) events.MemberID { return r.Member }),
		render.Text("fund", func(r *row) events.FundID { return r.Fund }),
		render.Date("due", func(r *row) events.Date { return r.Due }),
		render.Number("amount", func(r *row) events.Money { return r.Amount }),
		render.Seq("seq", func(r *row) events.Seq { return r.Seq }),
	}}
}
