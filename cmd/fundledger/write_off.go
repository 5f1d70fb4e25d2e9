package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/events"
)

func (a *app) writeOff() *cobra.Command {
	command := &cobra.Command{
		Use:     "write-off --member M --fund F --amount AMOUNT --reason TEXT",
		Short:   "Give up an overpayment that will not be recovered",
		Long:    "Give up some or all of an overpayment, which then leaves owed. No money moves.",
		Example: `  fundledger write-off --member 0042 --fund pension --amount 1200 --date 2025-06-30 --reason "the estate has no assets"`,
		Args:    cobra.NoArgs,
	}
	single := a.singleEvent(command, events.WriteOff)
	flags := command.Flags()
	flags.Var(textFlag(&single.event.Member, "MEMBER"), "member", "who was overpaid, as owed shows")
	flags.Var(textFlag(&single.event.Fund, "FUND"), "fund", "the fund that paid it")
	flags.Var(moneyFlag(&single.event.Amount), "amount", "how much to give up, without a sign")
	flags.Var(textFlag(&single.event.Deceased, "MEMBER"), "deceased", "whose death the payments followed from, if they were a survivor's")
	flags.BoolVar(&single.batch.Again, "again", false, "post it even if it repeats an earlier write-off")
	for _, name := range []string{"member", "fund", "amount", "reason"} {
		must(command.MarkFlagRequired(name))
	}
	command.RunE = a.run(func(ctx context.Context, _ []string) error { return single.post(ctx) })
	return command
}
