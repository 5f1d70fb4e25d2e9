package projections

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A calendar holds a fund's open entries by the day on which they take effect.
type calendar []day

type day struct {
	date      events.Date
	entries   trail[entry] // in log order
	cancelled trail[events.Seq]
}

func (c calendar) search(date events.Date) (int, bool) {
	if last := len(c) - 1; last >= 0 && c[last].date == date {
		return last, true
	}
	return slices.BinarySearchFunc(c, date, func(d day, date events.Date) int { return cmp.Compare(d.date, date) })
}

// day returns the given day, adding it if need be.
func (c *calendar) day(date events.Date) *day {
	at, found := c.search(date)
	if !found {
		*c = slices.Insert(*c, at, day{date: date})
	}
	return &(*c)[at]
}

// upTo returns the days up to and including the date.
func (c calendar) upTo(date events.Date) calendar {
	end, _ := c.search(date + 1)
	return c[:end]
}

// on returns the entries that stand on a date.
func (c calendar) on(date events.Date) iter.Seq[*entry] {
	if at, found := c.search(date); found {
		return c[at].standing
	}
	return new(day).standing
}

// standing yields the day's entries that have not been reversed.
func (d *day) standing(yield func(*entry) bool) {
	cancelled := slices.Sorted(slices.Values(d.cancelled.items))
	for i := range d.entries.items {
		entry := &d.entries.items[i]
		if _, gone := slices.BinarySearch(cancelled, entry.seq); !gone && !yield(entry) {
			return
		}
	}
}
