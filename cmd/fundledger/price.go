package main

import (
	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) price() *cobra.Command {
	var q api.PriceQuery
	command := &cobra.Command{
		Use:   "price --volatility V",
		Short: "Price a fund's floor, cap and guarantees by simulation",
		Long: `Show what each limit and guarantee adds to the liability of a plain variable pension, with the
standard error. The same seed gives the same figures.`,
		Example: `  fundledger price --volatility 12% --rate 4%
  fundledger price --volatility 15% --census members.csv --plan with-floor.toml --as-of 2024-12-31`,
	}
	flags := command.Flags()
	flags.Var(rateFlag(&q.Volatility), "volatility", "of the fund's yearly return")
	flags.Var(rateFlag(&q.Rate), "rate", "the riskless rate (default the hurdle)")
	flags.IntVar(&q.Paths, "paths", 20_000, "simulate `N` paths")
	flags.IntVar(&q.Seed, "seed", 0, "the `NUMBER` that decides the paths")
	must(command.MarkFlagRequired("volatility"))
	command.RunE = showing(a.calculator(command, &q.Subject), api.Price, &q)
	return command
}
