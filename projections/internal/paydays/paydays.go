// Package paydays says on which days a fund pays its pensions, and keeps count of
// which of them have been paid. Start with [Calendar].
package paydays

import (
	"time"

	"github.com/fundledger/fundledger/events"
)

// An Instalment numbers the equal parts of the plan years, each with one pay day.
type Instalment int32

const shortestMonth = 28 // days

// A Calendar gives a fund's pay days.
type Calendar struct {
	YearStart events.MonthDay
	Months    int // between pay days
	Arrears   bool

	// With days between pay days, it has no months. Its instalment 0 starts on origin.
	days, origin events.Date
}

// Weekly returns the calendar with a pay day every so many days. Without a known pay day, an
// instalment begins on a fund's start.
func Weekly(days, start, payDay events.Date, arrears bool) *Calendar {
	if payDay != 0 {
		start = payDay
	}
	if payDay != 0 && arrears {
		start++
	}
	return &Calendar{Arrears: arrears, days: days, origin: start%days - days}
}

// Start returns an instalment's first day, or its month's last if that is shorter.
func (d *Calendar) Start(i Instalment) events.Date {
	if d.days != 0 {
		return d.origin + events.Date(i)*d.days
	}
	month := d.YearStart.Month + time.Month(int(i)*d.Months)
	start := events.NewDate(0, month, d.YearStart.Day)
	if d.YearStart.Day <= shortestMonth {
		return start
	}
	return min(start, events.NewDate(0, month+1, 0))
}

// Containing returns the instalment whose period holds a date.
func (d *Calendar) Containing(date events.Date) Instalment {
	if d.days != 0 {
		return Instalment((date - d.origin) / d.days)
	}
	year, month, _ := date.Time().Date()
	i := Instalment((12*year + int(month-d.YearStart.Month)) / d.Months)
	if date < d.Start(i) {
		i--
	}
	return i
}

// Day returns the day on which an instalment is paid: its first, or its last.
func (d *Calendar) Day(i Instalment) events.Date {
	if d.Arrears {
		return d.Start(i+1) - 1
	}
	return d.Start(i)
}

// ValuedAt returns the day at whose start an instalment counts as paid.
func (d *Calendar) ValuedAt(i Instalment) events.Date {
	if d.Arrears {
		i++
	}
	return d.Start(i)
}

// Next returns the first instalment that is paid on or after a date.
func (d *Calendar) Next(date events.Date) Instalment {
	i := d.Containing(date)
	if d.Day(i) < date {
		i++
	}
	return i
}
