package console

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections/actuarial"
)

var otherTerms = []field{
	{Name: "method", Label: "Method", Kind: "select", None: "As it is", Choices: []string{"hurdle", "smith-mckelvey", "pooled"}},
	{
		Name:    "hurdle",
		Label:   "Hurdle",
		Example: "4%",
	}, {Name: "cap", Label: "Yearly cap", Example: "5%"}, {Name: "floor", Label: "Yearly floor", Example: "-5%"},
	{Name: "smoothing_years", Label: "Years of smoothing", Kind: "number"},
}

func comparePlans(v *visit) error {
	v.Title = "Compare"
	v.Lead = "The fund's real returns and cash flows, under other terms." + notAdvice
	fund, found := v.chosenBenefitFund()
	if !found {
		return nil
	}
	v.add("form", form{
		Hidden: map[string][]string{"fund": {string(fund.ID)}}, Buttons: []button{{Label: "Compare"}},
		Fields: append(slices.Clone(otherTerms), field{Name: "inflation", Label: "Yearly inflation", Example: "3%"}),
	})
	q := api.CompareQuery{At: v.View.At, CompareRequest: actuarial.CompareRequest{
		Plans:     v.plansFor(fund),
		To:        v.View.AsOf,
		Inflation: v.rate("inflation"),
	}}
	result := ask(v, api.Compare, q)
	if v.err != nil {
		return v.err
	}
	for _, text := range result.Notes {
		v.Notes = append(v.Notes, note{Text: sentence(text) + "."})
	}
	var dates []events.Date
	var pensions, powers, unfunded []series
	for _, plan := range q.Plans {
		rows := combined(result.Rows, plan.Label, fund.ID)
		dates = dates[:0]
		for i := range rows {
			dates = append(dates, rows[i].Date)
		}
		pensions = append(pensions, seriesOf(plan.Label, rows, func(r *actuarial.CompareRow) events.Decimal { return r.Pension }))
		powers = append(powers, seriesOf(plan.Label, rows, func(r *actuarial.CompareRow) events.Decimal { return r.PurchasingPower }))
		unfunded = append(unfunded, seriesOf(plan.Label, rows, func(r *actuarial.CompareRow) events.Money { return r.Unfunded }))
	}
	v.chart(chart{Title: "A pension of 100", Half: q.Inflation.Given()}, dates, pensions...)
	if q.Inflation.Given() {
		v.chart(chart{Title: "Its purchasing power", Half: true}, dates, powers...)
	}
	v.chart(chart{Title: "Unfunded liability", Lead: "A surplus is below zero"}, dates, unfunded...)
	if len(result.Rows) > 0 {
		v.table(table{
			ID:    "summary",
			Title: "Side by side",
			Lead:  "A fall is a share of the peak before it.",
		}, api.SideBySideTable(result.Summary))
		v.table(table{ID: "comparison", Title: "Every strike", PerPage: 10}, api.ComparisonTable(result.Rows).Write)
	}
	return nil
}

// combined returns a plan's rows for a fund. If the plan splits the fund into a variable
// and a fixed half, it adds the fixed half's unfunded liability to each row.
func combined(all []actuarial.CompareRow, plan string, fund events.FundID) (rows []actuarial.CompareRow) {
	half := map[events.Date]events.Money{}
	for _, r := range all {
		if r.Plan == plan && r.Fund == fund {
			rows = append(rows, r)
		} else if r.Plan == plan && r.Fund == fund+fixedHalf {
			half[r.Date] = r.Unfunded
		}
	}
	for i := range rows {
		rows[i].Unfunded = rows[i].Unfunded.Add(half[rows[i].Date])
	}
	return rows
}

const fixedHalf = "-fixed"

// plansFor returns the fund's own terms, Myers's two alternatives, and any that the form asks for.
func (v *visit) plansFor(own events.Fund) (plans []actuarial.ComparePlan) {
	add := func(label string, funds ...events.Fund) {
		if partner, has := v.Plan.Fund(own.FixedFund); has {
			funds = append(funds, partner)
		}
		slices.SortFunc(funds, func(a, b events.Fund) int { return cmp.Compare(a.ID, b.ID) })
		plan := actuarial.ComparePlan{Label: label, Terms: v.Plan}
		plan.Terms.Funds = funds
		plan.Terms.Schedules = nil
		plans = append(plans, plan)
	}
	add("As it is", own)
	if own.Method != events.Fixed && own.FixedFund == "" {
		fixed := byMethod(own, events.Fixed)
		half := own
		add("Fixed", fixed)
		fixed.ID += fixedHalf
		half.FixedFund = fixed.ID
		half.FixedShare, _ = events.ParseRate("50%")
		add("Half and half", half, fixed)
	}
	if slices.ContainsFunc(otherTerms, func(f field) bool { return v.value(f.Name) != "" }) {
		add("Your terms", v.changed(own))
	}
	return plans
}

// byMethod returns a fund under another method, without the terms that the method does not use.
func byMethod(f events.Fund, method events.Method) events.Fund {
	if method == f.Method {
		return f
	}
	f.Method = method
	f.Return = ""
	f.Adjustment = ""
	f.K = events.Decimal{}
	f.InitialIndex = events.Decimal{}
	f.Design = events.Design{
		PaidInArrears:        f.PaidInArrears,
		RetirementAge:        f.RetirementAge,
		DeathBenefitPayments: f.DeathBenefitPayments,
		AccrualRate:          f.AccrualRate,
		AccrualAmount:        f.AccrualAmount,
		FixedShare:           f.FixedShare,
		FixedFund:            f.FixedFund,
		AdjustOn:             f.AdjustOn,
		PaidFrom:             f.PaidFrom,
	}
	switch method {
	case events.Hurdle:
		f.Return = events.TimeWeighted
		f.Adjustment = events.Ratio
	case events.SmithMcKelvey:
		f.K, _ = events.ParseDecimal("1")
	case events.Fixed:
		f.AdjustOn = events.MonthDay{}
		f.PaidFrom = events.MonthDay{}
	default:
	}
	return f
}

func (v *visit) changed(own events.Fund) events.Fund {
	f := byMethod(own, cmp.Or(events.Method(v.value("method")), own.Method))
	f.Hurdle = cmp.Or(v.rate("hurdle"), f.Hurdle)
	f.Cap = cmp.Or(v.rate("cap"), f.Cap)
	f.Floor = cmp.Or(v.rate("floor"), f.Floor)
	if text := v.value("smoothing_years"); text != "" {
		var err error
		f.SmoothingYears, err = strconv.Atoi(text)
		if err != nil && v.err == nil {
			v.err = api.Problemf(client.BadRequest, "Years of smoothing: use a whole number")
		}
	}
	if !f.Yearly() && (f.Cap.Given() || f.Floor.Given() || f.SmoothingYears != 0) {
		_, month, day := (v.Plan.YearStart.In(2002) - 1).Time().Date() // no leap day is near
		f.AdjustOn = events.MonthDay{Month: month, Day: day}
		f.PaidFrom = v.Plan.YearStart
	}
	if f.Yearly() && f.Method == events.Pooled {
		f.Excess = events.Carried
	} else if f.Yearly() {
		f.Excess = cmp.Or(f.Excess, events.ToSponsor)
	}
	return f
}
