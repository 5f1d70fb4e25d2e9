package pricing

import (
	"sync"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A day is 1/365 or 1/366 of its plan year, and so a whole number of ticks.
const ticksPerYear = 365 * 366

// Growth is a fund's hurdle rate over time:
//
//	g(t) = (1+h)^t, or 1 + h·t with simple interest
//
// with t in plan years. It is safe for concurrent use.
type Growth struct {
	yearStart events.MonthDay
	factor    func(ticks int64) precise.Real

	mutex sync.Mutex
	known map[int64]precise.Real
}

// NewGrowth returns the growth that a benefit fund's terms assume.
func NewGrowth(yearStart events.MonthDay, terms *events.Fund) *Growth {
	hurdle := precise.Of(terms.Hurdle)
	g := &Growth{yearStart: yearStart, known: map[int64]precise.Real{}}
	if terms.Interest == events.Simple {
		g.factor = func(ticks int64) precise.Real {
			return hurdle.Mul(precise.Int(ticks)).Quo(precise.Int(ticksPerYear)).Add(precise.One)
		}
	} else {
		g.factor = precise.NewPowers(hurdle.Add(precise.One), ticksPerYear).At
	}
	return g
}

// Over returns the growth from the start of the first day to the close of the last.
func (g *Growth) Over(first, last events.Date) precise.Real {
	ticks := ticksAt(g.yearStart, last+1) - ticksAt(g.yearStart, first)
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
	first, next := yearStart.In(year), yearStart.In(year+1)
	return int64(year)*ticksPerYear + int64(day-first)*ticksPerYear/int64(next-first)
}

// A Flow is a change in a balance, at the start of its day or at the close.
type Flow struct {
	Day     events.Date
	AtClose bool
	Amount  precise.Real
}

// An Account is a balance at the start of a period and its flows, by day.
type Account struct {
	Start   events.Date
	Opening precise.Real
	Flows   []Flow
}

// Grown returns the balance at the close of a day, had it earned the hurdle rate:
//
//	opening·g(T) + Σ flow·g(t)
func (a *Account) Grown(growth *Growth, day events.Date) precise.Real {
	balance := a.Opening.Mul(growth.Over(a.Start, day))
	for _, flow := range a.Flows {
		if flow.Day > day {
			break
		}
		from := flow.Day
		if flow.AtClose {
			from++
		}
		balance = balance.Add(flow.Amount.Mul(growth.Over(from, day)))
	}
	return balance
}

// Posted returns the opening balance plus the flows, with no interest.
func (a *Account) Posted() precise.Real {
	balance := a.Opening
	for _, flow := range a.Flows {
		balance = balance.Add(flow.Amount)
	}
	return balance
}
