package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/projections"
)

func (a *app) deaths() *cobra.Command {
	var q api.MemberQuery
	var overpaid bool
	command := &cobra.Command{
		Use:   "deaths",
		Short: "Show what each death ended, continued and overpaid",
		Example: `  fundledger deaths
  fundledger deaths --member 0900 --overpaid`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			deaths, err := call(ctx, a, api.Deaths, q)
			if err != nil {
				return err
			}
			if overpaid {
				return a.emit(api.OverpaidTable(api.OverpaidAfter(deaths)).Write)
			}
			return a.emit(api.DeathsTable(deaths).Write)
		}),
	}
	addFundFlag(command, &q.Fund)
	addMemberFlag(command, &q.Member)
	command.Flags().BoolVar(&overpaid, "overpaid", false, "list each pension that was paid for a day after the death")
	addViewFlags(command, &q.View)
	return command
}

func (p *page) deaths(deaths []projections.Death) {
	if len(deaths) > 0 {
		p.table("Deaths", api.DeathsTable(deaths).Write)
	}
	if overpaid := api.OverpaidAfter(deaths); overpaid != nil {
		p.table("Overpaid; post a recovery when it is paid back", api.OverpaidTable(overpaid).Write)
	}
}
