package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) values() *cobra.Command {
	var q api.ValuesQuery
	command := &cobra.Command{
		Use:   "values",
		Short: "Show the published unit values",
		Long:  "Show each strike, by date and then fund. Units and assets are after the strike's orders have dealt.",
		Example: `  fundledger values --fund equity
  fundledger values --latest --as-of 2024-12-31 --format json
  fundledger values --output values.xlsx`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			return report(ctx, a, api.Values, q)
		}),
	}
	addFundFlag(command, &q.Fund)
	addViewFlags(command, &q.View)
	command.Flags().BoolVar(&q.Latest, "latest", false, "only each fund's last strike")
	return command
}
