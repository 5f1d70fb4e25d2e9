package projections

import (
	"cmp"
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
)

// An instalment numbers the equal parts of the plan years, each with one pay day.
type instalment int32

// payDays are a fund's calendar of pensions.
type payDays struct {
	yearStart events.MonthDay
	months    int // between them
	arrears   bool
}

// start returns an instalment's first day, or its month's last if that is shorter.
func (d *payDays) start(i instalment) events.Date {
	month := d.yearStart.Month + time.Month(int(i)*d.months)
	return min(events.NewDate(0, month, d.yearStart.Day), events.NewDate(0, month+1, 0))
}

func (d *payDays) holding(date events.Date) instalment {
	year, month, _ := date.Time().Date()
	i := instalment((12*year + int(month-d.yearStart.Month)) / d.months)
	if date < d.start(i) {
		i--
	}
	return i
}

// day returns the day on which an instalment is paid: its first, or its last.
func (d *payDays) day(i instalment) events.Date {
	if d.arrears {
		return d.start(i+1) - 1
	}
	return d.start(i)
}

// valuedAt returns the day at whose start an instalment counts as paid.
func (d *payDays) valuedAt(i instalment) events.Date {
	if d.arrears {
		i++
	}
	return d.start(i)
}

// next returns the first instalment that is paid on or after a date.
func (d *payDays) next(date events.Date) instalment {
	i := d.holding(date)
	if d.day(i) < date {
		i++
	}
	return i
}

// A coverage counts the standing payments of each instalment. It keeps only where
// the count changes, so a pension paid every month needs two items for life.
type coverage []coverageChange

type coverageChange struct {
	from  instalment
	count int32
}

// after returns the position of the first change after an instalment.
func (c coverage) after(i instalment) int {
	at, _ := slices.BinarySearchFunc(c, i+1, func(change coverageChange, i instalment) int { return cmp.Compare(change.from, i) })
	return at
}

func (c coverage) count(i instalment) int32 {
	if at := c.after(i); at > 0 {
		return c[at-1].count
	}
	return 0
}

// with returns the coverage with one payment more or fewer.
func (c coverage) with(i instalment, change int32) coverage {
	changed := append(make(coverage, 0, len(c)+2), c[:c.after(i-1)]...)
	changed = append(append(changed, coverageChange{i, c.count(i) + change}, coverageChange{i + 1, c.count(i + 1)}), c[c.after(i+1):]...)
	changed = slices.CompactFunc(changed, func(a, b coverageChange) bool { return a.count == b.count })
	if changed[0].count == 0 {
		return changed[1:]
	}
	return changed
}

// unpaid returns the first instalment, from the given one, that has no payment.
func (c coverage) unpaid(from instalment) instalment {
	for c.count(from) > 0 {
		from = c[c.after(from)].from
	}
	return from
}

// paidFrom reports whether any instalment from the given one has a payment.
func (c coverage) paidFrom(i instalment) bool { return len(c) > 0 && c[len(c)-1].from > i }
