package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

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

Nothing is paid twice, so a second run writes an empty list. --reprint writes the
list again from the log.`,
		Example: `  fundledger pay --date 2025-03-01 --dry-run
  fundledger pay --date 2025-03-01 --output march.csv
  fundledger pay --date 2025-03-01 --reprint`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if !reprint {
				a.writes("nothing was paid")
			}
			payments, err := withLedger(ctx, a, func(l *ledger.Ledger) ([]events.Event, error) {
				if reprint {
					return paidOn(ctx, l, &run)
				}
				payments, receipt, err := l.Pay(ctx, run)
				a.notify("", receipt.Notices)
				return payments, err
			})
			if err != nil {
				return err
			}
			a.sumUp(payments, &run, reprint)
			return a.emit(paymentsReport(payments).Write)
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

// paidOn returns the standing payments of a date that name their pay day or a death.
func paidOn(ctx context.Context, l *ledger.Ledger, run *ledger.PayRun) (payments []events.Event, err error) {
	var seqs []events.Seq
	for r, err := range l.Events(ctx, 1) {
		if err != nil {
			return nil, err
		}
		if at, found := slices.BinarySearch(seqs, r.Target); found {
			payments[at].Type = 0
		}
		if r.Date == run.Date && (r.Type == events.BenefitPayment && r.Due != 0 || r.Type == events.DeathBenefit) && (run.Fund == "" || r.Fund == run.Fund) {
			seqs, payments = append(seqs, r.Seq), append(payments, r.Event)
		}
	}
	return slices.DeleteFunc(payments, func(e events.Event) bool { return e.Type == 0 }), nil
}

func (a *app) sumUp(payments []events.Event, run *ledger.PayRun, reprint bool) {
	var total events.Money
	for i := range payments {
		total = total.Add(payments[i].Amount)
	}
	switch made := count(len(payments), "payment"); {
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

func paymentsReport(payments []events.Event) render.Report[events.Event] {
	type row = events.Event
	return render.Report[row]{Name: "payments", Rows: render.Each(payments), Sparse: true, Columns: []render.Column[row]{
		render.Date("date", func(e *row) events.Date { return e.Date }),
		render.Text("fund", func(e *row) events.FundID { return e.Fund }),
		render.Text("member", func(e *row) events.MemberID { return e.Member }),
		render.Number("amount", func(e *row) events.Money { return e.Amount }),
		render.Text("type", func(e *row) string { return e.Type.String() }),
		render.Date("due", func(e *row) events.Date { return e.Due }),
		render.Text("deceased", func(e *row) events.MemberID { return e.Deceased }),
		render.Text("memo", func(e *row) string { return e.Memo }),
	}}
}
