package bank

import (
	"time"

	"github.com/fundledger/fundledger/events"
)

// IsBankingDay reports whether money can arrive on a day: one on which the Federal Reserve
// is open for NACHA, and TARGET for SEPA.
func (f Format) IsBankingDay(day events.Date) bool {
	weekday := day.Time().Weekday()
	switch {
	case weekday == time.Saturday || weekday == time.Sunday:
		return false
	case f == NACHA:
		return !isFederalReserveHoliday(day)
	default:
		return !isTARGETHoliday(day)
	}
}

// BankingDayFrom returns the first banking day that is not before the given day.
func (f Format) BankingDayFrom(day events.Date) events.Date {
	for !f.IsBankingDay(day) {
		day++
	}
	return day
}

// BankingDayBy returns the last banking day that is not after the given day.
func (f Format) BankingDayBy(day events.Date) events.Date {
	for !f.IsBankingDay(day) {
		day--
	}
	return day
}

// isFederalReserveHoliday moves a Sunday's holiday to Monday. A Saturday's is not moved,
// though other federal offices close on the Friday before.
func isFederalReserveHoliday(day events.Date) bool {
	_, month, dayOfMonth := day.Time().Date()
	weekday := day.Time().Weekday()
	week := (dayOfMonth + 6) / 7
	switch {
	case isFixedFederalHoliday(day):
		return true
	case weekday == time.Thursday:
		return month == time.November && week == 4 // Thanksgiving
	case weekday != time.Monday:
		return false
	}
	return isFixedFederalHoliday(day-1) ||
		month == time.January && week == 3 || // Martin Luther King Jr. Day
		month == time.February && week == 3 || // Washington's Birthday
		month == time.May && dayOfMonth > 24 || // Memorial Day
		month == time.September && week == 1 || // Labor Day
		month == time.October && week == 2 // Columbus Day
}

func isFixedFederalHoliday(day events.Date) bool {
	year, month, dayOfMonth := day.Time().Date()
	return month == time.January && dayOfMonth == 1 ||
		month == time.June && dayOfMonth == 19 && year >= 2021 ||
		month == time.July && dayOfMonth == 4 ||
		month == time.November && dayOfMonth == 11 ||
		month == time.December && dayOfMonth == 25
}

func isTARGETHoliday(day events.Date) bool {
	year, month, dayOfMonth := day.Time().Date()
	easter := easterSunday(year)
	return day == easter-2 || day == easter+1 ||
		month == time.January && dayOfMonth == 1 ||
		month == time.May && dayOfMonth == 1 ||
		month == time.December && (dayOfMonth == 25 || dayOfMonth == 26)
}

// easterSunday is the first Sunday after the Gregorian calendar's full moon of spring.
func easterSunday(year int) events.Date {
	lunarYear := year % 19
	century := year / 100
	daysToFullMoon := (19*lunarYear + 15 + century - century/4 - (8*century+13)/25) % 30
	if daysToFullMoon == 29 || daysToFullMoon == 28 && lunarYear > 10 {
		daysToFullMoon--
	}
	fullMoon := events.NewDate(year, time.March, 21) + events.Date(daysToFullMoon)
	return fullMoon + 7 - events.Date(fullMoon.Time().Weekday())
}
