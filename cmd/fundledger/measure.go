package main

import (
	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) measure() *cobra.Command {
	var q api.MeasureQuery
	command := &cobra.Command{
		Use:   "measure",
		Short: "Value the pensions at the hurdle rate, at market rates, and as accountants do",
		Long: `Show each benefit fund's liability at the hurdle rate, its accumulated and projected obligations,
and its entry age normal liability. With segment rates or a curve, also show it with pensions indexed
consistently with those, indexed at an expected return, and not indexed.`,
		Example: `  fundledger measure --segment-rates 3%,4%,4.5% --expected-return 7% --pay-growth 3%
  fundledger measure --curve spot-rates.csv --payments --as-of 2024-12-31
  fundledger measure --census members.xlsx --plan plan.toml --as-of 2024-12-31 --assets 2500000`,
	}
	c := a.calculator(command, &q.Subject)
	c.addMarketFlags(command, &q.Market)
	command.Flags().Var(rateFlag(&q.PayGrowth), "pay-growth", "the yearly rise in pay (default 0)")
	command.Flags().BoolVar(&q.Payments, "payments", false, "list the expected payments by year")
	command.RunE = showing(c, api.Measure, &q)
	return command
}
