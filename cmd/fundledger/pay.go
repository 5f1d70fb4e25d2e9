package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func (a *app) pay() *cobra.Command {
	var run ledger.PayRun
	var reprint bool
	command := &cobra.Command{
		Use:   "pay --date DATE",
		Short: "Post every pension that is due, and write the payment list",
		Long: `Work out every pension and death benefit that is due by a date and unpaid, post them on
that date, and write the payment list. Arrears are paid at the value of their own pay days.

Nothing is paid twice, so a second run has an empty list, and leaves the file of --output as
it was. --reprint writes the list again from the log.`,
		Example: `  fundledger pay --date 2025-03-01 --dry-run
  fundledger pay --date 2025-03-01 --output march.csv
  fundledger pay --date 2025-03-01 --reprint`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if reprint {
				payments, err := call(ctx, a, api.Payments, api.PaymentsQuery{Date: run.Date, Fund: run.Fund})
				if err != nil {
					return err
				}
				a.sumUp(payments, &run, true)
				return a.emitList(len(payments) > 0, api.PaymentsTable(payments).Write)
			}
			a.writes("nothing was paid")
			a.makeRoomForPayees(6000, 80)
			paid, err := call(ctx, a, api.Pay, run)
			if err != nil {
				return err
			}
			a.notify("", paid.Notices)
			a.noteNeeds("", &paid.Receipt)
			if paid.Waits() {
				a.say("note: once it is approved, pay --reprint writes the list")
			} else {
				a.sumUp(paid.Payments, &run, false)
			}
			return a.emitList(len(paid.Payments) > 0 && !paid.Waits(), func(to render.Target) error { return writePaid(to, &paid) })
		}),
	}
	flags := command.Flags()
	flags.Var(dateFlag(&run.Date), "date", "the day of payment")
	addFundFlag(command, &run.Fund)
	flags.Var(textFlag(&run.Late, "REASON"), "late", "pay on a date that a strike has closed")
	flags.BoolVar(&run.DryRun, "dry-run", false, "write the list, and post nothing")
	flags.BoolVar(&reprint, "reprint", false, "list what was paid on that date, and post nothing")
	command.MarkFlagsMutuallyExclusive("reprint", "dry-run")
	must(command.MarkFlagRequired("date"))
	return command
}

// writePaid writes a run's list. Only a person is shown the changes too, since a bank's
// file must hold nothing but payments.
func writePaid(to render.Target, paid *api.Paid) error {
	p := page{to: to, err: api.PaymentsTable(paid.Payments).Write(to)}
	if to.Format == render.Table {
		p.changes(paid.Changes)
	}
	return p.err
}

func (a *app) sumUp(payments []events.Event, run *ledger.PayRun, reprint bool) {
	var total events.Money
	for i := range payments {
		total = total.Add(payments[i].Amount)
	}
	made := count(len(payments), "payment")
	switch {
	case len(payments) == 0 && reprint:
		a.say("note: no pay run's payments are dated %v", run.Date)
	case len(payments) == 0:
		a.say("note: nothing is due and unpaid on %v; --reprint lists what an earlier run paid", run.Date)
	case reprint:
		a.say("note: a copy of the list of %s, for %v, posted earlier", made, total)
	case run.DryRun:
		a.say("note: dry run; %s, for %v, would be posted", made, total)
	default:
		a.say("note: posted %s, for %v", made, total)
	}
}
