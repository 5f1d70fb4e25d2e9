package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/actuarial"
)

func (a *app) compare() *cobra.Command {
	var q api.CompareQuery
	var in input
	var returns, column, prices string
	var dates bool
	command := &cobra.Command{
		Use:   "compare PLAN.toml...",
		Short: "Show what pensions and the unfunded liability would have been under other terms",
		Long: `Replay the ledger's real returns and cash flows under each plan file, whose funds have the ledger's ids.
With --returns, run each plan on a model membership and that history instead, with no ledger.

A pension is shown as what 100 has become. A table sets the plans side by side, and any other
format has a row for each strike.

` + notAdvice,
		Example: `  fundledger compare plan.toml with-floor.toml --prices cpi.csv
  fundledger compare examples/compare/*.toml --returns shiller-monthly.csv --from 1926 --to 2022`,
		Args: takes("a plan file", true),
		RunE: a.run(func(ctx context.Context, paths []string) (err error) {
			q.Plans, err = readPlans(paths)
			if err == nil {
				q.Returns, err = readPoints(a, &in, returns, historyColumns(column))
				refusal, refused := errors.AsType[*events.Refusal](err)
				if refused && column == "" && strings.HasPrefix(refusal.Faults[0].Message, "no header row") {
					refusal.Faults[0].Message += ", or name the column of prices with --price-column"
				}
			}
			if err == nil {
				q.Prices, err = readPoints(a, &in, prices, priceColumns)
			}
			var result *actuarial.Comparison
			if err == nil && returns != "" {
				result, err = actuarial.CompareOnHistory(ctx, q.CompareRequest)
			} else if err == nil {
				result, err = call(ctx, a, api.Compare, q)
			}
			if err != nil {
				return asFlags(err)
			}
			for _, note := range result.Notes {
				a.say("note: %s", note)
			}
			if a.format == render.Table && !dates {
				return a.emit(api.SideBySideTable(result.Summary))
			}
			return a.emit(api.Compare.Table(q, result))
		}),
	}
	flags := command.Flags()
	flags.Var(textFlag(&returns, "FILE"), "returns", "a history, with the columns date, and price and dividend or else return")
	flags.Var(textFlag(&column, "NAME"), "price-column", "the history's column of prices, if it has another name")
	flags.Var(textFlag(&prices, "FILE"), "prices", "a price index, with the columns date and price_index (default the history's)")
	flags.Var(rateFlag(&q.Inflation), "inflation", "or the yearly rise in prices")
	flags.Var(yearOrDateFlag(&q.From, time.January, 1), "from", "the first day or year")
	flags.Var(yearOrDateFlag(&q.To, time.December, 31), "to", "the last day or year")
	flags.Var(yearOrDateFlag(&q.To, time.December, 31), "as-of", "the same as --to")
	flags.BoolVar(&q.Summary, "summary", false, "in CSV, JSON or XLSX, one row for each plan and fund")
	flags.BoolVar(&dates, "dates", false, "a row for each strike, in a table too")
	addFundFlag(command, &q.Fund)
	addAtFlag(command, &q.At)
	in.addNotationFlags(command)
	for _, pair := range [][]string{{"summary", "dates"}, {"to", "as-of"}, {"prices", "inflation"}, {"returns", "at"}} {
		command.MarkFlagsMutuallyExclusive(pair...)
	}
	return command
}

func yearOrDateFlag(into *events.Date, month time.Month, day int) parsed[events.Date] {
	return parsed[events.Date]{into, "DATE", func(text string) (events.Date, error) {
		if len(text) == len("1926") {
			text += fmt.Sprintf("-%02d-%02d", month, day)
		}
		return events.ParseDate(text)
	}}
}

// readPlans reads the plan files, and labels each plan by its name, or by its file if two share a name.
func readPlans(paths []string) (plans []actuarial.ComparePlan, err error) {
	plans = make([]actuarial.ComparePlan, len(paths))
	names := map[string]int{}
	for i, path := range paths {
		plans[i].Terms, err = config.ReadForStudy(path, &plans[i].Policy)
		if err != nil {
			return nil, err
		}
		names[plans[i].Terms.Name]++
	}
	for i, path := range paths {
		if names[plans[i].Terms.Name] > 1 {
			plans[i].Label = path
		}
	}
	return plans, nil
}
