package main

import (
	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

// These are rows of listCommands.
var (
	navCommand = list(api.NAV, addNAVFlags, help{
		use:   "nav --fund FUND --date DATE",
		short: "Show what each of a fund's positions is worth on a day",
		long: `Show each position, its price and the date of that price. The values add up to the market value, before fees owed.
A closed day is shown as its strike knew it, and restate shows what a later correction makes of the unit value.`,
		example: `  fundledger nav --fund equity --date 2025-03-31`,
	})
	checksCommand = list(api.Checks, addStrikesFlags, help{
		use:   "checks",
		short: "Show what each strike's checks found, and who overrode them",
		long: `Show the checks that are stored with each strike of a fund that has positions or a benchmark.
The effect is how much of the unit value was in question. To see what holds a strike that is
still to come, run strike --dry-run.`,
		example: `  fundledger checks --date 2025-03-31
  fundledger checks --fund equity --output checks.xlsx`,
	})
	feesCommand = list(api.Fees, addStrikesFlags, help{
		use:   "fees",
		short: "Show what each named fee came to at each strike",
		long:  "Show each fee's base and yearly rate on the day, what it accrued since the strike before, and its month's balance.",
		example: `  fundledger fees --fund equity
  fundledger fees --date 2025-03-31`,
	})
)

func addNAVFlags(command *cobra.Command, q *api.NAVQuery) {
	command.Flags().Var(textFlag(&q.Fund, "FUND"), "fund", "the fund whose positions to value")
	command.Flags().Var(dateFlag(&q.Date), "date", "the day at whose close to value them")
	addAtFlag(command, &q.At)
	must(command.MarkFlagRequired("fund"))
	must(command.MarkFlagRequired("date"))
}

func addStrikesFlags(command *cobra.Command, q *api.StrikesQuery) {
	addFundQueryFlags(command, &q.FundQuery)
	command.Flags().Var(dateFlag(&q.Date), "date", "only the strikes of this day")
}
