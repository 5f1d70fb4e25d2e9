package render

import "strings"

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
