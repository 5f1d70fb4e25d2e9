// Package performance chooses the two days between which each of a fund's returns is measured,
// and the level of an index that stands for a day. docs/reference/returns.md has the rules.
package performance

import (
	"fmt"
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
)

// A Kind is a way to cut a history into periods.
type Kind string

// The kinds.
const (
	Month    Kind = "month"
	Year     Kind = "year"     // of the plan
	Trailing Kind = "trailing" // whole years, up to the last strike
)

// A Period runs from the close of one of a history's days to the close of a later one.
type Period struct {
	Kind     Kind
	Name     string
	From, To int  // positions in the history's days
	Years    int  // of a trailing period
	Partial  bool // it is not the whole of the month or year that it is named for
}

// A History is the days on which a fund has a unit value, in order.
type History struct {
	Days      []events.Date
	Holidays  []events.Date // in order
	YearStart events.MonthDay
}

// longestClosure is for how many days markets may be shut, so that an earlier figure stands for a day.
const longestClosure = 7

// Periods returns the months, the years, and those trailing periods that the history covers by a date.
func (h *History) Periods(until events.Date) []Period {
	last := h.lastBy(until)
	if last < 1 {
		return nil
	}
	return slices.Concat(h.cut(Month, monthOf, last), h.cut(Year, h.yearOf, last), h.trailing(last))
}

// A span is a month or a year.
type span struct {
	name        string
	first, last events.Date
}

func monthOf(day events.Date) span {
	year, month, _ := day.Time().Date()
	return span{fmt.Sprintf("%04d-%02d", year, month), events.NewDate(year, month, 1), events.NewDate(year, month+1, 1) - 1}
}

func (h *History) yearOf(day events.Date) span {
	year := day.Time().Year()
	if day < h.YearStart.In(year) {
		year--
	}
	s := span{fmt.Sprint(year), h.YearStart.In(year), h.YearStart.In(year+1) - 1}
	if s.last.Time().Year() != year {
		s.name = fmt.Sprintf("%d/%d", year, year+1)
	}
	return s
}

// cut gives a period for each span that has a strike. It runs from the last day of the span before,
// so a fund that is struck once a quarter has no months.
func (h *History) cut(kind Kind, spanOf func(events.Date) span, last int) (periods []Period) {
	for from := 0; from < last; {
		s := spanOf(h.Days[from+1])
		to := min(h.lastBy(s.last), last)
		if h.Days[from] >= spanOf(s.first-1).first {
			whole := h.standsFor(from, s.first-1) && h.standsFor(to, s.last)
			periods = append(periods, Period{Kind: kind, Name: s.name, From: from, To: to, Partial: !whole})
		}
		from = to
	}
	return periods
}

// trailing measures from the same date in an earlier year, or from a month's end to a month's end.
func (h *History) trailing(to int) (periods []Period) {
	year, month, day := h.Days[to].Time().Date()
	if h.standsFor(to, monthOf(h.Days[to]).last) {
		day = 31
	}
	for _, years := range []int{1, 3, 5, 10} {
		start := min(events.NewDate(year-years, month, day), events.NewDate(year-years, month+1, 1)-1)
		if from := h.lastBy(start); from >= 0 && h.standsFor(from, start) {
			periods = append(periods, Period{Kind: Trailing, Name: fmt.Sprintf("%dy", years), From: from, To: to, Years: years})
		}
	}
	return periods
}

// lastBy returns the position of the last day on or before a date, or −1.
func (h *History) lastBy(date events.Date) int {
	after, _ := slices.BinarySearch(h.Days, date+1)
	return after - 1
}

func (h *History) standsFor(at int, date events.Date) bool {
	return h.lastBy(date) == at && h.StandsFor(h.Days[at], date, at < len(h.Days)-1)
}

// StandsFor reports whether the last figure by some date is that date's closing figure. It is if
// no business day lies between them. Once the series has gone on past the date, a short gap is
// taken for a holiday that the plan does not list.
func (h *History) StandsFor(figure, date events.Date, goesOn bool) bool {
	if figure > date || date-figure > longestClosure {
		return false
	}
	return goesOn || h.LastDayOfClose(figure) >= date
}

// LastDayOfClose returns the day before the next business day.
func (h *History) LastDayOfClose(day events.Date) events.Date {
	for {
		_, holiday := slices.BinarySearch(h.Holidays, day+1)
		if weekday := (day + 1).Time().Weekday(); !holiday && weekday != time.Saturday && weekday != time.Sunday {
			return day
		}
		day++
	}
}
