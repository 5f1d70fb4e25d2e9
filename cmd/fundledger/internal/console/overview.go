package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/scales"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

func overview(v *visit) error {
	v.Title = "Overview"
	v.Lead = fmt.Sprintf("%s, and amounts in %s.", count(min(cmp.Or(v.View.At, v.Size), v.Size), "event"), v.Plan.Currency)
	all := api.FundQuery{View: v.View}
	positions := ask(v, api.Liability, all)
	values := ask(v, api.Values, api.ValuesQuery{FundQuery: all})
	if !v.Past() {
		v.add("notes", notes{"Needs attention", v.attention()})
	}
	for _, position := range positions {
		own := slices.DeleteFunc(slices.Clone(values), func(value projections.Value) bool { return value.Fund != position.Fund })
		card := v.fundFigures(position, own)
		card.Title = string(position.Fund)
		card.URL = v.URL("fund", "fund", position.Fund)
		card.Half = len(positions) > 1
		if len(own) > 1 {
			own = lastDays(own, 365)
			line := seriesOf("", own, func(value *projections.Value) events.UnitValue { return value.UnitValue })
			card.Spark = scales.Of(line.Figures).Points(datesOf(own), line.Figures)
		}
		v.add("figures", card)
	}
	v.table(table{
		ID:    "liability",
		Title: "Assets and liability",
		Empty: "No fund had started by this date.",
	}, api.LiabilityTable(positions).Write)
	return nil
}

func (v *visit) fundFigures(position projections.Position, values []projections.Value) figures {
	terms, _ := v.Plan.Fund(position.Fund)
	price := figure{Label: "Unit value", Value: shown(terms.InitialValue.Show(terms.ValuePlaces))}
	card := figures{Aside: sentence(string(terms.Method)), Foot: "Not struck yet."}
	before := terms.InitialValue
	if last := len(values) - 1; last >= 0 {
		if last > 0 {
			before = values[last-1].UnitValue
		}
		price.Value = shown(values[last].UnitValue)
		card.Foot = "Last struck for " + values[last].Date.String() + "."
		price.Change, price.Tone = change(before, values[last].UnitValue)
		price.Change += " at the last strike"
	}
	if position.Open {
		card.Foot += " The period is open, so assets are as posted to " + position.Date.String() + "."
	}
	if position.WaitingOrders > 0 {
		card.Foot += " Waiting for the next strike: " + count(position.WaitingOrders, "order") + "."
	}
	funding := figure{Label: "Unfunded liability", Value: shown(position.Unfunded)}
	if position.FundedRatio.Given() {
		funding.Change = render.Percent(position.Assets, position.Liability) + " funded"
	}
	card.Figures = []figure{price, {Label: "Assets", Value: shown(position.Assets)}, funding}
	return card
}

func lastDays(values []projections.Value, days events.Date) []projections.Value {
	return values[max(slices.IndexFunc(values, func(v projections.Value) bool { return v.Date >= values[len(values)-1].Date-days }), 0):]
}

func (v *visit) attention() (found []note) {
	add := func(t tone, label, url, format string, args ...any) {
		found = append(found, note{Tone: t, Text: fmt.Sprintf(format, args...), Link: link{Label: label, URL: url}})
	}
	ifPoster := func(url string) string {
		if v.need(events.Poster) != nil {
			return ""
		}
		return url
	}
	for _, due := range ask(v, api.Due, api.Paging{}) {
		review := ifPoster(v.URL("strike", "fund", due.Fund, "date", due.Date))
		switch {
		case due.Faults == nil:
			add(plain, "Strike", review, "Fund %s is ready to strike for %v.", due.Fund, due.Date)
		case due.Faults[0].Code == events.NoMarketValue:
			add(warn, "Post it", ifPoster(v.URL("post", "type", events.MarketValue, "fund", due.Fund, "date", due.Date)+"#single"),
				"Fund %s has no market value for %v.", due.Fund, due.Date)
		default:
			reason, _, _ := strings.Cut(due.Faults[0].Message, ";")
			add(bad, "Review", review, "A strike is held: %s.", reason)
		}
	}
	if v.Waiting > 0 {
		add(warn, "Review", v.URL("approvals"), "Waiting for a second person: %s.", count(v.Waiting, "request"))
	}
	if v.console.Service.Inbox != nil {
		if refused := ask(v, api.Refusals, api.Paging{}); len(refused) > 0 {
			add(bad, "See why", v.URL("refusals"), "Refused from the inbox: %s.", count(len(refused), "message"))
		}
	}
	restated, current := v.restated()
	switch {
	case restated.err != nil:
		add(bad, "", "", "Whether compensation is due could not be worked out: %v", restated.err)
	case restated.size != 0 && !restated.past && len(restated.result.Members) > 0:
		add(warn, "See who", v.URL("audit")+"#dues",
			"Compensation is due after a correction, on %s.", count(len(restated.result.Members), "holding"))
	case restated.size != 0 && !restated.past && len(restated.result.Events) > 0:
		add(warn, "See how", v.URL("audit"), "The books differ from the true history, until fundledger restate --post is run.")
	case !current:
		add(plain, "Look again", v.Here(), "The log is being checked for compensation that is due.")
	}
	if found == nil {
		add(good, "", "", "Nothing. No strike is held, nothing waits for approval, and no compensation is due.")
	}
	return found
}
