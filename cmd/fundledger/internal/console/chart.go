package console

import (
	"encoding/json"
	"slices"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/scales"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A chart is lines over time. Floats only place them; every figure shown is the exact text.
type chart struct {
	Title, Lead, Empty string
	Half               bool
	Ahead              bool // it looks forward, so shows its first values
	Ranges             []link

	Lines  []line
	Across []scales.Tick
	Up     []scales.Tick
	Data   string // JSON, for the values under the pointer
}

type line struct {
	Name, Points string
	Dashed       bool // it lies on an earlier one, which must show through
}

// A series has a figure, or "", for each of the chart's dates.
type series struct {
	Name    string   `json:"name"`
	Figures []string `json:"figures"`
}

func seriesOf[Row, Kind any](name string, rows []Row, figure func(*Row) events.Number[Kind]) series {
	s := series{name, make([]string, len(rows))}
	for i := range rows {
		s.Figures[i] = figure(&rows[i]).String()
	}
	return s
}

func (s series) empty() bool {
	return !slices.ContainsFunc(s.Figures, func(text string) bool { return text != "" })
}

func (s series) covers(other series) bool {
	same := 0
	for i := range min(len(s.Figures), len(other.Figures)) {
		if s.Figures[i] == other.Figures[i] {
			same++
		}
	}
	return 4*same > len(s.Figures)
}

func datesOf(values []projections.Value) (dates []events.Date) {
	for i := range values {
		dates = append(dates, values[i].Date)
	}
	return dates
}

func (v *visit) chart(c chart, dates []events.Date, all ...series) {
	if len(dates) > 0 {
		var figures []string
		for _, s := range all {
			figures = append(figures, s.Figures...)
		}
		var up scales.Scale
		up, c.Up = scales.Of(figures).Rounded()
		c.Across = scales.DateTicks(dates[0], dates[len(dates)-1])
		for n, s := range all {
			c.Lines = append(c.Lines, line{s.Name, up.Points(dates, s.Figures), slices.ContainsFunc(all[:n], s.covers)})
		}
		data, _ := json.Marshal(struct {
			Dates  []events.Date `json:"dates"`
			Series []series      `json:"series"`
		}{dates, all}) // it holds nothing that can fail
		c.Data = string(data)
	}
	v.add("chart", c)
}
