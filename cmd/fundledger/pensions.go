package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) pensions() *cobra.Command {
	var q api.MemberQuery
	command := &cobra.Command{
		Use:   "pensions",
		Short: "Show each member's pension, its form and its reserve",
		Long: `Show what each holding in a benefit fund pays at its next pay day, with any guarantee.
A deferred pension is shown as it would be from the member's retirement date.`,
		Example: `  fundledger pensions --member 0042
  fundledger pensions --as-of 2024-12-31 --output census.xlsx`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			return report(ctx, a, api.Pensions, q)
		}),
	}
	addFundFlag(command, &q.Fund)
	addMemberFlag(command, &q.Member)
	addViewFlags(command, &q.View)
	return command
}
