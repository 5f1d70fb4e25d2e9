package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) reverse() *cobra.Command {
	var reason string
	var batch bool
	command := &cobra.Command{
		Use:   "reverse ID_OR_REF... --reason TEXT",
		Short: "Cancel events that were posted in error",
		Long: `Cancel events by their ids or refs, all or none. They stay in the log, followed by their reversals.

In an open period it is as if the event had never been. In a closed one the
published unit values stand, and the correction takes effect on the first open day.`,
		Example: `  fundledger reverse pay-2024-03-0042 --reason "paid twice"
  fundledger reverse pay-2024-03-0001 --batch --reason "another employer's file"`,
		Args: takes("the id or ref of the event; fundledger log shows both", true),
		RunE: a.run(func(ctx context.Context, names []string) error {
			if batch && len(names) > 1 {
				return usagef("--batch takes one event of the batch")
			}
			a.writes("nothing was reversed")
			receipt, err := call(ctx, a, api.Reverse, api.Reversal{Events: names, Reason: reason, Batch: batch})
			if err != nil {
				return err
			}
			return emitReceipt(a, receipt, func(p *page) { p.line("Posted %s, as %s.", count(receipt.Posted, "reversal"), span(&receipt)) })
		}),
	}
	command.Flags().Var(textFlag(&reason, "TEXT"), "reason", "why, for the auditor")
	command.Flags().BoolVar(&batch, "batch", false, "reverse the event's whole batch, apart from its enrolments and strikes")
	must(command.MarkFlagRequired("reason"))
	return command
}
