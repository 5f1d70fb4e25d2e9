// Package scales works out the scales of a chart, for the console and the public page.
// Floats only place the lines and the marks; no figure that is shown comes from one.
package scales

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
)

// A Tick is a label on an axis, and how far across or down the chart it stands, such as "25.00%".
type Tick struct{ Label, At string }

// A Scale turns a figure into a percentage of the way along an axis.
type Scale struct{ low, high float64 }

func (s Scale) at(x float64) float64 {
	if s.high == s.low {
		return 50
	}
	return 100 * (x - s.low) / (s.high - s.low)
}

// Of returns the scale that just holds some figures, of which any may be "".
func Of(figures []string) Scale {
	s := Scale{math.Inf(1), math.Inf(-1)}
	for _, text := range figures {
		if y, err := strconv.ParseFloat(text, 64); err == nil {
			s = Scale{min(s.low, y), max(s.high, y)}
		}
	}
	if s.low > s.high {
		return Scale{}
	}
	return s
}

// Points places each date's figure in a square of 100, as the points of an SVG polyline.
func (s Scale) Points(dates []events.Date, figures []string) string {
	var points []string
	across := Scale{float64(dates[0]), float64(dates[len(dates)-1])}
	for i, text := range figures {
		if y, err := strconv.ParseFloat(text, 64); err == nil {
			points = append(points, fmt.Sprintf("%.2f,%.2f", across.at(float64(dates[i])), 100-s.at(y)))
		}
	}
	if len(points) == 1 { // a line of no length shows as a dot
		points = append(points, points[0])
	}
	return strings.Join(points, " ")
}

// Rounded widens a scale to round figures, and marks them.
func (s Scale) Rounded() (_ Scale, ticks []Tick) {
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
	s = Scale{first * step, last * step}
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
		ticks = append(ticks, Tick{render.Grouped(strconv.FormatFloat(y/unit, 'f', places, 64)) + suffix, fmt.Sprintf("%.2f%%", 100-s.at(y))})
	}
	return s, ticks
}

// DateTicks marks up to five round dates.
func DateTicks(first, last events.Date) (ticks []Tick) {
	across := Scale{float64(first), float64(last)}
	start := first.Time()
	mark := func(day events.Date, layout string) {
		if first <= day && day <= last {
			ticks = append(ticks, Tick{day.Time().Format(layout), fmt.Sprintf("%.2f%%", across.at(float64(day)))})
		}
	}
	if last-first < 70 {
		for day := first; day <= last; day += (last-first)/4 + 1 {
			mark(day, "2 Jan")
		}
		return ticks
	}
	steps := []int{1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200}
	months := steps[slices.IndexFunc(steps, func(months int) bool {
		return int(last-first) <= 4*31*months || months >= 12 && int(last-first) <= 5*30*months // a year has a short label
	})]
	layout := "Jan 2006"
	if months >= 12 {
		layout = "2006"
	}
	for month := 12 * start.Year() / months * months; events.NewDate(0, time.Month(month+1), 1) <= last; month += months {
		mark(events.NewDate(0, time.Month(month+1), 1), layout)
	}
	return ticks
}
