package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) refusals() *cobra.Command {
	var dismissed api.Number
	command := &cobra.Command{
		Use:   "refusals",
		Short: "List the inbox's messages that were refused",
		Long:  "List the messages that the service took from its inbox and could not post. JSON has each one's faults and text.",
		Example: `  fundledger refusals
  fundledger refusals --dismiss 3`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if dismissed.Number != 0 {
				if _, err := call(ctx, a, api.Dismiss, dismissed); err != nil {
					return err
				}
			}
			return report(ctx, a, api.Refusals, api.Paging{})
		}),
	}
	command.Flags().Uint64Var(&dismissed.Number, "dismiss", 0, "first take the message with this `NUMBER` off the list")
	return command
}
