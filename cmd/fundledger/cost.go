package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
)

func (a *app) cost() *cobra.Command {
	var q api.CostQuery
	var premiums, policyTable string
	command := &cobra.Command{
		Use:   "cost",
		Short: "Show the past-service cost, the normal cost and the range of deposits",
		Long: `Cost each benefit fund under unit credit, entry age normal, frozen initial liability and aggregate
funding, as in Rosser (1958). --premiums adds an insured death benefit, from a file with the columns
age, premium and, for whole life, cash_value, each for 1,000 of cover.

The safe minimum and the maximum deduction are the United States tax limits of 1958, not today's.`,
		Example: `  fundledger cost --pay-growth 3%
  fundledger cost --method entry-age-normal --amortise 15
  fundledger cost --premiums whole-life.csv --member 0042 --roll-forward
  fundledger cost --census members.csv --plan plan.toml --as-of 2024-12-31`,
	}
	c := a.calculator(command, &q.Subject)
	flags := command.Flags()
	flags.Var(textFlag(&q.Method, "METHOD"), "method", "only unit-credit, entry-age-normal, frozen-initial-liability or aggregate")
	flags.Var(rateFlag(&q.PayGrowth), "pay-growth", "the yearly rise in pay (default 0)")
	flags.Var(moneyFlag(&q.Frozen), "frozen", "what is left of a frozen initial liability (default as if it were frozen now)")
	flags.Var(moneyFlag(&q.InitialCost), "initial-cost",
		"the past-service cost at the outset, of which a tenth is deductible (default what is unfunded)")
	flags.Var(textFlag(&premiums, "FILE"), "premiums", "the insurer's rates for a death benefit")
	flags.IntVar(&q.Cover, "cover", 0, "that benefit, as `N` payments of the projected pension (default 100)")
	flags.Var(textFlag(&q.Variant, "VARIANT"), "variant", "only future, allocated, ain or link")
	flags.IntVar(&q.Amortise, "amortise", 0, "list the payments that clear what is unfunded in so many `YEARS`")
	flags.BoolVar(&q.RollForward, "roll-forward", false, "list each working member's liability until retirement")
	flags.BoolVar(&q.TermCosts, "term-costs", false, "list the term cost of each member's whole life policy, from the column term_rate")
	flags.Var(textFlag(&policyTable, "FILE"), "policy-table", "the mortality of the policies' cash values (default the plan's)")
	flags.Var(rateFlag(&q.PolicyRate), "policy-rate", "and their rate of interest (default the hurdle)")
	command.MarkFlagsMutuallyExclusive("amortise", "roll-forward", "term-costs")
	complete(command, "method", "unit-credit", "entry-age-normal", "frozen-initial-liability", "aggregate")
	complete(command, "variant", "future", "allocated", "ain", "link")
	command.RunE = a.run(func(ctx context.Context, _ []string) (err error) {
		if flags.Changed("amortise") && q.Amortise == 0 {
			return usagef("--amortise: use 1 to 100 years")
		}
		if premiums != "" {
			q.Premiums, _, err = readFigures(a, &c.input, premiums, "", premiumColumns)
		}
		if err == nil && policyTable != "" {
			q.PolicyTable = new(events.Table)
			*q.PolicyTable, err = config.ReadTable(policyTable)
		}
		if err != nil {
			return err
		}
		costed, err := calculate(ctx, c, api.Cost, &q)
		if err != nil {
			return err
		}
		if costed.Costs != nil {
			a.say("note: safe_minimum and maximum_deduction are the United States tax limits of 1958, not today's")
		}
		return a.emit(api.Cost.Table(q, costed))
	})
	return command
}
