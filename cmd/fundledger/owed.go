package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/projections"
)

func (a *app) owed() *cobra.Command {
	var q api.OwedQuery
	command := &cobra.Command{
		Use:   "owed",
		Short: "Show what is unpaid, in transit or overpaid",
		Long: `Show all that is due and unpaid, in transit between funds, payable on a death, or overpaid.
An amount is positive if the plan owes it.

Compensation for dealing at a wrong price is not listed; a warning says when restate has some to post.`,
		Example: `  fundledger owed
  fundledger owed --member 0042 --as-of 2024-12-31`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error { return a.showOwed(ctx, q) }),
	}
	addMemberFlag(command, &q.Member)
	addViewFlags(command, &q.View)
	return command
}

func (a *app) showOwed(ctx context.Context, q api.OwedQuery) error {
	var debts []projections.Debt
	var restated *projections.Restatement
	var restateErr error
	err := a.connected(ctx, func(conn api.Conn) (err error) {
		debts, err = api.Owed.Call(ctx, conn, q)
		if err == nil {
			restated, restateErr = api.Restate.Call(ctx, conn, api.RestateQuery{At: q.At})
		}
		return err
	})
	if err == nil {
		err = a.emit(api.Owed.Table(q, debts))
	}
	switch {
	case err != nil:
		return err
	case restateErr != nil: // the rows are right all the same
		a.say("warning: compensation may be due, but restate fails: %v", restateErr)
	case len(restated.Events) > 0 && len(restated.Members) > 0:
		a.say("warning: compensation is due; see fundledger restate --members")
	case len(restated.Events) > 0:
		a.say("warning: the books differ from the true history; see fundledger restate")
	}
	return ctx.Err()
}
