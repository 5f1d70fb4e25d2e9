package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) lumpSum() *cobra.Command {
	var q api.QuoteQuery
	var date events.Date
	var post bool
	var table string
	var batch events.Batch
	command := &cobra.Command{
		Use:   "lump-sum --member M --date D",
		Short: "Quote a lump sum in place of a pension, or pay it",
		Long: `Quote what replaces every payment from a date, by the Academy's methods: A indexes the pension
consistently with the discount rates, B at an expected return, and C not at all. With no rates there
is only A, which is the reserve at the hurdle rate.

--method 417e gives the least lump sum under section 417(e) of the US tax code: the pension as it
stands, valued on the applicable --table at the --segment-rates.

--share or --amount settles a part of the pension, and the rest remains.
--post posts one method's quote as a lump_sum event, which cancels the units that it settles.`,
		Example: `  fundledger lump-sum --member 0042 --date 2025-01-01 --segment-rates 3%,4%,4.5% --expected-return 7%
  fundledger lump-sum --member 0042 --date 2025-01-01 --method A --post
  fundledger lump-sum --member 0042 --date 2025-01-01 --method 417e --table 2025.xml --segment-rates 4.5%,5%,5.25% --share 25%`,
	}
	c := a.calculator(command, &q.Subject)
	flags := command.Flags()
	c.addMarketFlags(command, &q.Market)
	flags.Var(dateFlag(&date), "date", "the day of payment")
	flags.Var(textFlag(&q.Method, "METHOD"), "method", "only A, B, C or 417e")
	flags.Var(rateFlag(&q.Share), "share", "settle only this share of the pension")
	flags.Var(moneyFlag(&q.Amount), "amount", "or as much of it as this lump sum pays for")
	flags.Var(textFlag(&table, "FILE"), "table", "417e: the applicable mortality table")
	flags.BoolVar(&q.NoDeathsBeforeStart, "no-deaths-before-start", false, "417e: take it that the member lives to the first payment")
	flags.Var(moneyFlag(&q.EmployeePension), "employee-pension", "417e: take that only for this much of the pension, which the member's contributions bought")
	flags.Var(rateFlag(&q.EarlyFactor), "early-factor", "417e: pay at least the value of an early pension of this share, starting now")
	flags.Var(parsed[*int]{&q.FactorPlaces, "N", parseCount}, "factor-places", "417e: round the factor to this many places (default 3)")
	flags.Var(parsed[events.Decimal]{&q.Factor, "N", events.ParseDecimal}, "factor", "417e: the actuary's factor, in place of a table and rates")
	flags.BoolVar(&post, "post", false, "post it")
	flags.Var(textFlag(&batch.Late, "REASON"), "late", "post it on a date that a strike has closed")
	flags.BoolVar(&batch.Again, "again", false, "post a part even if the member has had one on that day")
	complete(command, "method", "A", "B", "C", "417e")
	must(command.MarkFlagRequired("member"))
	command.MarkFlagsOneRequired("date", "as-of")
	command.MarkFlagsMutuallyExclusive("date", "as-of")
	command.MarkFlagsMutuallyExclusive("post", "census")
	command.MarkFlagsMutuallyExclusive("post", "at")
	command.RunE = a.run(func(ctx context.Context, _ []string) error {
		q.AsOf = cmp.Or(q.AsOf, date-1)
		q.Method = lumpSumMethod(string(q.Method))
		if post && q.Method == "" {
			return usagef("--post needs the plan's method; give --method A, B, C or 417e")
		}
		if table != "" {
			rates, err := config.ReadTable(table)
			if err != nil {
				return err
			}
			q.Table = &rates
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
			if err := a.payLumpSums(ctx, batch, q.Share.Given() || q.Amount.Given()); err != nil {
				return err
			}
		}
		return a.emit(api.Quote.Table(q, quotes))
	})
	return command
}

// lumpSumMethod reads a method's name in either case, and the section's as it is cited.
func lumpSumMethod(name string) actuarial.LumpSumMethod {
	name = strings.ToUpper(name)
	if name == "417E" || name == "417(E)" {
		name = "417e"
	}
	return actuarial.LumpSumMethod(name)
}

// refuseSecondPart stops a command that is run twice from paying twice. The second quote
// is of what remains, so the ledger would not know it for a repeat.
func (a *app) refuseSecondPart(ctx context.Context, e *events.Event) error {
	span := replay.Span{From: e.Date, To: e.Date}
	lines, err := call(ctx, a, api.Statement, api.StatementQuery{Span: span, Member: e.Member})
	var cancelled events.Units
	for _, line := range lines {
		if line.Fund == e.Fund && line.Item == replay.Benefits { // no other benefit cancels units
			cancelled = cancelled.Add(line.Units)
		}
	}
	if cancelled.Sign() != 0 {
		return events.Refuse(events.Faultf(events.ProbableCopy, "",
			"member %s has had a lump sum from fund %s on %v; to pay a further part, add --again", e.Member, e.Fund, e.Date))
	}
	return err
}

func (a *app) payLumpSums(ctx context.Context, batch events.Batch, partial bool) error {
	a.writes("nothing was posted")
	if partial && !batch.Again {
		for i := range batch.Events {
			if err := a.refuseSecondPart(ctx, &batch.Events[i]); err != nil {
				return err
			}
		}
	}
	batch.Again = true // a whole pension cannot be paid twice, because the units are gone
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
	if partial {
		return nil
	}
	for _, e := range batch.Events {
		left, _ := call(ctx, a, api.Holdings, api.MemberQuery{FundQuery: api.FundQuery{Fund: e.Fund}, Member: e.Member}) // the payment stands even if this fails
		for _, h := range left {
			a.say("warning: member %s still has %v units of fund %s, from that day or later", h.Member, h.Units, h.Fund)
		}
	}
	return nil
}
