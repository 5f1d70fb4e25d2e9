package console

import (
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections/actuarial"
)

const notAdvice = " This is calculation, not actuarial advice."

// chosenBenefitFund is chosenFund among the funds that pay pensions. Without one, it says so.
func (v *visit) chosenBenefitFund() (events.Fund, bool) {
	funds := slices.DeleteFunc(slices.Clone(v.Plan.Funds), func(f events.Fund) bool { return f.Method == events.Accumulation })
	if len(funds) == 0 {
		v.add("notes", notes{"Nothing to show", []note{{Text: "This plan has only accumulation funds, which owe exactly their assets and promise no pension."}}})
		return events.Fund{}, false
	}
	chosen := funds[max(slices.IndexFunc(funds, func(f events.Fund) bool { return string(f.ID) == v.value("fund") }), 0)]
	for _, fund := range funds {
		v.Tabs = append(v.Tabs, link{string(fund.ID), v.Here("fund", fund.ID), fund.ID == chosen.ID})
	}
	return chosen, true
}

// rates reads a field of one rate or several, written as 4% or 0.04.
func (v *visit) rates(name string) []events.Decimal {
	text := strings.TrimSpace(v.value(name))
	rates, err := actuarial.ParseRates(text)
	if text != "" && err != nil && v.err == nil {
		v.err = api.Problemf(client.BadRequest, "%s: %v", sentence(name), err)
	}
	return rates
}

func (v *visit) rate(name string) (rate events.Decimal) {
	rates := v.rates(name)
	if len(rates) > 1 && v.err == nil {
		v.err = api.Problemf(client.BadRequest, "%s: give one rate, with a decimal point, as in 4.5%%", sentence(name))
	}
	if len(rates) == 1 {
		rate = rates[0]
	}
	return rate
}

func measure(v *visit) error {
	v.Title = "Measure"
	v.Lead = "What the pensions earned so far are worth, on several bases." + notAdvice
	fund, found := v.chosenBenefitFund()
	if !found {
		return nil
	}
	if v.Plan.Basis == nil {
		v.add("notes", notes{"No mortality", []note{{Text: "The plan has no basis to value its members with. An amendment can add one."}}})
		return nil
	}
	v.add("form", form{
		Hidden:  map[string][]string{"fund": {string(fund.ID)}},
		Buttons: []button{{Label: "Measure"}},
		Fields: []field{
			{Name: "segment_rates", Label: "Discount rate, or three segment rates", Example: "3%, 4%, 4.5%"},
			{
				Name:    "expected_return",
				Label:   "Expected return",
				Example: "7%",
			}, {Name: "pay_growth", Label: "Pay growth", Example: "0%"},
		},
	})
	q := api.MeasureQuery{Subject: api.Subject{View: v.View, Fund: fund.ID}}
	if v.View.AsOf != 0 && v.View.AsOf < fund.Start {
		v.add("notes", notes{"Nothing to show", []note{{Text: "The fund had not started by this date."}}})
		return nil
	}
	q.SegmentRates = v.rates("segment_rates")
	q.ExpectedReturn = v.rate("expected_return")
	q.PayGrowth = v.rate("pay_growth")
	result := ask(v, api.Measure.Op, q)
	if v.err != nil {
		return v.err
	}
	compared := bars{Title: "Liability against assets", Lead: "At " + result.Liabilities[0].Date.String(), Half: true}
	for _, row := range result.Liabilities {
		compared.add(sentence(string(row.Measure)), row.Liability, 0)
	}
	compared.add("Assets", result.Liabilities[0].Assets, 1)
	v.add("bars", compared.scaled())
	type year = actuarial.Payments
	var dates []events.Date
	for _, p := range result.Payments {
		dates = append(dates, p.To)
	}
	v.chart(chart{
		Title: "Expected payments",
		Lead:  "In the year to each date",
		Half:  true,
		Ahead: true,
		Empty: "No pension has been earned yet.",
	}, dates, slices.DeleteFunc([]series{
		seriesOf("No indexing", result.Payments, func(p *year) events.Money { return p.NotIndexed }),
		seriesOf("Consistent indexing", result.Payments, func(p *year) events.Money { return p.Consistent }),
		seriesOf("Expected return", result.Payments, func(p *year) events.Money { return p.ExpectedReturn }),
	}, series.empty)...)
	v.table(table{
		ID:    "measures",
		Title: "Liabilities",
		Hide:  []string{"fund", "date"},
	}, api.MeasuresTable(result.Liabilities).Write)
	v.table(table{
		ID:      "payments",
		Title:   "Payments by year",
		Empty:   "No pension has been earned yet.",
		Hide:    []string{"fund"},
		PerPage: 10,
	}, api.ExpectedPaymentsTable(result.Payments).Write)
	return nil
}
