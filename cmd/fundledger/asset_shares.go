package main

import (
	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/projections/actuarial"
)

func (a *app) assetShares() *cobra.Command {
	var q api.SharesQuery
	command := &cobra.Command{
		Use:   "asset-shares",
		Short: "Carry each member's assets forward in money, beside the unit method",
		Long: `Kingston's method: share out the assets at a date, carry each member's forward with no units, and
divide by an annuity factor for the pension. Without --returns it uses those that the fund went on to
earn. It lists everyone's last year, or with --member that member's every year.`,
		Example: `  fundledger asset-shares --as-of 2023-12-31
  fundledger asset-shares --returns 15%,-20%,10% --member 0042`,
	}
	command.Flags().Var(ratesFlag(&q.Returns), "returns", "of each year")
	command.Flags().IntVar(&q.Amortise, "amortise", actuarial.AmortiseYears, "the `YEARS` in which what is unfunded is paid in")
	c := a.calculator(command, &q.Subject)
	c.everyone = true
	command.RunE = showing(c, api.AssetShares, &q)
	return command
}
