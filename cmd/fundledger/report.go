package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) report() *cobra.Command {
	command := &cobra.Command{
		Use:   "report changes|units|funding",
		Short: "Roll net assets, units or the unfunded liability forward",
		Long:  "Show how a figure moved from its opening to its closing. The lines add up exactly.",
		Example: `  fundledger report changes --from 2024-01-01 --to 2024-12-31
  fundledger report funding --fund pension --output funding.xlsx`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return errors.New("name a report: changes, units or funding") },
	}
	command.AddCommand(a.rollForward(api.Changes), a.rollForward(api.Units), a.rollForward(api.Funding))
	return command
}

func (a *app) rollForward(op *api.Op[api.SpanQuery, []replay.Line]) *cobra.Command {
	var q api.SpanQuery
	command := &cobra.Command{
		Use:     op.Name,
		Short:   op.Summary,
		Example: "  fundledger report " + op.Name + " --from 2024-01-01 --to 2024-12-31",
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			closing := api.FundQuery{View: replay.View{AsOf: q.To, At: q.At}, Fund: q.Fund}
			return reportOpen(ctx, a, op, q, closing, "the closing figure is as posted, and no strike has fixed it")
		}),
	}
	addFundFlag(command, &q.Fund)
	addSpanFlags(command, &q.Span)
	return command
}
