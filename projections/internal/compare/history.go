package compare

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/actuary"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A Point is the market at the close of a day, or at its start if every date is a month's first.
type Point struct {
	Date       events.Date    `json:"date"`
	Price      events.Decimal `json:"price,omitzero"`
	Dividend   events.Decimal `json:"dividend,omitzero"` // a yearly rate for each share, until the next point
	Return     events.Decimal `json:"return,omitzero"`   // in all, since the point before; in place of those two
	PriceIndex events.Decimal `json:"price_index,omitzero"`
	BondRate   events.Decimal `json:"bond_rate,omitzero"`

	given events.Date // before Date was moved to a close
}

// inOrder sorts the points by date. If every date is a month's first, it moves each back a
// day, so that all points stand at a day's close.
func inOrder(points []Point, key string, c *events.Checklist) []Point {
	points = slices.SortedStableFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(a.Date, b.Date) })
	firsts := !slices.ContainsFunc(points, func(p Point) bool { return p.Date.Time().Day() != 1 })
	for i := len(points) - 1; i >= 0; i-- {
		c.Need(points[i].Date > events.MinDate && (i == 0 || points[i].Date != points[i-1].Date), key,
			"the date %q is missing or there twice; give each once", points[i].Date)
		points[i].given = points[i].Date
		if firsts {
			points[i].Date--
		}
	}
	return points
}

// A history is what equities and bonds earned.
type history struct {
	levels []study.Level
	bonds  []Point
}

// weekend is how many days before a month's end its last figure may come, since markets
// close for weekends and holidays.
const weekend = 4

func (q *Request) history(into *Comparison) (*history, error) {
	var c events.Checklist
	points := inOrder(q.Returns, "returns", &c)
	for len(points) > 1 && points[1].Date < q.From {
		points = points[1:]
	}
	for n := len(points); q.To != 0 && n > 1 && points[n-2].Date >= q.To; n-- {
		points = points[:n-1]
	}
	for len(points) > 1 && !points[0].Price.Given() && points[len(points)-1].Price.Given() { // a column may start later than its file
		points = points[1:]
	}
	if len(points) > 1 && points[1].Price.Given() && points[1].Return.Given() {
		into.note("the history has prices, so its returns are not used")
	}
	h := new(history)
	level := study.Level{Price: precise.One, Total: precise.One}
	unpaid := false
	for i, p := range points {
		c.Need(p.Price.Sign() > 0 || i == 0 && !points[len(points)-1].Price.Given() || p.Return.Given() && !p.Price.Given() && precise.Of(p.Return).Cmp(precise.Int(-1)) > 0,
			"returns", "%v has no price above zero, and no return above -100%%; mend it, or leave it out with --from or --to", p.given)
		c.Need(precise.Of(p.Return).Cmp(precise.Int(3)) < 0, "returns",
			"%v has a return of %v; write four percent as 0.04 or 4%%, or head the column return (%%)", p.given, p.Return)
		actuary.CheckRates(&c, "bond_rate", p.BondRate)
		if c.Err() != nil {
			return nil, c.Err()
		}
		if i > 0 {
			last := points[i-1]
			price := precise.One.Add(precise.Of(p.Return))
			income := precise.Real{}
			if p.Price.Given() {
				c.Need(last.Price.Given() && last.Dividend.Sign() >= 0, "returns",
					"%v has no price, or a negative dividend; mend it", last.given)
				years := (life.Moment(p.Date+1) - life.Moment(last.Date+1)).Years()
				price = precise.Of(p.Price).Quo(precise.Of(last.Price))
				income = precise.Of(last.Dividend).Mul(years).Quo(precise.Of(last.Price))
			}
			if !unpaid && last.Dividend.Sign() == 0 && points[0].Dividend.Sign() > 0 {
				unpaid = true
				into.note("the history has no dividend on %v; if it is only missing, stop before that with --to", last.given)
			}
			level.Price = level.Price.Mul(price)
			level.Total = level.Total.Mul(price.Add(income))
		} else if p.Return.Given() && !p.Price.Given() {
			into.note("the history starts at its first date, %v, so the return up to that is not used", p.given)
		}
		level.Date = p.Date
		h.levels = append(h.levels, level)
		if p.BondRate.Given() {
			h.bonds = append(h.bonds, p)
		}
	}
	return h, c.Err()
}

// on returns the level at a month's end, and whether the month has a figure of its own.
func (h *history) on(end events.Date) (level study.Level, own bool) {
	next, _ := slices.BinarySearchFunc(h.levels, end+1, func(l study.Level, date events.Date) int { return cmp.Compare(l.Date, date) })
	level = h.levels[max(next-1, 0)]
	own = level.Date > end-events.Date(end.Time().Day())
	if next == 0 || next == len(h.levels) || level.Date >= end-weekend {
		return level, own
	}
	later := h.levels[next]
	way := precise.Int(int64(end - level.Date)).Quo(precise.Int(int64(later.Date - level.Date)))
	return study.Level{Price: level.Price.Add(later.Price.Sub(level.Price).Mul(way)), Total: level.Total.Add(later.Total.Sub(level.Total).Mul(way))}, own
}

// latest returns the last point that is no later than a day.
func latest(points []Point, day events.Date) (Point, bool) {
	next, _ := slices.BinarySearchFunc(points, day+1, func(p Point, date events.Date) int { return cmp.Compare(p.Date, date) })
	if next == 0 {
		return Point{}, false
	}
	return points[next-1], true
}

// A priceIndex gives the rise in prices between two days' closes, as a factor, if it knows it.
type priceIndex func(from, to events.Date) (precise.Real, bool)

func (q *Request) priceIndex() (priceIndex, error) {
	if q.Inflation.Given() {
		powers := precise.NewPowers(precise.One.Add(precise.Of(q.Inflation)), int64(life.Year))
		return func(from, to events.Date) (precise.Real, bool) {
			return powers.At(int64(life.Moment(to+1) - life.Moment(from+1))), true
		}, nil
	}
	var c events.Checklist
	points := q.Prices
	if points == nil {
		points = q.Returns
	}
	points = slices.DeleteFunc(inOrder(points, "prices", &c), func(p Point) bool { return p.PriceIndex.Sign() <= 0 })
	// The index is unknown after this day, which is one interval past its last figure.
	var stale events.Date
	if n := len(points); n > 1 {
		stale = 2*points[n-1].Date - points[n-2].Date + weekend
	}
	return func(from, to events.Date) (precise.Real, bool) {
		base, known := latest(points, from+weekend)
		now, _ := latest(points, to)
		if !known || to > stale {
			return precise.Real{}, false
		}
		return precise.Of(cmp.Or(now.PriceIndex, base.PriceIndex)).Quo(precise.Of(base.PriceIndex)), true
	}, c.Err()
}
