package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) explain() *cobra.Command {
	var fund events.FundID
	var date events.Date
	var at events.Seq
	command := &cobra.Command{
		Use:   "explain --fund FUND --date DATE",
		Short: "Lay out one strike, to be checked with a calculator",
		Long: `Lay out one strike: the events that it took in, each formula with its figures filled in,
the rounding, and the orders that dealt. CSV and XLSX have the steps alone.`,
		Example: `  fundledger explain --fund pension --date 2024-03-31`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			e, err := withLedger(ctx, a, func(l *ledger.Ledger) (*replay.Explanation, error) { return replay.Explain(ctx, l, at, fund, date) })
			if err != nil {
				return err
			}
			type row = projections.Step
			return emitResult(a, e, render.Report[row]{Name: "steps", Rows: render.Each(e.Steps), Columns: []render.Column[row]{
				render.Text("name", func(s *row) string { return s.Name }),
				render.Text("meaning", func(s *row) string { return s.Meaning }),
				render.Text("formula", func(s *row) string { return s.Formula }),
				render.Text("figures", func(s *row) string { return s.Figures }),
				render.Number("result", func(s *row) events.Decimal { result, _ := events.ParseDecimal(s.Result); return result }),
			}}, func(p *page) { p.explanation(e) })
		}),
	}
	command.Flags().Var(textFlag(&fund, "FUND"), "fund", "the fund that was struck")
	command.Flags().Var(dateFlag(&date), "date", "the strike's date")
	addAtFlag(command, &at)
	must(command.MarkFlagRequired("fund"))
	must(command.MarkFlagRequired("date"))
	return command
}

func (p *page) explanation(e *replay.Explanation) {
	p.line("Fund %s published %v for %v, in event %d.", e.Fund, e.UnitValue, e.Date, e.Seq)
	p.line("Its method is %s, and the period began on %v.", e.Terms.Method, e.From)
	if e.Force != "" {
		p.line("The strike was forced: %s", e.Force)
	}
	if len(e.Inputs) > 0 {
		p.table("Inputs, and what each changed", inputsReport(e.Inputs).Write)
	}
	p.line("")
	p.line("Working, shown to 12 places and carried to 34 digits")
	for _, step := range e.Steps {
		name := fmt.Sprintf("%-4s", step.Name)
		if step.Formula == "" {
			p.line("%s= %s  (%s)", name, step.Result, step.Meaning)
			continue
		}
		indent := strings.Repeat(" ", len([]rune(name)))
		if p.line("%s= %s  (%s)", name, step.Formula, step.Meaning); step.Figures != step.Formula && step.Figures != step.Result {
			p.line("%s= %s", indent, step.Figures)
		}
		p.line("%s= %s", indent, step.Result)
	}
	if len(e.Orders) > 0 {
		p.table("Orders dealt; units received and money paid round down, and units given up round up", inputsReport(e.Orders).Write)
	}
	p.table("After dealing", valuesReport([]projections.Value{e.Value}).Write)
}

func inputsReport(inputs []replay.Input) render.Report[replay.Input] {
	type row = replay.Input
	return render.Report[row]{Name: "inputs", Rows: render.Each(inputs), Sparse: true, Columns: []render.Column[row]{
		render.Seq("seq", func(i *row) events.Seq { return i.Seq }),
		render.Date("date", func(i *row) events.Date { return i.Date }),
		render.Text("type", func(i *row) string { return i.Type.String() }),
		render.Seq("of", func(i *row) events.Seq { return i.Target }),
		render.Text("member", func(i *row) events.MemberID { return i.Member }),
		render.Number("amount", func(i *row) events.Money { return i.Amount }),
		render.Number("assets", func(i *row) events.Money { return i.Assets }),
		render.Number("liability", func(i *row) events.Money { return i.Liability }),
		render.Number("units", func(i *row) events.Units { return i.Units }),
		render.Text("late", func(i *row) string { return marked(i.Late, "late") }),
	}}
}
