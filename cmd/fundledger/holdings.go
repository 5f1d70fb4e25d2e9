package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) holdings() *cobra.Command {
	var q api.MemberQuery
	command := &cobra.Command{
		Use:   "holdings",
		Short: "Show members' units and their value",
		Long: `Show each holding that is not zero, by fund and then member, at the unit value in force.
In a benefit fund the value is the member's pension at each payment.`,
		Example: `  fundledger holdings --member 0042
  fundledger holdings --fund equity --as-of 2024-12-31 --format csv`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			return reportOpen(ctx, a, api.Holdings, q, q.FundQuery, "units are valued at the unit value in force")
		}),
	}
	addFundFlag(command, &q.Fund)
	addMemberFlag(command, &q.Member)
	addViewFlags(command, &q.View)
	return command
}
