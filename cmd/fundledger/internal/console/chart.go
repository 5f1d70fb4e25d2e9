package console

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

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
	Across []tick
	Up     []tick
	Data   string // JSON, for the values under the pointer
}

type line struct {
	Name, Points string
	Dashed       bool // it lies on an earlier one, which must show through
}

type tick struct{ Label, At string }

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

// A scale turns a figure into a percentage of the way along an axis.
type scale struct{ low, high float64 }

func (s scale) at(x float64) float64 {
	if s.high == s.low {
		return 50
	}
	return 100 * (x - s.low) / (s.high - s.low)
}

// extent returns the scale that just holds some series.
func extent(all ...series) scale {
	s := scale{math.Inf(1), math.Inf(-1)}
	for _, one := range all {
		for _, text := range one.Figures {
			if y, err := strconv.ParseFloat(text, 64); err == nil {
				s = scale{min(s.low, y), max(s.high, y)}
			}
		}
	}
	if s.low > s.high {
		return scale{}
	}
	return s
}

func (s series) points(dates []events.Date, up scale) string {
	var points []string
	across := scale{float64(dates[0]), float64(dates[len(dates)-1])}
	for i, text := range s.Figures {
		if y, err := strconv.ParseFloat(text, 64); err == nil {
			points = append(points, fmt.Sprintf("%.2f,%.2f", across.at(float64(dates[i])), 100-up.at(y)))
		}
	}
	if len(points) == 1 { // a line of no length shows as a dot
		points = append(points, points[0])
	}
	return strings.Join(points, " ")
}

func (v *visit) chart(c chart, dates []events.Date, all ...series) {
	if len(dates) > 0 {
		up := c.markUp(extent(all...))
		c.markAcross(dates[0], dates[len(dates)-1])
		for n, s := range all {
			c.Lines = append(c.Lines, line{s.Name, s.points(dates, up), slices.ContainsFunc(all[:n], s.covers)})
		}
		data, _ := json.Marshal(struct {
			Dates  []events.Date `json:"dates"`
			Series []series      `json:"series"`
		}{dates, all}) // it holds nothing that can fail
		c.Data = string(data)
	}
	v.add("chart", c)
}

// markUp widens a scale to round figures, and marks them.
func (c *chart) markUp(s scale) scale {
	span := cmp.Or(s.high-s.low, math.Abs(s.high)/10, 1)
	step := math.Pow(10, math.Floor(math.Log10(span/4)))
	for _, factor := range []float64{2, 2.5, 2} {
		if span/step > 5 {
			step *= factor
		}
	}
	first := math.Floor(s.low / step)
	last := math.Ceil(s.high / step)
	if first == last {
		first--
		last++
	}
	s = scale{first * step, last * step}
	unit := 1.0
	suffix := ""
	for _, next := range []string{"k", "m", "bn"} {
		if max(-s.low, s.high) >= 2000*unit && step >= 10*unit {
			unit = 1000 * unit
			suffix = next
		}
	}
	places := max(0, int(-math.Floor(math.Log10(step/unit)+1e-9)))
	for n := range int(min(last-first, 10)) + 1 {
		y := (first+float64(n))*step + 0
		c.Up = append(c.Up, tick{grouped(strconv.FormatFloat(y/unit, 'f', places, 64)) + suffix, fmt.Sprintf("%.2f%%", 100-s.at(y))})
	}
	return s
}

// markAcross marks up to five round dates.
func (c *chart) markAcross(first, last events.Date) {
	across := scale{float64(first), float64(last)}
	start := first.Time()
	mark := func(day events.Date, layout string) {
		if first <= day && day <= last {
			c.Across = append(c.Across, tick{day.Time().Format(layout), fmt.Sprintf("%.2f%%", across.at(float64(day)))})
		}
	}
	if last-first < 70 {
		for day := first; day <= last; day += (last-first)/4 + 1 {
			mark(day, "2 Jan")
		}
		return
	}
	steps := []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200}
	months := steps[slices.IndexFunc(steps, func(months int) bool { return int(last-first) <= 4*31*months })]
	layout := "Jan 2006"
	if months >= 12 {
		layout = "2006"
	}
	for month := 12 * start.Year() / months * months; events.NewDate(0, time.Month(month+1), 1) <= last; month += months {
		mark(events.NewDate(0, time.Month(month+1), 1), layout)
	}
}
