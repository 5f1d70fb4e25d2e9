package projections

import (
	"cmp"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/fundledger/fundledger/events"
)

// A calendar holds a fund's open entries by the day on which they take effect.
type calendar []day

type day struct {
	date      events.Date
	entries   entryList // in log order
	cancelled trail[events.Seq]
}

// An entryList is a trail in pieces, so that a pay day's entries aren't copied as they grow.
type entryList struct {
	full trail[[]entry]
	last trail[entry]
}

func (l *entryList) add(e entry) {
	const piece = 256
	if len(l.last.items) >= piece {
		l.full.add(l.last.items)
		l.last = trail[entry]{make([]entry, 0, piece), new(atomic.Int64)}
	}
	l.last.add(e)
}

func (l *entryList) all(yield func(*entry) bool) {
	for at := range len(l.full.items) + 1 {
		piece := l.last.items
		if at < len(l.full.items) {
			piece = l.full.items[at]
		}
		for i := range piece {
			if !yield(&piece[i]) {
				return
			}
		}
	}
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
	for entry := range d.entries.all {
		if _, gone := slices.BinarySearch(cancelled, entry.seq); !gone && !yield(entry) {
			return
		}
	}
}
