package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) statement() *cobra.Command {
	var q api.StatementQuery
	command := &cobra.Command{
		Use:   "statement --member MEMBER",
		Short: "Show a member's opening units, movements and closing units",
		Long: `Show, for each fund, a member's opening units, every movement with its unit value, and the
closing units with their value or pension. A movement is dated on the day that it took effect,
so an order has the date of its strike. Money paid out to the member is negative.

The closing line also has the vested value, the fees, and the member's own money-weighted return.`,
		Example: `  fundledger statement --member 0042 --from 2024-01-01 --to 2024-12-31`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			lines, err := call(ctx, a, api.Statement, q)
			if err != nil {
				return err
			}
			if len(lines) == 0 {
				a.say("note: member %s held no units in that time, and none moved; an order shows once it has dealt", q.Member)
			}
			return a.emit(api.StatementTable(lines).Write)
		}),
	}
	command.Flags().Var(textFlag(&q.Member, "MEMBER"), "member", "the member's id")
	addSpanFlags(command, &q.Span)
	must(command.MarkFlagRequired("member"))
	return command
}
