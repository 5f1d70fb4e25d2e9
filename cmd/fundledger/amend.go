package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
)

func (a *app) amend() *cobra.Command {
	var date events.Date
	var late string
	var dryRun bool
	command := &cobra.Command{
		Use:   "amend PLAN.toml --date DATE",
		Short: "Add funds, or change terms from a date",
		Long: `Add funds, or change terms from a date. The file is the whole plan as it should now stand.

A fund's new terms start on the day after its last strike. In a plan with a
basis, the ledger books the cost of a new basis or hurdle rate, and no units change. Without
one, a new hurdle rate needs a valuation at that rate, dated that day and posted first.

--late corrects terms from a closed date. Published unit values stand, and restate
shows what they should have been.`,
		Example: `  fundledger amend plan-2025.toml --date 2025-01-01
  fundledger amend plan.toml --date 2024-01-01 --late "the fee was mistyped" --dry-run`,
		Args: takes("the plan file", false),
		RunE: a.run(func(ctx context.Context, args []string) error {
			a.writes("the plan is unchanged")
			plan, err := a.readPlan(args[0])
			if err != nil {
				return err
			}
			receipt, err := call(ctx, a, api.Amend, api.Amendment{Plan: plan, Date: date, File: args[0], Late: late, DryRun: dryRun})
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
	command.Flags().Var(textFlag(&late, "REASON"), "late", "correct the terms from a date that a strike has closed")
	command.Flags().BoolVar(&dryRun, "dry-run", false, "show what would change, and post nothing")
	must(command.MarkFlagRequired("date"))
	return command
}
