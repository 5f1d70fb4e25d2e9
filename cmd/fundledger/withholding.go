package main

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/tax"
)

// A withholdingQuery holds the flags of one run of the withholding command.
type withholdingQuery struct {
	year, periods int
	amount        events.Money
	election      tax.Election
	lumpSum       tax.LumpSum
	tableFiles    []string
}

type withholdingResult struct {
	Withheld events.Money `json:"withheld"`
}

func (a *app) withholding() *cobra.Command {
	var q withholdingQuery
	command := &cobra.Command{
		Use:   "withholding --year Y --amount A --periods N --status S",
		Short: "Print the United States federal tax to withhold from one payment",
		Long: `Print the United States federal tax to withhold from one payment. It needs no ledger.

A pension is worked out by worksheet 1B of IRS Publication 15-T, from what the payee has put on
Form W-4P. With --lump-sum the rate is that of Form W-4R, and no year or table is needed.`,
		Example: `  fundledger withholding --year 2026 --amount 5000 --periods 12 --status single
  fundledger withholding --year 2027 --amount 5000 --periods 12 --status married --tax-table 2027.csv
  fundledger withholding --amount 40000 --lump-sum eligible-rollover`,
		Args: cobra.NoArgs,
		RunE: a.run(func(context.Context, []string) error {
			withheld, err := q.withhold()
			if err != nil {
				return err
			}
			if withheld.Cmp(q.amount) > 0 {
				a.say("warning: the form asks for %s, which is more than the payment; all of the payment is withheld", withheld)
				withheld = q.amount.Show(2)
			}
			type row = withholdingResult
			result := row{withheld}
			table := render.Report[row]{Name: "withholding", Rows: render.Each([]row{result}), Columns: []render.Column[row]{
				render.Number("withheld", func(r *row) events.Money { return r.Withheld }),
			}}
			return emitResult(a, result, table, func(p *page) { p.line("%s", withheld) })
		}),
	}
	flags := command.Flags()
	form := &q.election
	flags.IntVar(&q.year, "year", 0, "the `YEAR` in which it is paid")
	flags.Var(moneyFlag(&q.amount), "amount", "the taxable part of the payment")
	flags.IntVar(&q.periods, "periods", 0, "the pension is paid `N` times a year")
	flags.Var(parsed[tax.Status]{&form.Status, "STATUS", tax.ParseStatus}, "status", "single, married or head (default single, as with no form)")
	flags.Var(moneyFlag(&form.JobIncome), "job-income", "step 2(b)(iii): a year's income from jobs and other pensions")
	flags.Var(moneyFlag(&form.Credits), "credits", "step 3: a year's credits")
	flags.Var(moneyFlag(&form.OtherIncome), "other-income", "step 4(a): a year's other income")
	flags.Var(moneyFlag(&form.Deductions), "deductions", "step 4(b): a year's deductions")
	flags.Var(moneyFlag(&form.Extra), "extra-withholding", "step 4(c): more to withhold from each payment")
	flags.Var(parsed[*int]{&form.Allowances, "N", parseCount}, "allowances", "the allowances on a form of 2021 or earlier")
	flags.Var(parsed[tax.LumpSum]{&q.lumpSum, "KIND", parseLumpSum}, "lump-sum", "it is no pension, but nonperiodic, eligible-rollover or direct-rollover")
	flags.Var(rateFlag(&form.LumpSumRate), "lump-sum-rate", "the rate on Form W-4R, as 0.25 or 25%")
	addTaxTableFlag(command, &q.tableFiles)
	complete(command, "status", "single", "married", "head")
	complete(command, "lump-sum", lumpSumKinds...)
	must(command.MarkFlagRequired("amount"))
	for _, ofPension := range []string{"periods", "job-income", "credits", "other-income", "deductions", "extra-withholding", "allowances"} {
		command.MarkFlagsMutuallyExclusive("lump-sum", ofPension)
	}
	return command
}

var lumpSumKinds = []string{string(tax.Nonperiodic), string(tax.EligibleRollover), string(tax.DirectRollover)}

func parseLumpSum(text string) (tax.LumpSum, error) {
	if !slices.Contains(lumpSumKinds, text) {
		return "", errors.New("use one of " + strings.Join(lumpSumKinds, ", "))
	}
	return tax.LumpSum(text), nil
}

func (q *withholdingQuery) withhold() (events.Money, error) {
	if err := q.check(); err != nil {
		return events.Money{}, err
	}
	if q.lumpSum != "" {
		return q.lumpSum.Withhold(q.amount, q.election)
	}
	tables, err := loadTaxTables(q.tableFiles)
	if err != nil {
		return events.Money{}, err
	}
	table, err := tables.Year(q.year)
	if err != nil {
		return events.Money{}, err
	}
	return table.Withhold(q.amount, q.periods, q.election)
}

func (q *withholdingQuery) check() error {
	if err := q.election.Check(); err != nil {
		key, cure, _ := strings.Cut(err.Error(), ":")
		return usagef("--%s:%s", strings.ReplaceAll(strings.TrimPrefix(key, "filing_"), "_", "-"), cure)
	}
	switch {
	case q.amount.Sign() < 0 || q.amount.Places() > 2:
		return usagef("--amount: give dollars and cents, and not below zero")
	case q.lumpSum != "":
		return nil
	case q.election.LumpSumRate.Given():
		return usagef("--lump-sum-rate is not for a pension; give --lump-sum too")
	case q.year == 0 || q.periods < 1:
		return usagef("a pension needs --year, and --periods of 1 or more; for any other payment give --lump-sum")
	}
	return nil
}

func addTaxTableFlag(command *cobra.Command, paths *[]string) {
	command.Flags().StringArrayVar(paths, "tax-table", nil, "a `FILE` of federal withholding tables, for a year that does not ship")
}

// loadTaxTables returns the tables that ship, with those of the given files over them.
func loadTaxTables(paths []string) (*tax.Tables, error) {
	tables := new(tax.Tables)
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		if err := errors.Join(tables.Load(path, file), file.Close()); err != nil {
			return nil, err
		}
	}
	return tables, nil
}
