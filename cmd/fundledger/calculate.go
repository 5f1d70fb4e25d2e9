package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/projections/actuarial"
)

const notAdvice = "This is calculation, not actuarial advice."

// A calculator is what the actuary's commands share: whose pensions, and how to read files.
type calculator struct {
	*app
	input
	census actuarial.Census
	plan   string
	market *actuarial.Market // or nil
	curve  string

	everyone bool // a calculation about one member needs the others too
}

func (a *app) calculator(command *cobra.Command, of *api.Subject) *calculator {
	c := &calculator{app: a}
	command.Long += "\n\n" + notAdvice
	command.Args = cobra.NoArgs
	flags := command.Flags()
	addViewFlags(command, &of.View)
	addFundFlag(command, &of.Fund)
	addMemberFlag(command, &of.Member)
	flags.Var(textFlag(&c.census.File, "FILE"), "census", "take the members from this file, and use no ledger")
	flags.Var(textFlag(&c.plan, "PLAN.toml"), "plan", "the census's terms and basis")
	flags.Var(moneyFlag(&c.census.Assets), "assets", "the census's assets (default 0)")
	command.MarkFlagsRequiredTogether("census", "plan")
	command.MarkFlagsMutuallyExclusive("census", "at")
	c.addNotationFlags(command)
	return c
}

func (c *calculator) addMarketFlags(command *cobra.Command, market *actuarial.Market) {
	flags := command.Flags()
	flags.Var(ratesFlag(&market.SegmentRates), "segment-rates", "discount at one rate, or three: for under 5 years, under 20, and the rest")
	flags.Var(textFlag(&c.curve, "FILE"), "curve", "or on the spot rates of this file, with the columns years and rate")
	flags.Var(rateFlag(&market.ExpectedReturn), "expected-return", "what the assets are expected to earn")
	command.MarkFlagsMutuallyExclusive("segment-rates", "curve")
	c.market = market
}

// calculate runs a calculation on the census, if there is one, and otherwise on the ledger.
func calculate[In api.About, Out any](ctx context.Context, c *calculator, op api.Calculation[In, Out], in *In) (out Out, err error) {
	if c.curve != "" {
		c.market.Curve, _, err = readFigures(c.app, &c.input, c.curve, "", curveColumns)
		if err != nil {
			return out, err
		}
	}
	of := (*in).Of()
	switch {
	case c.census.File == "" && c.census.Assets.Given():
		return out, usagef("--assets is for a census; a ledger has its own")
	case c.census.File == "":
		out, err = call(ctx, c.app, op.Op, *in)
	case of.AsOf == 0:
		return out, usagef("a census needs the date at whose close it stands; give --as-of")
	default:
		var survey *actuarial.Survey
		survey, err = c.survey(of)
		if err == nil {
			out, err = op.On(ctx, survey, *in)
		}
	}
	return out, asFlags(err)
}

func (c *calculator) survey(of api.Subject) (*actuarial.Survey, error) {
	plan, err := config.ReadPlan(c.plan)
	if err != nil {
		return nil, err
	}
	if c.census.Assets.Sign() < 0 || c.census.Assets.Places() > plan.MoneyPlaces {
		return nil, errors.New("--assets: use an amount of money, from 0")
	}
	people, lines, err := readFigures(c.app, &c.input, c.census.File, plan.Currency, censusColumns)
	if err != nil {
		return nil, err
	}
	for i := range people {
		people[i].Line = lines[i]
	}
	c.census.People = people
	c.census.Date = of.AsOf
	if c.everyone {
		of.Member = ""
	}
	return actuarial.SurveyCensus(&c.census, plan, of.Fund, of.Member)
}

// showing returns the action of a command that only writes a calculation's rows.
func showing[In api.About, Out any](c *calculator, op api.Calculation[In, Out], in *In) func(*cobra.Command, []string) error {
	return c.run(func(ctx context.Context, _ []string) error {
		out, err := calculate(ctx, c, op, in)
		if err != nil {
			return err
		}
		return c.emit(op.Table(*in, out))
	})
}
