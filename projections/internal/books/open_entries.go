package books

import (
	"cmp"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// OpenDays holds a fund's open entries by the day on which they take effect.
type OpenDays []OpenDay

// An OpenDay is one day's entries, and the numbers of those that have been reversed.
type OpenDay struct {
	Date      events.Date
	Entries   entryList // in log order
	cancelled sharedlist.List[cancellation]

	lastCorrection events.Seq
	cashTimings    sharedlist.List[cashTiming] // that begin on this day
}

// A cancellation strikes out an event's entries among the first so many of a day. A
// correction may file the same event again after them.
type cancellation struct {
	seq    events.Seq
	before int
}

// Cancel strikes out the entries that an event has on the day.
func (d *OpenDay) Cancel(seq events.Seq) {
	count := len(d.Entries.full.Items)*piece + len(d.Entries.last.Items)
	d.cancelled.Add(cancellation{seq: seq, before: count})
}

// An entryList is a shared list in pieces, so that a pay day's entries aren't copied as they grow.
type entryList struct {
	full sharedlist.List[[]Entry]
	last sharedlist.List[Entry]
}

const piece = 256

func (l *entryList) Add(e Entry) {
	if len(l.last.Items) >= piece {
		l.full.Add(l.last.Items)
		l.last = sharedlist.WithCapacity[Entry](piece)
	}
	l.last.Add(e)
}

func (l *entryList) all(yield func(*Entry) bool) {
	for at := range len(l.full.Items) + 1 {
		piece := l.last.Items
		if at < len(l.full.Items) {
			piece = l.full.Items[at]
		}
		for i := range piece {
			if !yield(&piece[i]) {
				return
			}
		}
	}
}

func (c OpenDays) search(date events.Date) (int, bool) {
	if last := len(c) - 1; last >= 0 && c[last].Date == date {
		return last, true
	}
	return slices.BinarySearchFunc(c, date, func(d OpenDay, date events.Date) int { return cmp.Compare(d.Date, date) })
}

// Day returns the given day, adding it if need be.
func (c *OpenDays) Day(date events.Date) *OpenDay {
	at, found := c.search(date)
	if !found {
		*c = slices.Insert(*c, at, OpenDay{Date: date})
	}
	return &(*c)[at]
}

// UpTo returns the days up to and including the date.
func (c OpenDays) UpTo(date events.Date) OpenDays {
	end, _ := c.search(date + 1)
	return c[:end]
}

// On returns the entries that stand on a date.
func (c OpenDays) On(date events.Date) iter.Seq[*Entry] {
	if at, found := c.search(date); found {
		return c[at].Standing
	}
	return new(OpenDay).Standing
}

// Standing yields the day's entries that have not been reversed.
func (d *OpenDay) Standing(yield func(*Entry) bool) {
	if len(d.cancelled.Items) == 0 {
		d.Entries.all(yield)
		return
	}
	cancelledBefore := make(map[events.Seq]int, len(d.cancelled.Items))
	for _, c := range d.cancelled.Items {
		cancelledBefore[c.seq] = c.before
	}
	position := 0
	for entry := range d.Entries.all {
		if position >= cancelledBefore[entry.Seq] && !yield(entry) {
			return
		}
		position++
	}
}
