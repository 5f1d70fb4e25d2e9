package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) liability() *cobra.Command {
	var q api.FundQuery
	command := &cobra.Command{
		Use:   "liability",
		Short: "Show what each fund owes, owns and lacks",
		Long: `Show each fund's liability, assets and unfunded liability. A surplus is negative.
Without --as-of, each fund is shown at the last day that moved its books.
In a fund that follows an index, mismatch is how far the assets have fallen behind it.`,
		Example: `  fundledger liability
  fundledger liability --fund pension --as-of 2024-06-30`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			return reportOpen(ctx, a, api.Liability, q, q, "the assets are as posted and the liability is not yet adjusted")
		}),
	}
	addFundFlag(command, &q.Fund)
	addViewFlags(command, &q.View)
	return command
}
