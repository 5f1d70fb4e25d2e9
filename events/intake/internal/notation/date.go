package notation

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/fundledger/fundledger/events"
)

// An Order says how to read a date that could be read in several ways, such as 03/04/2024.
type Order string

// The orders. The last two count days as spreadsheets do.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
	Serial     Order = "serial"
	Serial1904 Order = "serial-1904"
)

// ParseOrder reads an order's name, or a pattern such as DD/MM/YYYY.
func ParseOrder(text string) (Order, error) {
	text = strings.ToLower(text)
	var letters []rune
	for _, r := range text {
		if unicode.IsLetter(r) && (len(letters) == 0 || letters[len(letters)-1] != r) {
			letters = append(letters, r)
		}
	}
	if order := Order(letters); order == DayFirst || order == MonthFirst || order == YearFirst {
		return order, nil
	}
	if order := Order(text); order == Serial || order == Serial1904 {
		return order, nil
	}
	return "", errors.New("use dmy, mdy, ymd, serial or serial-1904")
}

// Errors that a date format would settle.
var (
	ErrNeedsOrder = errors.New("could have its day or its month first; say which with --date-format dmy or --date-format mdy")
	ErrShortYear  = errors.New("has a two-digit year, and the file does not show which part it is; write all four, or give the order with --date-format dmy, mdy or ymd")
	errSerial     = errors.New("not a date; if it is a spreadsheet's count of days, run with --date-format serial")
)

var (
	errNotDate   = errors.New("not a date; write it as YYYY-MM-DD")
	errNoSuchDay = errors.New("not a day of the calendar; check the day and the month")
	errYear      = errors.New("its year is not one from 1850 to 2200; correct it")
	errMonthName = errors.New("has a word that is no month's name, or that fits two months; write it as YYYY-MM-DD")
)

var (
	dateParts = regexp.MustCompile(`^(\d+|\pL+)(?:st|nd|rd|th|er|º|°)?[-/., ]+(\d+|\pL+)(?:st|nd|rd|th)?[-/., ]+(\d+)\.?$`)
	firstWord = regexp.MustCompile(`^(\pL+)(?:-feira)?\.?,? (?:den |le |the )?`)
	smallWord = regexp.MustCompile(` (?:de|del|of) | ?(?:r|г|года|roku)\.?$`)
	runOn     = regexp.MustCompile(`^(\d{1,2})(\pL{3})(\d{4}|\d\d)$`) // 15MAR2024
	eastAsian = regexp.MustCompile(`^(\d{4})年 ?(\d\d?)月 ?(\d\d?)日$`)
)

// partsOf returns a date's day, month and year in the order of writing, or nil.
func partsOf(text string) []string {
	text = strings.Join(strings.Fields(withoutAccents(text)), " ")
	text = strings.TrimSpace(smallWord.ReplaceAllString(text, " "))
	for _, pattern := range [...]*regexp.Regexp{dateParts, runOn, eastAsian} {
		if found := pattern.FindStringSubmatch(text); found != nil {
			return found[1:]
		}
	}
	if first := firstWord.FindStringSubmatch(text); first != nil && isWeekday(first[1]) {
		return partsOf(text[len(first[0]):])
	}
	return nil
}

// Date reads a date that has no time of day; see [CutClock]. The order matters only where
// the text leaves it open, and may be empty. A two-digit year, from 1969 to 2068, is read
// only if the caller is sure of the order.
func Date(text string, order Order, stated bool) (events.Date, error) {
	if len(text) > maxNumberBytes {
		return 0, errNotDate
	}
	if text != "" && allDigits(text) {
		return compactDate(text, order, stated)
	}
	parts := partsOf(text)
	if parts == nil {
		return 0, errNotDate
	}
	first := parts[0]
	second := parts[1]
	third := parts[2]
	switch {
	case !allDigits(first):
		return day(third, first, second, stated)
	case len(first) > 2 || len(third) <= 2 && order == YearFirst:
		return day(first, second, third, stated)
	case !allDigits(second) || order == DayFirst:
		return day(third, second, first, stated)
	case order == MonthFirst:
		return day(third, first, second, stated)
	}
	dayFirst, dayErr := day(third, second, first, false)
	monthFirst, _ := day(third, first, second, false)
	if dayFirst == monthFirst {
		return dayFirst, dayErr
	}
	return 0, ErrNeedsOrder
}

func compactDate(text string, order Order, stated bool) (events.Date, error) {
	if len(text) <= 6 && (order == Serial || order == Serial1904) {
		count, _ := strconv.Atoi(text)
		return FromSerial(count, order)
	}
	if len(text) == 5 {
		return 0, errSerial
	}
	if len(text) != 8 && len(text) != 6 {
		return 0, errNotDate
	}
	year := len(text) - 4
	date, err := day(text[:year], text[year:year+2], text[year+2:], stated && order == YearFirst)
	if stated && (order == DayFirst || order == MonthFirst) {
		statedDate, statedErr := Date(text[:2]+"/"+text[2:4]+"/"+text[4:], order, true)
		if statedErr == nil || err != nil {
			return statedDate, statedErr
		}
	}
	return date, err
}

// FromSerial returns the day that a spreadsheet stores as a count.
func FromSerial(count int, system Order) (events.Date, error) {
	const leapDay1900 = 60 // a day that never was; spreadsheets disagree up to it
	epoch := events.NewDate(1899, time.December, 30)
	if system == Serial1904 {
		epoch = events.NewDate(1904, time.January, 1)
	}
	if count <= leapDay1900 || count > int(events.MaxDate-epoch) {
		return 0, errors.New("not a spreadsheet date from March 1900 to 2200; write it as YYYY-MM-DD")
	}
	return epoch + events.Date(count), nil
}

func day(yearText, monthText, dayText string, shortYears bool) (events.Date, error) {
	year, _ := strconv.Atoi(yearText)
	switch {
	case len(yearText) == 2 && !shortYears:
		return 0, ErrShortYear
	case len(yearText) == 2:
		year = 1969 + (year+31)%100
	case len(yearText) != 4 || year < events.MinDate.Time().Year() || year > events.MaxDate.Time().Year():
		return 0, errYear
	}
	month := monthOf(monthText)
	if month == 0 && !allDigits(monthText) {
		return 0, errMonthName
	}
	number, _ := strconv.Atoi(dayText)
	if month < time.January || month > time.December || len(dayText) > 2 {
		return 0, errNoSuchDay
	}
	date := events.NewDate(year, month, number)
	if date.Time().Day() != number {
		return 0, errNoSuchDay
	}
	return date, nil
}

func monthOf(text string) time.Month {
	if number, err := strconv.Atoi(text); err == nil && len(text) <= 2 {
		return time.Month(number)
	}
	return monthsByName[text]
}
