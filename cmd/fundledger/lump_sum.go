package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
)

func (a *app) lumpSum() *cobra.Command {
	var q api.QuoteQuery
	var date events.Date
	var post bool
	batch := events.Batch{Again: true} // a second payment is refused anyway, because the units are gone
	command := &cobra.Command{
		Use:   "lump-sum --member M --date D",
		Short: "Quote a lump sum in place of a pension, or pay it",
		Long: `Quote what replaces every payment from a date, by the Academy's methods: A indexes the pension
consistently with the discount rates, B at an expected return, and C not at all. With no rates there
is only A, which is the reserve at the hurdle rate.

--post posts one method's quote as a lump_sum event, which cancels the member's units.`,
		Example: `  fundledger lump-sum --member 0042 --date 2025-01-01 --segment-rates 3%,4%,4.5% --expected-return 7%
  fundledger lump-sum --member 0042 --date 2025-01-01 --method A --post`,
	}
	c := a.calculator(command, &q.Subject)
	flags := command.Flags()
	c.addMarketFlags(command, &q.Market)
	flags.Var(dateFlag(&date), "date", "the day of payment")
	flags.Var(textFlag(&q.Method, "METHOD"), "method", "only A, B or C")
	flags.BoolVar(&post, "post", false, "post it")
	flags.Var(textFlag(&batch.Late, "REASON"), "late", "post it on a date that a strike has closed")
	complete(command, "method", "A", "B", "C")
	must(command.MarkFlagRequired("member"))
	command.MarkFlagsOneRequired("date", "as-of")
	command.MarkFlagsMutuallyExclusive("date", "as-of")
	command.MarkFlagsMutuallyExclusive("post", "census")
	command.MarkFlagsMutuallyExclusive("post", "at")
	command.RunE = a.run(func(ctx context.Context, _ []string) error {
		q.AsOf = cmp.Or(q.AsOf, date-1)
		q.Method = actuarial.LumpSumMethod(strings.ToUpper(string(q.Method)))
		if post && q.Method == "" {
			return usagef("--post needs the plan's method; give --method A, B or C")
		}
		quotes, err := calculate(ctx, c, api.Quote, &q)
		if err != nil {
			return err
		}
		for i, quote := range quotes {
			batch.Events = append(batch.Events, quote.Event())
			if quote.Struck < q.AsOf && (i == 0 || quotes[i-1].Fund != quote.Fund) {
				a.say("warning: fund %s was last struck on %v, so this has no market move since; strike it on %v for a price that nobody can foresee",
					quote.Fund, quote.Struck, q.AsOf)
			}
		}
		if post {
			if err := a.payLumpSums(ctx, batch); err != nil {
				return err
			}
		}
		return a.emit(api.Quote.Table(q, quotes))
	})
	return command
}

func (a *app) payLumpSums(ctx context.Context, batch events.Batch) error {
	a.writes("nothing was posted")
	receipt, err := call(ctx, a, api.Batch, batch)
	if err != nil {
		return err
	}
	a.notify("", receipt.Notices)
	a.noteNeeds("", &receipt)
	if receipt.Waits() {
		return nil
	}
	a.say("note: posted as %s; the money is now to be paid", span(&receipt))
	for _, e := range batch.Events {
		left, _ := call(ctx, a, api.Holdings, api.MemberQuery{FundQuery: api.FundQuery{Fund: e.Fund}, Member: e.Member}) // the payment stands even if this fails
		for _, h := range left {
			a.say("warning: member %s still has %v units of fund %s, from that day or later", h.Member, h.Units, h.Fund)
		}
	}
	return nil
}
