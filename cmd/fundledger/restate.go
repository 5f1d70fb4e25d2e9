package main

import (
	"context"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) restate() *cobra.Command {
	var members, post bool
	var fund events.FundID
	var at events.Seq
	command := &cobra.Command{
		Use:   "restate",
		Short: "Show what unit values should have been, and make members whole",
		Long: `Replay with late events at their true dates and without reversed ones, and list each strike
that differs. Every order's money still moves when it really moved. Published values never change.

--members lists what each member is due, and what the sponsor owes. --post posts that, including
the sponsor's money and any arrears of pension, which must then really be paid.`,
		Example: `  fundledger restate
  fundledger restate --members
  fundledger restate --post`,
		Args: cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			if post {
				return a.makeGood(ctx)
			}
			found, err := withLedger(ctx, a, func(l *ledger.Ledger) (*projections.Restatement, error) {
				books, err := l.Read(ctx, replay.View{})
				if err == nil {
					_, err = books.Values(fund) // to refuse an unknown fund
				}
				if err != nil {
					return nil, err
				}
				return l.Restate(ctx, at)
			})
			if err != nil {
				return err
			}
			other := func(id events.FundID) bool { return fund != "" && id != fund }
			a.notify("", slices.DeleteFunc(found.Notices, func(n projections.Notice) bool { return other(n.Fund) }))
			if len(found.Events) == 0 {
				a.say("note: nothing is due")
			} else if !members {
				a.say("note: compensation is due; see restate --members, and make it good with restate --post")
			}
			if members {
				return a.emit(duesReport(slices.DeleteFunc(found.Members, func(d projections.Due) bool { return other(d.Fund) })).Write)
			}
			return a.emit(restatedReport(slices.DeleteFunc(found.Values, func(v projections.RestatedValue) bool { return other(v.Fund) })).Write)
		}),
	}
	command.Flags().BoolVar(&members, "members", false, "list what each member is due")
	command.Flags().BoolVar(&post, "post", false, "post the events that make it good, and list them by member")
	addFundFlag(command, &fund)
	addAtFlag(command, &at)
	command.MarkFlagsMutuallyExclusive("post", "at")
	command.MarkFlagsMutuallyExclusive("post", "fund")
	return command
}

func (a *app) makeGood(ctx context.Context) error {
	a.writes("nothing was posted")
	var receipt ledger.Receipt
	found, err := withLedger(ctx, a, func(l *ledger.Ledger) (found *projections.Restatement, err error) {
		found, receipt, err = l.MakeGood(ctx)
		return found, err
	})
	if err != nil {
		return err
	}
	if a.notify("", append(found.Notices, receipt.Notices...)); receipt.Posted == 0 {
		a.say("note: nothing is due, so nothing was posted")
	} else {
		a.say("note: posted %s, as %s", count(receipt.Posted, "event"), span(&receipt))
	}
	var sponsor, arrears events.Money
	for _, due := range found.Members {
		if sponsor = sponsor.Add(due.SponsorOwes); due.Pension.Sign() > 0 {
			arrears = arrears.Add(due.Pension)
		}
	}
	if sponsor.Sign() > 0 {
		a.say("warning: the books now hold %v from the sponsor; it must reach the custodian before the next market value", sponsor)
	} else if sponsor.Sign() < 0 {
		a.say("warning: the books have now paid %v to the sponsor; it must leave the custodian before the next market value", sponsor.Neg())
	}
	if arrears.Sign() > 0 {
		a.say("warning: the books have now paid %v of arrears; pay each member's pension_due", arrears)
	}
	return a.emit(duesReport(found.Members).Write)
}

func restatedReport(values []projections.RestatedValue) render.Report[projections.RestatedValue] {
	type row = projections.RestatedValue
	return render.Report[row]{Name: "restated", Rows: render.Each(values), Columns: []render.Column[row]{
		render.Date("date", func(v *row) events.Date { return v.Date }),
		render.Text("fund", func(v *row) events.FundID { return v.Fund }),
		render.Number("published", func(v *row) events.UnitValue { return v.Published }),
		render.Number("restated", func(v *row) events.UnitValue { return v.Restated }),
		render.Number("error_bp", func(v *row) events.Decimal { return v.ErrorBP }),
		render.Text("material", func(v *row) string { return strconv.FormatBool(v.Material) }),
	}}
}

func duesReport(dues []projections.Due) render.Report[projections.Due] {
	type row = projections.Due
	return render.Report[row]{Name: "dues", Rows: render.Each(dues), Columns: []render.Column[row]{
		render.Text("fund", func(d *row) events.FundID { return d.Fund }),
		render.Text("member", func(d *row) events.MemberID { return d.Member }),
		render.Number("units_due", func(d *row) events.Units { return d.Units }),
		render.Number("value", func(d *row) events.Money { return d.Value }),
		render.Number("pension_due", func(d *row) events.Money { return d.Pension }),
		render.Number("written_off", func(d *row) events.Units { return d.WrittenOff }),
		render.Number("sponsor_owes", func(d *row) events.Money { return d.SponsorOwes }),
	}}
}
