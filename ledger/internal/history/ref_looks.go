package history

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
)

var (
	refPart = regexp.MustCompile(`\d+|\pL+`)

	// What a spreadsheet adds when it takes a ref, or a part of one, for a number or a date.
	thousands = regexp.MustCompile(`(\d)[,' ](\d{3})\b`)
	padding   = regexp.MustCompile(`(\d)[.,]00?(/|$)|[ t](?:00?:00(?::00)?z?|12:00(?::00)? am)()`)
)

// alike reports whether two refs or memos could be one, before and after a spreadsheet. The
// date is that of their events, which a ref is often made from.
func alike(a, b string, date events.Date) bool {
	if a == b {
		return true
	}
	first := partsOf(a, date)
	second := partsOf(b, date)
	return slices.EqualFunc(first, second, isSamePart) ||
		isBareNumberOf(first, second) || isBareNumberOf(second, first) || isDateMadeFrom(a, b) || isDateMadeFrom(b, a)
}

// isSamePart allows for a spreadsheet's putting zeros after a number's fifteenth digit.
func isSamePart(a, b string) bool {
	const keptDigits = 15
	if len(a) != len(b) || len(a) <= keptDigits || !isNumber(a) {
		return a == b
	}
	cut := a[:keptDigits] + strings.Repeat("0", len(a)-keptDigits)
	return a == b || a[:keptDigits] == b[:keptDigits] && (a == cut || b == cut)
}

// isDateMadeFrom reports whether a ref is a date that a spreadsheet could have made of
// another, as it makes 7-May of 5-7.
func isDateMadeFrom(made, ref string) bool {
	parts := refPart.FindAllString(strings.ToLower(ref), -1)
	if len(parts) != 2 {
		return false
	}
	first := spelled(parts[0], 0)[0]
	second := spelled(parts[1], 0)[0]
	for _, layout := range [...]string{"2-Jan", "02-Jan", "Jan-06", time.DateOnly, "1/2/2006", "2/1/2006", "2.1.2006"} {
		day, err := time.Parse(layout, made)
		if err != nil {
			continue
		}
		month := strconv.Itoa(int(day.Month()))
		others := []string{strconv.Itoa(day.Day()), strconv.Itoa(day.Year() % 100)}
		if first == month && slices.Contains(others, second) || second == month && slices.Contains(others, first) {
			return true
		}
	}
	return false
}

// isBareNumberOf reports whether one ref is the other's digits alone, as when a cell's format
// supplied the rest.
func isBareNumberOf(bare, formatted []string) bool {
	if len(bare) != 1 || len(formatted) < 2 || !isNumber(bare[0]) {
		return false
	}
	digits := strings.Join(slices.DeleteFunc(slices.Clone(formatted), func(part string) bool { return !isNumber(part) }), "")
	return strings.TrimLeft(digits, "0") == strings.TrimLeft(bare[0], "0")
}

func isNumber(part string) bool { return part[0]-'0' <= 9 }

// partsOf returns a ref's words and numbers, each in one spelling.
func partsOf(ref string, date events.Date) (parts []string) {
	ref = padding.ReplaceAllString(strings.ToLower(ref), "$1$2")
	ref = thousands.ReplaceAllString(thousands.ReplaceAllString(ref, "$1$2"), "$1$2")
	for _, part := range refPart.FindAllString(ref, -1) {
		parts = append(parts, spelled(part, date)...)
	}
	// The parts of a date may come in any order.
	for i := 0; i+3 <= len(parts); i++ {
		window := parts[i : i+3]
		isShort := func(part string) bool { return isNumber(part) && len(part) <= 2 }
		year := slices.IndexFunc(window, func(part string) bool { return isYearNear(part, date) })
		if year >= 0 && isShort(window[(year+1)%3]) && isShort(window[(year+2)%3]) {
			window[year] = window[year][len(window[year])-2:]
			slices.Sort(window)
			i += 2
		}
	}
	return parts
}

func isYearNear(part string, date events.Date) bool {
	year, err := strconv.Atoi(part)
	if len(part) == 2 {
		year += date.Time().Year() / 100 * 100
	}
	return err == nil && year >= date.Time().Year()-1 && year <= date.Time().Year()+1
}

// spelled writes a month's name as its number, a day near the date as three numbers, and any
// other number as a spreadsheet would keep it.
func spelled(part string, date events.Date) []string {
	if month, err := time.Parse("Jan", part); err == nil {
		return []string{strconv.Itoa(int(month.Month()))}
	}
	if !isNumber(part) {
		return []string{part}
	}
	part = strings.TrimLeft(part[:len(part)-1], "0") + part[len(part)-1:]
	var day events.Date
	if count, _ := strconv.Atoi(part); len(part) == 5 {
		day = events.NewDate(1899, time.December, 30) + events.Date(count)
	} else if compact, err := time.Parse("20060102", part); err == nil {
		day = events.NewDate(compact.Date())
	}
	if day == 0 || day < date-62 || day > date+62 {
		return []string{part}
	}
	year, month, number := day.Time().Date()
	return []string{strconv.Itoa(year), strconv.Itoa(int(month)), strconv.Itoa(number)}
}
