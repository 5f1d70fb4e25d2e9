package render

import (
	"strings"

	"github.com/fundledger/fundledger/events"
)

// Grouped puts commas between the thousands of a number, for a page that people read.
func Grouped(number string) string {
	digits := strings.TrimPrefix(number, "-")
	whole, _, _ := strings.Cut(digits, ".")
	for at := len(whole) - 3; at > 0 && !strings.Contains(whole, "-"); at -= 3 { // a date gets no commas
		digits = digits[:at] + "," + digits[at:]
	}
	if strings.HasPrefix(number, "-") {
		return "-" + digits
	}
	return digits
}

var hundred, _ = events.ParseDecimal("100")

// Percent returns part / whole, to two places. It is a dash if there is no such figure.
func Percent[Kind any](part, whole events.Number[Kind]) string {
	hundredfold, err := events.MoneyFor(events.Units(part), events.UnitValue(hundred), events.MaxPlaces, events.HalfUp)
	ratio, undefined := events.UnitsFor(hundredfold, events.UnitValue(whole), 2, events.HalfUp)
	if err != nil || undefined != nil {
		return "–"
	}
	return ratio.String() + "%"
}
