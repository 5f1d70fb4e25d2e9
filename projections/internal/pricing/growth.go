package pricing

import (
	"cmp"
	"fmt"
	"strings"
	"sync"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// ticksPerYear is chosen so that a day, which is 1/365 or 1/366 of its plan year, is always
// a whole number of ticks.
const ticksPerYear = 365 * 366

// ticksPerMonth makes a day a whole number of ticks in any month.
const ticksPerMonth = 28 * 29 * 15 * 31

// Growth is a fund's hurdle rate over time:
//
//	g(t) = (1+h)^t, or 1 + h·t with simple interest
//
// with t in plan years. It is safe for concurrent use.
type Growth struct {
	yearStart events.MonthDay
	simple    bool
	months    bool // each is a twelfth of a year
	factor    func(ticks int64) precise.Real

	mutex sync.Mutex
	known map[int64]precise.Real
}

// NewGrowth returns the growth that a benefit fund's terms assume.
func NewGrowth(yearStart events.MonthDay, terms *events.Fund) *Growth {
	hurdle := precise.Of(terms.Hurdle)
	g := &Growth{yearStart: yearStart, simple: terms.Interest == events.Simple, known: map[int64]precise.Real{}}
	year := int64(ticksPerYear)
	if terms.DayCount == events.EqualMonths {
		g.months = true
		year = 12 * ticksPerMonth
	}
	if g.simple {
		g.factor = func(ticks int64) precise.Real {
			return hurdle.Mul(precise.Int(ticks)).Quo(precise.Int(year)).Add(precise.One)
		}
	} else {
		g.factor = precise.NewPowers(hurdle.Add(precise.One), year).At
	}
	return g
}

// Over returns the growth from the start of the first day to the close of the last.
func (g *Growth) Over(first, last events.Date) precise.Real {
	ticks := ticksAt(g.yearStart, last+1) - ticksAt(g.yearStart, first)
	if g.months {
		ticks = monthTicksAt(last+1) - monthTicksAt(first)
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	factor, ok := g.known[ticks]
	if !ok {
		if len(g.known) >= 1<<16 {
			clear(g.known)
		}
		factor = g.factor(ticks)
		g.known[ticks] = factor
	}
	return factor
}

// Formula writes out [Growth.Over], with h for the hurdle rate.
func (g *Growth) Formula(first, last events.Date) string {
	years := Time(g.yearStart, first, last)
	if g.months {
		years = inMonths(first, last)
	}
	if g.simple {
		return "(1 + h × " + years + ")"
	}
	return "(1 + h)^" + years
}

// inMonths writes out a time as twelfths of a year.
func inMonths(first, last events.Date) string {
	ticks := monthTicksAt(last+1) - monthTicksAt(first)
	if ticks%ticksPerMonth == 0 {
		return fmt.Sprintf("(%d/12)", ticks/ticksPerMonth)
	}
	return fmt.Sprintf("(%d/%d)", ticks, 12*ticksPerMonth)
}

// monthTicksAt returns the time at the start of a day, in equal months.
func monthTicksAt(date events.Date) int64 {
	year, month, day := date.Time().Date()
	length := events.NewDate(year, month+1, 1) - events.NewDate(year, month, 1)
	return (12*int64(year)+int64(month))*ticksPerMonth + int64(day-1)*ticksPerMonth/int64(length)
}

// Time writes out [Years], as the days in each plan year over its length.
func Time(yearStart events.MonthDay, first, last events.Date) string {
	var parts []string
	for year := first.Time().Year() - 1; first <= last; year++ {
		start := yearStart.In(year)
		next := yearStart.In(year + 1)
		if first < next {
			parts = append(parts, fmt.Sprintf("%d/%d", min(last+1, next)-first, next-start))
			first = next
		}
	}
	return "(" + cmp.Or(strings.Join(parts, " + "), "0") + ")"
}

// Years returns the plan years from the start of the first day to the close of the last.
func Years(yearStart events.MonthDay, first, last events.Date) precise.Real {
	return precise.Int(ticksAt(yearStart, last+1) - ticksAt(yearStart, first)).Quo(precise.Int(ticksPerYear))
}

// ticksAt returns the time at the start of a day.
func ticksAt(yearStart events.MonthDay, day events.Date) int64 {
	year := day.Time().Year()
	if day < yearStart.In(year) {
		year--
	}
	first := yearStart.In(year)
	next := yearStart.In(year + 1)
	return int64(year)*ticksPerYear + int64(day-first)*ticksPerYear/int64(next-first)
}
