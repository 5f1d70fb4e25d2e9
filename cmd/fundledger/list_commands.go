package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
)

// listCommands has a row for each command that runs one operation and writes its
// table. The help shows them under "Report:". A command that does more has a file
// of its own, and a line in main.go.
var listCommands = []listCommand{
	list(api.Values, addValuesFlags, help{
		use:   "values",
		short: "Show the published unit values",
		long:  "Show each strike, by date and then fund. Units and assets are after the strike's orders have dealt.",
		example: `  fundledger values --fund equity
  fundledger values --latest --as-of 2024-12-31 --format json
  fundledger values --output values.xlsx`,
	}),
	list(api.Returns, addReturnsFlags, help{
		use:   "returns",
		short: "Show each fund's returns, beside its benchmark",
		long: `Show what a unit earned in each month and plan year, and over the last 1, 3, 5 and 10 years. 0.030000 is three percent.
In a benefit fund the return is before the hurdle, and unit_value_change is what is left of it.`,
		example: `  fundledger returns --kind year
  fundledger returns --fund equity --kind trailing --as-of 2024-12-31`,
	}),
	listNotingOpen(api.Holdings, addMemberQueryFlags, "units are valued at the unit value in force", help{
		use:   "holdings",
		short: "Show members' units and their value",
		long: `Show each holding that is not zero, by fund and then member, at the unit value in force.
In a benefit fund the value is the member's pension at each payment.`,
		example: `  fundledger holdings --member 0042
  fundledger holdings --fund equity --as-of 2024-12-31 --format csv`,
	}),
	listNotingOpen(api.Liability, addFundQueryFlags, "the assets are as posted and the liability is not yet adjusted", help{
		use:   "liability",
		short: "Show what each fund owes, owns and lacks",
		long: `Show each fund's liability, assets and unfunded liability. A surplus is negative.
Without --as-of, each fund is shown at the last day that moved its books.
In a fund that follows an index, mismatch is how far the assets have fallen behind it.`,
		example: `  fundledger liability
  fundledger liability --fund pension --as-of 2024-06-30`,
	}),
	navCommand,
	checksCommand,
	feesCommand,
	list(api.Pensions, addMemberQueryFlags, help{
		use:   "pensions",
		short: "Show each member's pension, its form and its reserve",
		long: `Show what each holding in a benefit fund pays at its next pay day, with any guarantee.
A deferred pension is shown as it would be from the member's retirement date.`,
		example: `  fundledger pensions --member 0042
  fundledger pensions --as-of 2024-12-31 --output census.xlsx`,
	}),
	list(api.Adjustments, addFundQueryFlags, help{
		use:   "adjustments",
		short: "Show each yearly change of pensions",
		long: `Show the change that each year's unit value indicated, and the one that was made. 0.030000 is three percent.
The change is empty while it waits for a declaration, and advised is what the fund's own terms would make it.
explain shows each step.`,
		example: `  fundledger adjustments --fund pension`,
	}),
	list(api.PensionQuotes, addPensionQuoteFlags, help{
		use:   "quote --member M --date D",
		short: "Show what each form of pension would pay, and post nothing",
		long: `Show the pension that a retirement on a day would start, in each form, at the pension value in force.
The forms are those that the plan has factors for, or else the usual ones.`,
		example: `  fundledger quote --member 0042 --date 2025-07-01
  fundledger quote --member 0042 --date 2025-07-01 --form joint-50-certain-10`,
	}),
	list(api.Closing, addClosingFlags, help{
		use:   "closing --as-of D",
		short: "Write the openings from which another ledger can carry on",
		long: `Write the plan's position at the close of a day, as events that post reads: the members, and each fund's openings.
--terms lists the keys to change in the plan file instead. Every fund must have been struck on that day.`,
		example: `  fundledger closing --as-of 2024-12-31 --output openings.csv
  fundledger closing --as-of 2024-12-31 --terms`,
	}),
	list(api.Gains, addFundQueryFlags, help{
		use:   "gains",
		short: "Show each valuation's gain or loss, by source",
		long: `Show why each valuation differs from the liability that was expected. A loss is negative.
In a pooled fund it is the members', and otherwise the sponsor's.`,
		example: `  fundledger gains --fund pension`,
	}),
}

func addFundQueryFlags(command *cobra.Command, q *api.FundQuery) {
	addFundFlag(command, &q.Fund)
	addViewFlags(command, &q.View)
}

func addMemberQueryFlags(command *cobra.Command, q *api.MemberQuery) {
	addFundQueryFlags(command, &q.FundQuery)
	addMemberFlag(command, &q.Member)
}

func addPensionQuoteFlags(command *cobra.Command, q *api.PensionQuoteQuery) {
	addMemberQueryFlags(command, &q.MemberQuery)
	command.Flags().Var(dateFlag(&q.Date), "date", "the day of retirement")
	command.Flags().Var(textFlag(&q.Form, "FORM"), "form", "quote only this form")
	must(command.MarkFlagRequired("member"))
	must(command.MarkFlagRequired("date"))
}

func addClosingFlags(command *cobra.Command, q *api.ClosingQuery) {
	addViewFlags(command, &q.View)
	command.Flags().BoolVar(&q.Terms, "terms", false, "list the keys of the plan file, and not the events")
	must(command.MarkFlagRequired("as-of"))
}

func addValuesFlags(command *cobra.Command, q *api.ValuesQuery) {
	addFundQueryFlags(command, &q.FundQuery)
	command.Flags().BoolVar(&q.Latest, "latest", false, "only each fund's last strike")
}

func addReturnsFlags(command *cobra.Command, q *api.ReturnsQuery) {
	addFundQueryFlags(command, &q.FundQuery)
	command.Flags().Var(textFlag((*string)(&q.Kind), "KIND"), "kind", "only periods of this kind: month, year or trailing")
	complete(command, "kind", "month", "year", "trailing")
}

// A listCommand makes the command of one row.
type listCommand func(*app) *cobra.Command

// help is a command's name, and the text of its --help.
type help struct{ use, short, long, example string }

// list makes a row. Its addFlags binds the command's flags to the operation's request.
func list[In, Out any](op *api.Op[In, Out], addFlags func(*cobra.Command, *In), text help) listCommand {
	return newListCommand(addFlags, text, func(ctx context.Context, a *app, in In) error {
		return report(ctx, a, op, in)
	})
}

// listNotingOpen is [list] for figures that the next strike may change. For each fund
// whose period is open it adds a note, which ends with what that means for them.
func listNotingOpen[In api.AboutFunds, Out any](op *api.Op[In, Out], addFlags func(*cobra.Command, *In), meaning string, text help) listCommand {
	return newListCommand(addFlags, text, func(ctx context.Context, a *app, in In) error {
		return reportOpen(ctx, a, op, in, in.Funds(), meaning)
	})
}

func newListCommand[In any](addFlags func(*cobra.Command, *In), text help, write func(context.Context, *app, In) error) listCommand {
	return func(a *app) *cobra.Command {
		var in In
		command := &cobra.Command{
			Use:     text.use,
			Short:   text.short,
			Long:    text.long,
			Example: text.example,
			Args:    cobra.NoArgs,
			RunE: a.run(func(ctx context.Context, _ []string) error {
				return write(ctx, a, in)
			}),
		}
		addFlags(command, &in)
		return command
	}
}

// lists makes the command of each row.
func (a *app) lists() []*cobra.Command {
	var commands []*cobra.Command
	for _, row := range slices.Concat(listCommands, accountCommands) {
		commands = append(commands, row(a))
	}
	return commands
}
