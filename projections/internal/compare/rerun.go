package compare

import (
	"cmp"
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// planRuns says where one plan's runs are in the list of reruns. A plan may send a fixed
// share to a fund that the ledger lacks. It is then run twice, once all variable and once
// all fixed, and the two results are weighted.
type planRuns struct {
	plan            *Plan
	variable, fixed int
	split           []events.FundID
}

func (q *Request) rerun(books *projections.State, log study.Log, into *Comparison) error {
	run := study.Rerun{Log: log}
	own := books.Plan()
	var all []planRuns
	var owners []*Plan
	for i := range q.Plans {
		t := planRuns{plan: &q.Plans[i], variable: len(run.Plans), fixed: len(run.Plans) + 1}
		plans, err := t.fit(&own, into)
		if err != nil {
			return err
		}
		all = append(all, t)
		run.Plans = append(run.Plans, plans...)
		owners = append(owners, slices.Repeat([]*Plan{t.plan}, len(plans))...)
	}
	states, err := books.Rerun(&run)
	if failure, ok := errors.AsType[*study.Failure](err); ok {
		return failed(owners[failure.Plan], failure.Date, failure.Err)
	} else if err != nil {
		return err
	}
	prices, err := q.priceIndex()
	for _, t := range all {
		var funds []strikeSeries
		for _, terms := range run.Plans[t.variable].Funds {
			values, _ := states[t.variable].Values(terms.ID) // it is one of the ledger's
			one := strikeSeries{terms: terms, values: values, weight: precise.One}
			if slices.Contains(t.split, terms.ID) {
				one.terms, _ = t.plan.Terms.Fund(terms.ID)
				one.terms.Start = terms.Start
				one.terms.InitialValue = terms.InitialValue
				fixed := strikeSeries{terms: events.Fund{
					ID:           one.terms.FixedFund,
					Start:        terms.Start,
					InitialValue: terms.InitialValue,
				}, weight: precise.Of(one.terms.FixedShare)}
				fixed.values, _ = states[t.fixed].Values(terms.ID)
				one.weight = precise.One.Sub(fixed.weight)
				funds = append(funds, fixed)
			}
			funds = append(funds, one)
		}
		q.report(t.plan, funds, prices, into)
	}
	if len(into.Rows) == 0 {
		into.note("no fund of these plans has been struck on those dates")
	}
	return err
}

// fit adapts the plan so that the ledger's events can be run under it. If it needs an
// all-fixed run too, that plan comes second.
func (t *planRuns) fit(own *events.Plan, into *Comparison) ([]events.Plan, error) {
	var c events.Checklist
	given := &t.plan.Terms
	variable := *given
	variable.Funds = nil
	variable.Basis = cmp.Or(given.Basis, own.Basis)
	fixed := variable
	c.Need(given.Currency == own.Currency, "currency", "must be the ledger's, %s", own.Currency)
	c.Need(given.YearStart == own.YearStart, "year_start", "must be the ledger's, %v", own.YearStart)
	for _, f := range given.Funds {
		was, known := own.Fund(f.ID)
		key := "funds." + string(f.ID)
		if !known {
			c.Need(slices.ContainsFunc(given.Funds, func(other events.Fund) bool { return other.FixedFund == f.ID }), key,
				"not in the ledger, so it has no history; call it as one of %v, or give a history with --returns", idsOf(own))
			continue
		}
		f.Start = was.Start
		f.InitialValue = was.InitialValue
		f.FirstPayDay = was.FirstPayDay
		if f.Declared && !was.Declared {
			f.Declared = false
			into.note("%s, fund %s: the ledger has no declarations, so the trustees are taken to follow the indicated change", t.plan.Label, f.ID)
		}
		f.RetirementAge = cmp.Or(f.RetirementAge, was.RetirementAge)
		c.Need((f.Method == events.Accumulation) == (was.Method == events.Accumulation), key+".method",
			"cannot change between an accumulation fund and a benefit fund")
		c.Need(f.Method == events.Accumulation || was.Method == events.Accumulation ||
			f.PaymentsPerYear == was.PaymentsPerYear && f.PaidInArrears == was.PaidInArrears && cmp.Or(was.RetirementAge, f.RetirementAge) == f.RetirementAge,
			key, "must have the ledger's payments_per_year, paid_in_arrears and retirement_age, since its payments were made on those")
		if f.Hurdle.Cmp(was.Hurdle) != 0 && variable.Basis == nil {
			into.note("%s, fund %s: with no [basis] the costs are still those given at the ledger's hurdle rate, so only the unit value is sound",
				t.plan.Label, f.ID)
		}
		if _, kept := own.Fund(f.FixedFund); f.FixedFund != "" && !kept && was.FixedFund == "" {
			half, _ := given.Fund(f.FixedFund)
			half.ID = f.ID
			half.Start = f.Start
			half.InitialValue = f.InitialValue
			half.RetirementAge = f.RetirementAge
			half.PaidInArrears = f.PaidInArrears
			half.AccrualRate = f.AccrualRate
			half.AccrualAmount = f.AccrualAmount
			half.Accruing = f.Accruing
			fixed.Funds = append(fixed.Funds, half)
			t.split = append(t.split, f.ID)
			f.FixedFund = ""
			f.FixedShare = events.Decimal{}
		}
		c.Need(f.FixedFund == was.FixedFund && f.FixedShare.Cmp(was.FixedShare) == 0, key+".fixed_share",
			"cannot differ from the ledger's, which has divided its money so; or give it a fixed_fund of a new name")
		variable.Funds = append(variable.Funds, f)
	}
	for i := range c.Faults {
		c.Faults[i].File = t.plan.Label
	}
	if t.split == nil {
		return []events.Plan{variable}, c.Err()
	}
	return []events.Plan{variable, fixed}, c.Err()
}

func idsOf(plan *events.Plan) (ids []events.FundID) {
	for _, f := range plan.Funds {
		ids = append(ids, f.ID)
	}
	return ids
}
