package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

func (a *app) explain() *cobra.Command {
	var q api.StrikeQuery
	command := &cobra.Command{
		Use:   "explain --fund FUND --date DATE",
		Short: "Lay out one strike, to be checked with a calculator",
		Long: `Lay out one strike: the events that it took in, each formula with its figures filled in,
the rounding, and the orders that dealt. CSV and XLSX have the steps alone.`,
		Example: `  fundledger explain --fund pension --date 2024-03-31`,
		Args:    cobra.NoArgs,
		RunE: a.run(func(ctx context.Context, _ []string) error {
			e, err := call(ctx, a, api.Explain, q)
			if err != nil {
				return err
			}
			return emitResult(a, e, api.StepsTable(e.Steps), func(p *page) { p.explanation(e) })
		}),
	}
	command.Flags().Var(textFlag(&q.Fund, "FUND"), "fund", "the fund that was struck")
	command.Flags().Var(dateFlag(&q.Date), "date", "the strike's date")
	addAtFlag(command, &q.At)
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
		p.table("Inputs, and what each changed", api.InputsTable(e.Inputs).Write)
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
		p.line("%s= %s  (%s)", name, step.Formula, step.Meaning)
		if step.Figures != step.Formula && step.Figures != step.Result {
			p.line("%s= %s", indent, step.Figures)
		}
		p.line("%s= %s", indent, step.Result)
	}
	if len(e.Orders) > 0 {
		p.table("Orders dealt; units received and money paid round down, and units given up round up", api.InputsTable(e.Orders).Write)
	}
	p.table("After dealing", api.ValuesTable([]projections.Value{e.Value}).Write)
}
