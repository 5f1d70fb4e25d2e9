package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
)

// accountCommands are the lists about members' accounts.
var accountCommands = []listCommand{
	listNotingOpen(api.Accounts, addMemberQueryFlags, "units are valued at the unit value in force", help{
		use:   "accounts",
		short: "Show members' units by source, and what is vested",
		long: `Show each holding by source, with the share that service has vested and the value that can be paid.
After a part payment, less than that share of the value is vested. In a benefit fund the values are of the pension at each payment.`,
		example: `  fundledger accounts --member 0042
  fundledger accounts --member plan-forfeitures`,
	}),
	list(api.ServiceYears, addServiceFlags, help{
		use:   "service-years",
		short: "Show each member's hours and years of service",
		long: `Show every plan year since a member's hire, as a year of service, a break or neither, with the years of service so far.
The list ends with the last year that any event has reached, or with --as-of.`,
		example: `  fundledger service-years --member 0042`,
	}),
	list(api.Forfeitures, addMemberQueryFlags, help{
		use:   "forfeitures",
		short: "Show what leavers have forfeited, and what has been restored",
		long: `Show each forfeiture as it stands after any corrections. A restoration is negative.
to_repay is what a member who comes back must repay to have it restored.`,
		example: `  fundledger forfeitures --as-of 2025-12-31`,
	}),
	list(api.Employers, addEmployersFlags, help{
		use:   "employers",
		short: "Show what each employer paid, and the pay periods that are missing",
		long: `Show each employer's contributions by pay period. A period is missing if it has ended, members worked in it, and nothing is dated in it.
Periods are months, unless the plan gives the employer's payrolls_per_year.`,
		example: `  fundledger employers --from 2025-01-01
  fundledger employers --missing`,
	}),
	list(api.Limits, addYearEndFlags, help{
		use:   "limits",
		short: "Show who is over a yearly limit on contributions",
		long: `Hold each member's contributions of a calendar year against its limits.
A plan in US dollars has those of the United States for 2025 and 2026. Add any other year to the plan, as [limits.2027].`,
		example: `  fundledger limits --year 2026`,
	}),
	list(api.MinimumDistributions, addYearEndFlags, help{
		use:   "minimum-distributions",
		short: "Show who must still draw from their savings, and how much",
		long: `Show the least that each older member must draw for a calendar year, what has been drawn, and by when the rest is due.
Members with no birth date, and those who have died, are not listed.`,
		example: `  fundledger minimum-distributions --year 2026`,
	}),
}

func addServiceFlags(command *cobra.Command, q *api.ServiceQuery) {
	addMemberFlag(command, &q.Member)
	addViewFlags(command, &q.View)
}

func addEmployersFlags(command *cobra.Command, q *api.EmployersQuery) {
	addSpanFlags(command, &q.Span)
	command.Flags().Var(textFlag(&q.Employer, "EMPLOYER"), "employer", "only this employer")
	command.Flags().BoolVar(&q.Missing, "missing", false, "only the periods that are missing")
}

func addYearEndFlags(command *cobra.Command, q *api.YearEndQuery) {
	command.Flags().IntVar(&q.Year, "year", 0, "the calendar year (default this one)")
	command.Flags().BoolVar(&q.All, "all", false, "also list those who need no action")
	addAtFlag(command, &q.At)
}

func (a *app) charge() *cobra.Command {
	var run api.ChargeRun
	command := &cobra.Command{
		Use:   "charge --date DATE",
		Short: "Charge a fee to members' savings, by head or by balance",
		Long: `Post a member_fee for each living member who has savings, on the balances of the day before.
Each fee is taken from the member's funds in proportion, and sells units at the next strike.
Running it again changes nothing. Give a second charge of the same day another --name.`,
		Example: `  fundledger charge --date 2025-03-31 --per-head 12.50 --dry-run
  fundledger charge --date 2025-03-31 --rate 0.05% --name advice
  fundledger charge --date 2025-06-30 --total 9000 --by-head --name audit`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error { return a.postCharge(ctx, run) }),
	}
	flags := command.Flags()
	flags.Var(dateFlag(&run.Date), "date", "the day of the charge")
	addFundFlag(command, &run.Fund)
	flags.Var(moneyFlag(&run.PerHead), "per-head", "the fee for each member")
	flags.Var(rateFlag(&run.Rate), "rate", "the fee as a share of each balance")
	flags.Var(moneyFlag(&run.Total), "total", "the fee for all members, shared by balance")
	flags.BoolVar(&run.ByHead, "by-head", false, "share the total equally")
	flags.Var(textFlag(&run.Name, "TEXT"), "name", "what the fee is for (default fee)")
	flags.Var(textFlag(&run.Late, "REASON"), "late", "accept a date that a strike has closed")
	flags.BoolVar(&run.DryRun, "dry-run", false, "list the fees, and post nothing")
	command.MarkFlagsOneRequired("per-head", "rate", "total")
	command.MarkFlagsMutuallyExclusive("per-head", "rate", "total")
	must(command.MarkFlagRequired("date"))
	return command
}

func (a *app) postCharge(ctx context.Context, run api.ChargeRun) error {
	a.writes("nothing was charged")
	charged, err := call(ctx, a, api.Charge, run)
	if err != nil {
		return err
	}
	a.notify("", charged.Notices)
	a.noteNeeds("", &charged.Receipt)
	var total events.Money
	for i := range charged.Fees {
		total = total.Add(charged.Fees[i].Amount)
	}
	fees := count(len(charged.Fees), "fee")
	switch {
	case len(charged.Fees) == 0:
		a.say("note: nobody had savings to charge before %v", run.Date)
	case charged.Waits():
	case charged.Posted == 0:
		a.say("note: this charge was posted before; nothing changed")
	case run.DryRun:
		a.say("note: dry run; %s, for %v, would be posted", fees, total)
	default:
		a.say("note: posted %s, for %v", fees, total)
	}
	return a.emit(api.MemberFeesTable(charged.Fees).Write)
}
