package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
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
the sponsor's money, which must then really move. It says which arrears it has posted as paid,
and which it leaves to the next pay run.`,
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
			switch {
			case len(found.Events) == 0:
				a.say("note: nothing is due")
			case len(found.Members) == 0:
				a.say("note: no units or money are due, but the books differ from the true history; put that right with restate --post")
			case !q.Members:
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
		return a.emitList(false, api.DuesTable(found.Members).Write)
	case made.Posted == 0:
		a.say("note: nothing is due, so nothing was posted")
	default:
		a.say("note: posted %s, as %s", count(made.Posted, "event"), span(&made.Receipt))
	}
	a.saySponsorsMoney(found)
	a.sayArrears(found, made.First)
	return a.emitList(made.Posted > 0, api.DuesTable(found.Members).Write)
}

func (a *app) saySponsorsMoney(found *projections.Restatement) {
	var sponsor events.Money
	for _, due := range found.Members {
		sponsor = sponsor.Add(due.SponsorOwes)
	}
	if sponsor.Sign() > 0 {
		a.say("warning: the books now hold %v from the sponsor; it must reach the custodian before the next market value", sponsor)
	} else if sponsor.Sign() < 0 {
		a.say("warning: the books have now paid %v to the sponsor; it must leave the custodian before the next market value", sponsor.Neg())
	}
}

// sayArrears tells the arrears that were posted from those that are left to a pay run.
// Someone who sent the second kind by hand would pay them twice.
func (a *app) sayArrears(found *projections.Restatement, first events.Seq) {
	var underpaid, paid events.Money
	for _, due := range found.Members {
		if due.Pension.Sign() > 0 {
			underpaid = underpaid.Add(due.Pension)
		}
	}
	for _, e := range found.Events {
		if e.Type == events.BenefitPayment {
			paid = paid.Add(e.Amount)
		}
	}
	if paid.Sign() > 0 {
		a.say("warning: the books have now paid %v of arrears; send the payments that log --type benefit_payment --from-seq %d lists", paid, first)
	}
	if left := underpaid.Sub(paid); left.Sign() > 0 {
		a.say("note: %v of pension_due is left to the next pay run, so do not send it by hand; see fundledger owed", left)
	}
}
