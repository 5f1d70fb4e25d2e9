package main

import (
	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

func (a *app) livingCosts() *cobra.Command {
	var q api.LivingCostsQuery
	command := &cobra.Command{
		Use:   "living-costs",
		Short: "Show the unit values that expectations of returns and living costs justify",
		Long: `Moran's valuation: the unit value that the reserve can hold level with the cost of living, if stated
returns come true. With --max-fall, the path that lets purchasing power down by at most that a year.`,
		Example: `  fundledger living-costs --gain 1% --returns 7%,6% --living-costs=-3%,-1%
  fundledger living-costs --risen 15% --max-fall 5%`,
	}
	flags := command.Flags()
	flags.Var(rateFlag(&q.Gain), "gain", "an expected gain on the assets, at once")
	flags.Var(ratesFlag(&q.Returns), "returns", "of each of the next years; later ones earn the hurdle")
	flags.Var(ratesFlag(&q.LivingCosts), "living-costs", "their change in each of the next years")
	flags.Var(rateFlag(&q.Risen), "risen", "how far living costs have risen already")
	flags.Var(rateFlag(&q.MaxFall), "max-fall", "the most that purchasing power may fall in a year")
	command.RunE = showing(a.calculator(command, &q.Subject), api.LivingCosts, &q)
	return command
}
