package console

import (
	"cmp"
	"fmt"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// chosenFund returns the fund of the address, or else the first, and offers the others.
func (v *visit) chosenFund() events.FundID {
	id := cmp.Or(events.FundID(v.value("fund")), v.Plan.Funds[0].ID)
	for _, fund := range v.Plan.Funds {
		v.Tabs = append(v.Tabs, link{string(fund.ID), v.Here("fund", fund.ID, "values_from", ""), fund.ID == id})
	}
	return id
}

// inRange keeps the values of the chosen range, and returns the choices.
func (v *visit) inRange(values []projections.Value) (kept []projections.Value, ranges []link) {
	kept = values
	for _, choice := range []struct {
		name string
		days events.Date
	}{{"1M", 31}, {"6M", 183}, {"1Y", 366}, {"5Y", 1827}, {"All", events.MaxDate}} {
		current := cmp.Or(v.value("range"), "All") == choice.name
		ranges = append(ranges, link{choice.name, v.Here("range", choice.name), current})
		if current {
			kept = lastDays(values, choice.days)
		}
	}
	return kept, ranges
}

func fund(v *visit) error {
	q := api.FundQuery{View: v.View, Fund: v.chosenFund()}
	v.Title = "Fund " + string(q.Fund)
	values := ask(v, api.Values, api.ValuesQuery{FundQuery: q})
	for _, position := range ask(v, api.Liability, q) {
		v.add("figures", v.fundFigures(position, values))
	}
	type row = projections.Value
	charted, ranges := v.inRange(values)
	v.chart(chart{
		Title:  "Unit value",
		Ranges: ranges,
		Half:   true,
	}, datesOf(charted), seriesOf("Unit value", charted, func(r *row) events.UnitValue { return r.UnitValue }))
	v.chart(chart{Title: "Assets against liability", Half: true}, datesOf(charted),
		seriesOf("Assets", charted, func(r *row) events.Money { return r.Assets }), seriesOf("Liability", charted, func(r *row) events.Money { return r.Liability }))
	if adjustments := ask(v, api.Adjustments, q); len(adjustments) > 0 {
		v.table(table{
			ID:    "adjustments",
			Title: "Yearly adjustments",
			Lead:  "A change of 0.03 is three percent. One that is empty waits for a declaration.",
			Hide:  []string{"fund"},
		}, api.AdjustmentsTable(newestFirst(adjustments)).Write)
	}
	v.table(table{
		ID:      "values",
		Title:   "Strikes",
		Lead:    "A date leads to its working.",
		Empty:   "No unit value has been published.",
		Hide:    []string{"fund"},
		PerPage: 20,
	},
		api.ValuesTable(newestFirst(values)).Write)
	return nil
}

func explain(v *visit) error {
	var q api.StrikeQuery
	v.err = v.decode(&q)
	q.At = 0 // a strike's working is the same in every view
	e := ask(v, api.Explain, q)
	if v.err != nil {
		return v.err
	}
	v.Title = fmt.Sprintf("Strike of %s for %v", e.Fund, e.Date)
	v.Lead = fmt.Sprintf("The method is %s, and the period began on %v.", e.Terms.Method, e.From)
	v.Actions = []link{{Label: fmt.Sprint("Event ", e.Seq), URL: v.URL("event", "seq", e.Seq)}, {Label: "All strikes", URL: v.URL("fund", "fund", e.Fund)}}
	if e.Force != "" {
		v.Notes = append(v.Notes, note{Tone: warn, Text: "This strike was forced: " + e.Force})
	}
	v.add("figures", figures{Figures: []figure{
		{Label: "Unit value", Value: shown(e.UnitValue)}, {Label: "Units after dealing", Value: shown(e.Units)},
		{Label: "Assets", Value: shown(e.Assets)}, {Label: "Liability", Value: shown(e.Liability)},
	}})
	v.table(table{
		ID:      "steps",
		Title:   "Working",
		Lead:    "Shown to 12 places, and carried to 34 digits.",
		PerPage: 200,
	}, api.StepsTable(e.Steps).Write)
	v.table(table{
		ID:    "inputs",
		Title: "Inputs",
		Lead:  "Each event, and what it changed.",
		Empty: "No event fell in this period.",
	}, api.InputsTable(e.Inputs).Write)
	v.table(table{
		ID:    "orders",
		Title: "Orders dealt",
		Lead:  "Each rounds in the fund's favour.",
		Empty: "No order was waiting.",
	}, api.InputsTable(e.Orders).Write)
	return nil
}
