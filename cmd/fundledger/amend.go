package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
)

func (a *app) amend() *cobra.Command {
	var date events.Date
	var dryRun bool
	command := &cobra.Command{
		Use:   "amend PLAN.toml --date DATE",
		Short: "Add funds, or change terms from an open date",
		Long: `Add funds, or change terms from an open date. The file is the whole plan as it should now stand.

A fund's new terms start on the day after its last strike. In a plan with a
basis, the ledger books the cost of a new basis or hurdle rate, and no units change. Without
one, a new hurdle rate needs a valuation at that rate, dated that day and posted first.`,
		Example: `  fundledger amend plan-2025.toml --date 2025-01-01`,
		Args:    takes("the plan file", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			a.writes("the plan is unchanged")
			plan, err := config.ReadPlan(args[0])
			if err != nil {
				return err
			}
			receipt, err := call(ctx, a, api.Amend, api.Amendment{Plan: plan, Date: date, File: args[0], DryRun: dryRun})
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) {
				switch {
				case receipt.Posted == 0:
					p.line("These terms are in force already; nothing changed.")
				case dryRun:
					p.line("Dry run: the plan can be amended from %v. Nothing was posted.", date)
				default:
					p.line("Amended the plan from %v, in event %d.", date, receipt.First)
				}
			})
		}),
	}
	command.Flags().Var(dateFlag(&date), "date", "the first day of the new terms")
	command.Flags().BoolVar(&dryRun, "dry-run", false, "check the amendment, and post nothing")
	must(command.MarkFlagRequired("date"))
	return command
}
