package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) report() *cobra.Command {
	command := &cobra.Command{
		Use:   "report changes|units|funding",
		Short: "Roll net assets, units or the unfunded liability forward",
		Long:  "Show how a figure moved from its opening to its closing. The lines add up exactly.",
		Example: `  fundledger report changes --from 2024-01-01 --to 2024-12-31
  fundledger report funding --fund pension --output funding.xlsx`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return errors.New("name a report: changes, units or funding") },
	}
	type row = replay.Line
	amount := render.Number("amount", func(l *row) events.Money { return l.Amount })
	command.AddCommand(
		a.rollForward("changes", "The statement of changes in net assets, with contributions by source",
			func(r *replay.RollForwards) []row { return r.Changes }, render.Text("source", func(l *row) string { return l.Source }), amount),
		a.rollForward("units", "The roll-forward of each fund's units",
			func(r *replay.RollForwards) []row { return r.Units }, render.Number("units", func(l *row) events.Units { return l.Units })),
		a.rollForward("funding", "Why each benefit fund's unfunded liability moved",
			func(r *replay.RollForwards) []row { return r.Funding }, amount),
	)
	return command
}

func (a *app) rollForward(name, short string, pick func(*replay.RollForwards) []replay.Line, figures ...render.Column[replay.Line]) *cobra.Command {
	var fund events.FundID
	var span replay.Span
	command := &cobra.Command{
		Use:     name,
		Short:   short,
		Example: "  fundledger report " + name + " --from 2024-01-01 --to 2024-12-31",
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			found, err := withLedger(ctx, a, func(l *ledger.Ledger) (*replay.RollForwards, error) { return replay.RollForward(ctx, l, span, fund) })
			if err != nil {
				return err
			}
			a.noteOpen(found.Closing, "the closing figure is as posted, and no strike has fixed it")
			return a.emit(render.Report[replay.Line]{Name: name, Rows: render.Each(pick(found)), Columns: append([]render.Column[replay.Line]{
				render.Text("fund", func(l *replay.Line) events.FundID { return l.Fund }),
				render.Text("item", func(l *replay.Line) replay.Item { return l.Item }),
			}, figures...)}.Write)
		}),
	}
	addFundFlag(command, &fund)
	addSpanFlags(command, &span)
	return command
}
