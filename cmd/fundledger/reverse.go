package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) reverse() *cobra.Command {
	var r api.Reversal
	command := &cobra.Command{
		Use:   "reverse EVENT... --reason TEXT",
		Short: "Cancel events that were posted in error",
		Long: `Cancel events, all or none. They stay in the log, followed by their reversals.

` + namingEvents + `

In an open period it is as if the event had never been. In a closed one the
published unit values stand, and restate shows what they should have been.`,
		Example: `  fundledger reverse pay-2024-03-0042 --reason "paid twice"
  fundledger reverse 1042 --no-cash --reason "the cheque never came" --dry-run
  fundledger reverse pay-2024-03-0001 --batch --reason "another employer's file"`,
		Args: takes("the number, id or ref of the event; fundledger log shows them", true),
		RunE: a.run(func(ctx context.Context, names []string) error {
			if r.Batch && len(names) > 1 {
				return usagef("--batch takes one event of the batch")
			}
			r.Events = names
			a.writes("nothing was reversed")
			receipt, err := call(ctx, a, api.Reverse, r)
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) {
				// In a closed period the batch also has the ledger's own corrections.
				switch {
				case r.DryRun:
					p.line("Dry run: the reversal would post %s. Nothing was posted.", count(receipt.Posted, "event"))
				case receipt.Corrections > 0:
					p.line("Posted %s and %s, as %s.",
						count(receipt.Posted-receipt.Corrections, "reversal"), count(receipt.Corrections, "correction"), span(&receipt))
				default:
					p.line("Posted %s, as %s.", count(receipt.Posted, "reversal"), span(&receipt))
				}
			})
		}),
	}
	flags := command.Flags()
	flags.Var(textFlag(&r.Reason, "TEXT"), "reason", "why, for the auditor")
	flags.BoolVar(&r.Batch, "batch", false, "reverse the event's whole batch, apart from its enrolments and strikes")
	flags.BoolVar(&r.NoCash, "no-cash", false, "the money never moved, so the custodian's totals never had it")
	flags.BoolVar(&r.DryRun, "dry-run", false, "show what would change, and post nothing")
	must(command.MarkFlagRequired("reason"))
	return command
}

const namingEvents = `EVENT is a number, id or ref, as fundledger log shows them. If a ref looks like a
number it means the ref; '#1042' always means the number.`
