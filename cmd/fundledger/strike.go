package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) strike() *cobra.Command {
	var strike api.StrikeRequest
	command := &cobra.Command{
		Use:   "strike --date DATE",
		Short: "Publish unit values and close the books to a date",
		Long: `Publish unit values, deal the waiting orders and close the books to a date.

Without --fund, every fund that is still open on that date is struck, all or none.
A date that is struck already gives the value that was published.`,
		Example: `  fundledger strike --date 2024-03-31 --dry-run
  fundledger strike --date 2024-03-31
  fundledger strike --date 2024-04-30 --fund equity --force "fall confirmed by the custodian"`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if strike.Force != "" && strike.Fund == "" {
				return usagef("--force needs --fund: a strike is forced for one fund at a time")
			}
			a.writes("nothing was struck")
			receipt, err := call(ctx, a, api.Strike, strike)
			if err != nil {
				return err
			}
			a.notify("", receipt.Notices)
			a.noteNeeds("", &receipt)
			if strike.DryRun {
				a.say("note: dry run; nothing was struck")
			}
			return a.emit(api.ValuesTable(receipt.Values).Write)
		}),
	}
	command.Flags().Var(dateFlag(&strike.Date), "date", "the business date to close")
	addFundFlag(command, &strike.Fund)
	command.Flags().Var(textFlag(&strike.Force, "REASON"), "force", "strike although a check holds it, as for a move past the tolerance or a stale price")
	command.Flags().BoolVar(&strike.DryRun, "dry-run", false, "show the unit values, and publish nothing")
	must(command.MarkFlagRequired("date"))
	return command
}
