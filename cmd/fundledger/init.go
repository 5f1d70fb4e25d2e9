package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func (a *app) init() *cobra.Command {
	var example string
	command := &cobra.Command{
		Use:   "init PLAN.toml",
		Short: "Create the ledger from a plan file",
		Long: `Create the ledger. The plan's terms are copied into the log, so the file is not needed again.

--example makes no ledger. It writes a commented plan file, after a real plan's design, for you to change.`,
		Example: `  fundledger init plan.toml
  fundledger init plan.toml --data /srv/plans/staff
  fundledger init --example wisconsin --output plan.toml`,
		Args: func(command *cobra.Command, args []string) error {
			switch {
			case example == "":
				return takes("the plan file", false)(command, args)
			case len(args) > 0:
				return errors.New("--example takes no plan file; to write it to a file, use --output")
			default:
				return nil
			}
		},
		RunE: a.run(func(ctx context.Context, args []string) error {
			if example != "" {
				return a.writeExamplePlan(example)
			}
			if err := a.onFolder(); err != nil {
				return err
			}
			a.writes("no ledger was made")
			plan, err := a.readPlan(args[0])
			if err != nil {
				return err
			}
			l, err := ledger.Create(ctx, a.settings.Data, plan, a.options())
			if err != nil {
				return err
			}
			if err := l.Close(); err != nil {
				return err
			}
			a.notify("", api.DoubtsOf(&plan, args[0]))
			return emitResult(a, plan, fundsReport(plan.Funds), func(p *page) {
				var funds []string
				for _, fund := range plan.Funds {
					funds = append(funds, string(fund.ID))
				}
				p.line("Created the ledger of %s in %s, with %s: %s.",
					plan.Name, a.settings.Data, count(len(funds), "fund"), strings.Join(funds, ", "))
			})
		}),
	}
	command.Flags().Var(textFlag(&example, "NAME"), "example", "only write out this plan: "+strings.Join(examplePlanNames(), ", "))
	complete(command, "example", examplePlanNames()...)
	return command
}

func fundsReport(funds []events.Fund) render.Report[events.Fund] {
	type row = events.Fund
	return render.Report[row]{Name: "funds", Rows: render.Each(funds), Columns: []render.Column[row]{
		render.Text("fund", func(f *row) events.FundID { return f.ID }),
		render.Text("method", func(f *row) events.Method { return f.Method }),
		render.Date("start", func(f *row) events.Date { return f.Start }),
	}}
}
