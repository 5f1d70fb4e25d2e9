package tables

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// A Total is of one type of event in one fund, duplicates included.
type Total struct {
	Type   events.Type   `json:"type"`
	Fund   events.FundID `json:"fund,omitzero"`
	Count  int           `json:"count"`
	Amount events.Money  `json:"amount,omitzero"`
	Units  events.Units  `json:"units,omitzero"`
	Cost   events.Money  `json:"cost,omitzero"`
	Pay    events.Money  `json:"pay,omitzero"`
}

// TotalsOf adds up a batch.
func TotalsOf(batch []events.Event, moneyPlaces int) []Total {
	totals := []Total{}
	places := map[Total]int{}
	at := 0
	for i := range batch {
		e := &batch[i]
		if i == 0 || e.Type != totals[at].Type || e.Fund != totals[at].Fund {
			key := Total{Type: e.Type, Fund: e.Fund}
			var known bool
			at, known = places[key]
			if !known {
				at = len(totals)
				places[key] = len(totals)
				totals = append(totals, key)
			}
		}
		t := &totals[at]
		t.Count++
		addGiven(&t.Amount, e.Amount)
		addGiven(&t.Units, e.Units)
		addGiven(&t.Cost, e.Cost)
		addGiven(&t.Pay, e.Pay)
	}
	for i := range totals {
		for _, sum := range []*events.Money{&totals[i].Amount, &totals[i].Cost, &totals[i].Pay} {
			if sum.Given() {
				*sum = sum.Show(moneyPlaces)
			}
		}
	}
	slices.SortFunc(totals, func(a, b Total) int { return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Fund, b.Fund)) })
	return totals
}

func addGiven[Kind any](sum *events.Number[Kind], n events.Number[Kind]) {
	if n.Given() {
		*sum = sum.Add(n)
	}
}

// Totals has a row for each type and fund.
func Totals(totals []Total) render.Report[Total] {
	return render.Report[Total]{Name: "totals", Rows: render.Each(totals), Sparse: true, Columns: []render.Column[Total]{
		render.Text("type", func(t *Total) string { return t.Type.String() }),
		render.Text("fund", func(t *Total) events.FundID { return t.Fund }),
		render.Count("count", func(t *Total) int { return t.Count }),
		render.Number("amount", func(t *Total) events.Money { return t.Amount }),
		render.Number("units", func(t *Total) events.Units { return t.Units }),
		render.Number("cost", func(t *Total) events.Money { return t.Cost }),
		render.Number("pay", func(t *Total) events.Money { return t.Pay }),
	}}
}

// How says in a phrase how a file was read.
func How(r *intake.Reading) string {
	how := []string{r.Format}
	for _, part := range [...]struct{ format, value string }{
		{"%s", r.Encoding}, {"separated by %q", r.Delimiter}, {"sheet %q", r.Sheet}, {"decimal %s", r.Decimal}, {"dates %s", r.DateFormat},
	} {
		if part.value != "" {
			how = append(how, fmt.Sprintf(part.format, part.value))
		}
	}
	if r.HeaderLine > 0 {
		how = append(how, fmt.Sprintf("header on line %d", r.HeaderLine))
	}
	return strings.Join(how, ", ")
}
