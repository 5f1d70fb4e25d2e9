package intake

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// shortYears works out the order of dates such as 15/03/24, in which any part could be the
// year. An order is ruled out by one date that it cannot read, or that it puts outside the
// time in which the plan can have events.
type shortYears struct {
	from, to events.Date // that time
	early    bool        // the file has rows about members, which may be from before any fund began
	numeric  bool        // some date has no month's name
	undotted bool        // some date is not written with dots, as 03.04.24 is
	used     bool        // some date was read in the settled order
	readings [len(shortOrders)]shortReading
	order    notation.Order // once settled, or "" if more than one is left
}

var shortOrders = [...]notation.Order{notation.DayFirst, notation.MonthFirst, notation.YearFirst}

// A shortReading is what one order makes of all the dates.
type shortReading struct {
	failed           bool
	earliest, latest events.Date
}

func newShortYears(plan *events.Plan) shortYears {
	now := time.Now()
	s := shortYears{to: events.NewDate(now.Year()+1, now.Month(), 1)}
	for i, fund := range plan.Funds {
		if i == 0 || fund.Start < s.from {
			s.from = fund.Start
		}
	}
	return s
}

func (s *shortYears) observe(text string) {
	s.numeric = s.numeric || !strings.ContainsFunc(text, unicode.IsLetter)
	s.undotted = s.undotted || strings.Count(text, ".") < 2
	for i, order := range shortOrders {
		reading := &s.readings[i]
		date, err := notation.Date(text, order, true)
		if err != nil {
			reading.failed = true
			continue
		}
		if reading.earliest == 0 || date < reading.earliest {
			reading.earliest = date
		}
		reading.latest = max(reading.latest, date)
	}
}

// settle takes the order that the file's other dates have shown, if any.
func (s *shortYears) settle(shown notation.Order) {
	var left []notation.Order
	for i, order := range shortOrders {
		reading := s.readings[i]
		inTime := reading.latest <= s.to && (s.early || reading.earliest >= s.from)
		excluded := s.numeric && shown != "" && order != shown && (order != notation.YearFirst || !s.undotted)
		if !reading.failed && inTime && !excluded {
			left = append(left, order)
		}
	}
	switch {
	case !s.numeric && slices.Contains(left, notation.DayFirst):
		s.order = notation.DayFirst // 15-Mar-24 is a spreadsheet's own format, and none writes 24-Mar-15
	case s.numeric && len(left) == 1:
		s.order = left[0]
	case s.numeric && len(left) == 2 && left[1] == notation.MonthFirst && s.readings[0] == s.readings[1] && s.readings[0].earliest == s.readings[0].latest:
		s.order = notation.DayFirst // as for 03/03/24, the two agree
	}
}
