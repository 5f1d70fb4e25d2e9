package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) statement() *cobra.Command {
	var member events.MemberID
	var span replay.Span
	command := &cobra.Command{
		Use:   "statement --member MEMBER",
		Short: "Show a member's opening units, movements and closing units",
		Long: `Show, for each fund, a member's opening units, every movement with its unit value, and the
closing units with their value or pension. A movement is dated on the day that it took effect,
so an order has the date of its strike. Money paid out to the member is negative.`,
		Example: `  fundledger statement --member 0042 --from 2024-01-01 --to 2024-12-31`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			lines, err := withLedger(ctx, a, func(l *ledger.Ledger) ([]replay.StatementLine, error) { return replay.Statement(ctx, l, span, member) })
			if err != nil {
				return err
			}
			if lines == nil {
				a.say("note: member %s held no units in that time, and none moved; an order shows once it has dealt", member)
			}
			return a.emit(statementReport(lines).Write)
		}),
	}
	command.Flags().Var(textFlag(&member, "MEMBER"), "member", "the member's id")
	addSpanFlags(command, &span)
	must(command.MarkFlagRequired("member"))
	return command
}

func statementReport(lines []replay.StatementLine) render.Report[replay.StatementLine] {
	type row = replay.StatementLine
	return render.Report[row]{Name: "statement", Rows: render.Each(lines), Sparse: true, Columns: []render.Column[row]{
		render.Text("fund", func(l *row) events.FundID { return l.Fund }),
		render.Date("date", func(l *row) events.Date { return l.Date }),
		render.Text("item", func(l *row) replay.Item { return l.Item }),
		render.Number("amount", func(l *row) events.Money { return l.Amount }),
		render.Number("unit_value", func(l *row) events.UnitValue { return l.UnitValue }),
		render.Number("units", func(l *row) events.Units { return l.Units }),
		render.Number("balance", func(l *row) events.Units { return l.Balance }),
		render.Number("value", func(l *row) events.Money { return l.Value }),
		render.Number("pension", func(l *row) events.Money { return l.Pension }),
		render.Seq("seq", func(l *row) events.Seq { return l.Seq }),
		render.Text("reversal", func(l *row) string { return marked(l.Reversal, "reversal") }),
		render.Text("source", func(l *row) string { return l.Source }),
		render.Text("ref", func(l *row) string { return l.Ref }),
	}}
}
