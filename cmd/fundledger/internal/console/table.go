package console

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
)

// A table is a page of a report's rows. All of them can be downloaded.
type table struct {
	ID, Title, Lead, Empty string
	Half                   bool
	Hide                   []string // columns that only downloads have
	PerPage                int

	Columns          []column
	Rows             [][]cell
	Range            string
	Downloads, Pages []link
}

type column struct {
	Label  string
	Number bool
}

type cell struct{ Text, URL, Class string }

// Columns of prose wrap. The rest stay on one line.
var prose = strings.Fields("memo reason force late meaning formula figures summary detail fault held was becomes")

func (v *visit) table(t table, rows api.Table) {
	if v.err != nil {
		return
	}
	if v.query.Get("download") == t.ID {
		format := render.CSV
		contentType := "text/csv; charset=utf-8"
		if v.query.Get("format") == string(render.XLSX) {
			format = render.XLSX
			contentType = api.XLSX
		}
		v.fileName = t.ID + "." + string(format)
		v.file = &api.Download{ContentType: contentType, Write: func(w io.Writer) error { return rows(render.Target{Writer: w, Format: format}) }}
		return
	}
	skip, _ := strconv.Atoi(v.query.Get(t.ID + "_from"))
	grid := &render.Grid{Skip: max(skip, 0), Limit: cmp.Or(t.PerPage, 50)}
	v.err = rows(render.Target{Grid: grid})
	t.fill(v, grid)
	if grid.Total > len(grid.Rows) {
		end := grid.Skip + len(grid.Rows)
		t.Range = fmt.Sprintf("%s to %s of %s", render.Grouped(fmt.Sprint(grid.Skip+1)), render.Grouped(fmt.Sprint(end)), render.Grouped(fmt.Sprint(grid.Total)))
		if grid.Skip > 0 {
			t.Pages = append(t.Pages, link{Label: "Previous", URL: v.Here(t.ID+"_from", max(grid.Skip-grid.Limit, 0)) + "#" + t.ID})
		}
		if end < grid.Total {
			t.Pages = append(t.Pages, link{Label: "Next", URL: v.Here(t.ID+"_from", end) + "#" + t.ID})
		}
	}
	if grid.Total > 0 && v.r.Method == http.MethodGet {
		t.Downloads = []link{{Label: "CSV", URL: v.Here("download", t.ID, "format", "csv")}, {Label: "XLSX", URL: v.Here("download", t.ID, "format", "xlsx")}}
	}
	v.add("table", t)
}

func (t *table) fill(v *visit, grid *render.Grid) {
	t.Rows = make([][]cell, len(grid.Rows))
	for at, c := range grid.Columns {
		if slices.Contains(t.Hide, c.Name) {
			continue
		}
		t.Columns = append(t.Columns, column{sentence(c.Name), c.Number})
		for i, row := range grid.Rows {
			shown := cell{Text: row[at], URL: v.target(t.ID, grid, row, at)}
			switch {
			case c.Number && shown.URL == "" && c.Name != "line" && c.Name != "year":
				shown.Text = render.Grouped(shown.Text)
				shown.Class = "number"
			case c.Number:
				shown.Class = "number"
			case slices.Contains(prose, c.Name):
				shown.Class = "prose"
			case c.Name == "type" || c.Name == "item" || c.Name == "measure" || c.Name == "kind" || c.Name == "what":
				shown.Text = sentence(shown.Text)
			default:
				shown.Text = legible(c.Name, shown.Text)
			}
			t.Rows[i] = append(t.Rows[i], shown)
		}
	}
}

// legible puts a time, a flag or the grounds for an approval as a person would.
func legible(column, text string) string {
	switch column {
	case "recorded":
		if when, err := time.Parse(time.RFC3339Nano, text); err == nil {
			return when.Format("2006-01-02 15:04:05 MST")
		}
		return text
	case "why":
		return groundsInWords.Replace(text)
	case "material":
		return map[string]string{"true": "Yes", "false": "No"}[text]
	default:
		return text
	}
}

func grounds(why []events.Ground) string { return groundsInWords.Replace(api.Grounds(why)) }

var groundsInWords = strings.NewReplacer(
	string(events.LateEvents), "a closed period", string(events.Reversals), "a reversal", string(events.Adjustments), "an adjustment",
	string(events.ForcedStrikes), "a forced strike", string(events.Amendments), "an amendment", string(events.OverAmount), "the amount",
	string(events.Beneficiaries), "a change of beneficiary", string(events.BirthDates), "a change of birth date or sex", string(events.NewUsers), "a new user",
	string(events.UnitValues), "the release of a unit value",
	string(events.BankDetails), "a change of bank details", string(events.Remittances), "a remittance",
)

// target returns the page that a cell leads to, or "".
func (v *visit) target(id string, grid *render.Grid, row []string, at int) string {
	fundAt := slices.IndexFunc(grid.Columns, func(c render.GridColumn) bool { return c.Name == "fund" })
	name := grid.Columns[at].Name
	text := row[at]
	switch {
	case text == "" || strings.HasPrefix(id, "proposed"): // a proposed event may name a member or a fund that has no page yet
		return ""
	case name == "member" || name == "beneficiary" || name == "deceased":
		return v.URL("member", "member", text)
	case name == "fund" || name == "to_fund":
		if _, known := v.Plan.Fund(events.FundID(text)); !known { // a comparison invents funds, which have no page
			return ""
		}
		return v.URL("fund", "fund", text)
	case name == "seq" || name == "of":
		return v.URL("event", "seq", text)
	case name == "request":
		return v.URL("approval", "request", text)
	case name == "date" && (id == "values" || id == "restated"):
		return v.URL("explain", "fund", row[fundAt], "date", text)
	default:
		return ""
	}
}

func newestFirst[T any](rows []T) []T {
	rows = slices.Clone(rows)
	slices.Reverse(rows)
	return rows
}
