package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
)

func (a *app) restate() *cobra.Command {
	var post bool
	var q api.RestateQuery
	command := &cobra.Command{
		Use:   "restate",
		Short: "Show what unit values should have been, and make members whole",
		Long: `Replay with late events at their true dates and without reversed ones, and list each strike
that differs. Every order's money still moves when it really moved. Published values never change.

--members lists what each member is due, and what the sponsor owes. --post posts that, including
the sponsor's money and any arrears of pension, which must then really be paid.`,
		Example: `  fundledger restate
  fundledger restate --members
  fundledger restate --post`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if post {
				return a.makeGood(ctx)
			}
			found, err := call(ctx, a, api.Restate, q)
			if err != nil {
				return err
			}
			a.notify("", found.Notices)
			if len(found.Events) == 0 {
				a.say("note: nothing is due")
			} else if !q.Members {
				a.say("note: compensation is due; see restate --members, and make it good with restate --post")
			}
			return a.emit(api.Restate.Table(q, found))
		}),
	}
	command.Flags().BoolVar(&q.Members, "members", false, "list what each member is due")
	command.Flags().BoolVar(&post, "post", false, "post the events that make it good, and list them by member")
	addFundFlag(command, &q.Fund)
	addAtFlag(command, &q.At)
	command.MarkFlagsMutuallyExclusive("post", "at")
	command.MarkFlagsMutuallyExclusive("post", "fund")
	return command
}

func (a *app) makeGood(ctx context.Context) error {
	a.writes("nothing was posted")
	made, err := call(ctx, a, api.MakeGood, api.None{})
	if err != nil {
		return err
	}
	found := made.Restatement
	a.notify("", append(found.Notices, made.Notices...))
	switch {
	case made.Waits():
		a.noteNeeds("", &made.Receipt)
		return a.emit(api.DuesTable(found.Members).Write)
	case made.Posted == 0:
		a.say("note: nothing is due, so nothing was posted")
	default:
		a.say("note: posted %s, as %s", count(made.Posted, "event"), span(&made.Receipt))
	}
	var sponsor, arrears events.Money
	for _, due := range found.Members {
		sponsor = sponsor.Add(due.SponsorOwes)
		if due.Pension.Sign() > 0 {
			arrears = arrears.Add(due.Pension)
		}
	}
	if sponsor.Sign() > 0 {
		a.say("warning: the books now hold %v from the sponsor; it must reach the custodian before the next market value", sponsor)
	} else if sponsor.Sign() < 0 {
		a.say("warning: the books have now paid %v to the sponsor; it must leave the custodian before the next market value", sponsor.Neg())
	}
	if arrears.Sign() > 0 {
		a.say("warning: the books have now paid %v of arrears; pay each member's pension_due", arrears)
	}
	return a.emit(api.DuesTable(found.Members).Write)
}
