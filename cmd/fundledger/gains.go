package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) gains() *cobra.Command {
	var q api.FundQuery
	command := &cobra.Command{
		Use:   "gains",
		Short: "Show each valuation's gain or loss, by source",
		Long: `Show why each valuation differs from the liability that was expected. A loss is negative.
In a pooled fund it is the members', and otherwise the sponsor's.`,
		Example: `  fundledger gains --fund pension`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			return report(ctx, a, api.Gains, q)
		}),
	}
	addFundFlag(command, &q.Fund)
	addViewFlags(command, &q.View)
	return command
}
