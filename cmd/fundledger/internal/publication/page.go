package publication

import (
	"cmp"
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/scales"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

var (
	//go:embed page.html
	pageText string
	//go:embed style.css
	styleSheet string

	pageTemplate = template.Must(template.New("page").Parse(pageText))
)

// The page keeps to these, so that it stays small. The files have the rest.
const (
	monthsOnPage = 12
	yearsOnPage  = 10
	chartSlices  = 250
)

type page struct {
	Plan, Currency string
	Funds          []fundSection
}

type fundSection struct {
	api.PublicFund
	Anchor       string
	Latest, Date string
	Change       string // since the strike before
	Restatements int
	Chart        chart
	Tables       []returnsTable
}

type chart struct {
	Label, Points string
	Up, Across    []scales.Tick
}

type returnsTable struct {
	Title string
	Rows  []returnsRow
}

type returnsRow struct{ Period, Note, Return, Benchmark, UnitValueChange string }

func writePage(w io.Writer, figures *api.PublicFigures) error {
	p := page{Plan: figures.Plan, Currency: figures.Currency}
	for _, fund := range figures.Funds {
		p.Funds = append(p.Funds, sectionOf(fund))
	}
	return pageTemplate.Execute(w, p)
}

func anchorOf(fund events.FundID) string { return "fund-" + strings.ReplaceAll(string(fund), " ", "_") }

func inForce(v *projections.ValueInForce) events.UnitValue {
	if v.Restated.Given() {
		return v.Restated
	}
	return v.UnitValue
}

func longDate(day events.Date) string { return day.Time().Format("2 January 2006") }

func shortDate(day events.Date) string { return day.Time().Format("2 Jan 2006") }

func sectionOf(fund api.PublicFund) fundSection {
	s := fundSection{PublicFund: fund, Anchor: anchorOf(fund.Fund)}
	values := fund.Values
	if len(values) == 0 {
		return s
	}
	latest := &values[len(values)-1]
	s.Latest = render.Grouped(inForce(latest).String())
	s.Date = longDate(latest.Date)
	if len(values) > 1 {
		before := &values[len(values)-2]
		s.Change = signedPercent(inForce(latest).Sub(inForce(before)), inForce(before)) + " since " + shortDate(before.Date)
	}
	for i := range values {
		if values[i].Restated.Given() {
			s.Restatements++
		}
	}
	s.Chart = chartOf(values)
	s.Tables = slices.DeleteFunc([]returnsTable{
		{"To " + shortDate(latest.Date), rowsOf(fund.Returns, projections.TrailingReturn, yearsOnPage)},
		{"By year", rowsOf(fund.Returns, projections.YearReturn, yearsOnPage)},
		{"By month", rowsOf(fund.Returns, projections.MonthReturn, monthsOnPage)},
	}, func(t returnsTable) bool { return t.Rows == nil })
	return s
}

func chartOf(values []projections.ValueInForce) (c chart) {
	var dates []events.Date
	var figures []string
	for _, v := range outline(values) {
		dates = append(dates, v.Date)
		figures = append(figures, inForce(&v).String())
	}
	last := len(dates) - 1
	up, ticks := scales.Of(figures).Rounded()
	return chart{
		Label:  "The unit value, from " + figures[0] + " on " + longDate(dates[0]) + " to " + figures[last] + " on " + longDate(dates[last]),
		Points: up.Points(dates, figures),
		Up:     ticks,
		Across: scales.DateTicks(dates[0], dates[last]),
	}
}

// outline thins a long history to its ends, and the lowest and the highest value of each slice of it.
// Taking every nth value would hide a crash.
func outline(values []projections.ValueInForce) []projections.ValueInForce {
	byValue := func(a, b projections.ValueInForce) int { return inForce(&a).Cmp(inForce(&b)) }
	kept := []projections.ValueInForce{values[0], values[len(values)-1]}
	for slice := range slices.Chunk(values, len(values)/chartSlices+1) {
		kept = append(kept, slices.MinFunc(slice, byValue), slices.MaxFunc(slice, byValue))
	}
	slices.SortFunc(kept, func(a, b projections.ValueInForce) int { return cmp.Compare(a.Date, b.Date) })
	return slices.CompactFunc(kept, func(a, b projections.ValueInForce) bool { return a.Date == b.Date })
}

// rowsOf returns the last returns of one kind. Months and years come with the latest first.
func rowsOf(returns []projections.Return, kind projections.ReturnKind, most int) (rows []returnsRow) {
	for i := range returns {
		if returns[i].Kind == kind {
			rows = append(rows, rowOf(&returns[i]))
		}
	}
	rows = rows[max(len(rows)-most, 0):]
	if kind != projections.TrailingReturn {
		slices.Reverse(rows)
	}
	return rows
}

func rowOf(r *projections.Return) returnsRow {
	row := returnsRow{Period: r.Period, Return: share(r.Return), Benchmark: share(r.Benchmark), UnitValueChange: share(r.UnitValueChange)}
	var notes []string
	switch {
	case r.Kind == projections.MonthReturn:
		row.Period = r.To.Time().Format("Jan 2006")
	case r.Period == "1y":
		row.Period = "1 year"
	case r.Kind == projections.TrailingReturn:
		row.Period = strings.TrimSuffix(r.Period, "y") + " years"
		row.Return = share(r.Annualised)
		row.Benchmark = share(r.BenchmarkAnnualised)
		row.UnitValueChange += " in all"
		notes = append(notes, "annualised")
	}
	if r.Partial {
		notes = append(notes, r.From.Time().Format("2 Jan")+" to "+r.To.Time().Format("2 Jan"))
	}
	if r.Restated {
		notes = append(notes, "restated")
	}
	row.Note = strings.Join(notes, ", ")
	return row
}

var one, _ = events.ParseDecimal("1")

func share(of events.Decimal) string {
	if !of.Given() {
		return "–"
	}
	return signedPercent(of, one)
}

func signedPercent[Kind any](part, whole events.Number[Kind]) string {
	return [...]string{"−", "", "+"}[part.Sign()+1] + render.Percent(part.Abs(), whole)
}
