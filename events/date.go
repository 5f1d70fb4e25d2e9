package events

import (
	"errors"
	"fmt"
	"time"
)

// A Date is a business day, with no time or zone. It counts days of the
// Gregorian calendar from 1 on 0001-01-01, so d+1 is the next day. The zero
// Date means none.
type Date int32

// The first and last dates that can be posted.
const (
	MinDate Date = 675_334 // 1850-01-01
	MaxDate Date = 803_533 // 2200-12-31
)

const (
	unixEpoch     = 719_163
	secondsPerDay = 24 * 60 * 60
)

var (
	errNotDate   = errors.New("not a date; write it as YYYY-MM-DD")
	errDateRange = errors.New("outside the years 1850 to 2200")
)

// NewDate returns the given day. Like [time.Date], it carries an overflowing
// day or month into the next.
func NewDate(year int, month time.Month, day int) Date {
	// A replay does this several times for each pension, and time.Date takes three times as long.
	// Years are counted from 1 March, so that a leap day comes last, and from long before year 1,
	// so that nothing is negative.
	const cycles, daysInCycle, daysFromMarch = 1 << 24, 146_097, 306 // a cycle is 400 years
	months := uint64((int64(year)+400*cycles)*12 + int64(month-time.March))
	years := months / 12
	days := 365*years + years/4 - years/100 + years/400 + (153*(months%12)+2)/5
	return Date(int64(days) - cycles*daysInCycle - daysFromMarch + int64(day))
}

// ParseDate reads YYYY-MM-DD, from [MinDate] to [MaxDate].
func ParseDate(text string) (Date, error) {
	midnight, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return 0, errNotDate
	}
	date := NewDate(midnight.Date())
	if date < MinDate || date > MaxDate {
		return 0, errDateRange
	}
	return date, nil
}

// Time returns the start of the day in UTC.
func (d Date) Time() time.Time { return time.Unix((int64(d)-unixEpoch)*secondsPerDay, 0).UTC() }

func (d Date) String() string {
	if d == 0 {
		return ""
	}
	return d.Time().Format(time.DateOnly)
}

// MarshalText writes YYYY-MM-DD.
func (d Date) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (d *Date) UnmarshalText(text []byte) (err error) {
	*d = 0
	if len(text) > 0 {
		*d, err = ParseDate(string(text))
	}
	return err
}

// A MonthDay is a day that comes every year, so never 29 February.
type MonthDay struct {
	Month time.Month
	Day   int
}

// In returns that day of the given year.
func (m MonthDay) In(year int) Date { return NewDate(year, m.Month, m.Day) }

func (m MonthDay) valid() bool { return new(MonthDay).UnmarshalText([]byte(m.String())) == nil }

func (m MonthDay) String() string { return fmt.Sprintf("%02d-%02d", m.Month, m.Day) }

// MarshalText writes MM-DD.
func (m MonthDay) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads MM-DD.
func (m *MonthDay) UnmarshalText(text []byte) error {
	day, err := time.Parse(time.DateOnly, "2001-"+string(text)) // not a leap year
	if err != nil {
		return errors.New(`not a day of every year; write it as "MM-DD"`)
	}
	*m = MonthDay{day.Month(), day.Day()}
	return nil
}
