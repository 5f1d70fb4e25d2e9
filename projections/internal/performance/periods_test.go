package performance

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
)

func TestPeriods(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name      string
		kind      Kind
		yearStart time.Month
		days      string
		want      string // a star marks a partial period
	}{
		{"a month that ends on a weekend is whole on its Friday", Month, 1, "2024-07-31 2024-08-15 2024-08-30", "2024-08 2024-07-31 2024-08-30"},
		{"but not on its Thursday", Month, 1, "2024-07-31 2024-08-29", "2024-08* 2024-07-31 2024-08-29"},
		{"a holiday shows once the next month begins", Month, 1, "2024-02-29 2024-03-28 2024-04-01", "2024-03 2024-02-29 2024-03-28, 2024-04* 2024-03-28 2024-04-01"},
		{"a listed holiday shows at once", Month, 1, "2025-11-28 2025-12-30", "2025-12 2025-11-28 2025-12-30"},
		{"a quarter is no month", Month, 1, "2024-03-31 2024-06-30 2024-07-31", "2024-07 2024-06-30 2024-07-31"},
		{"a fund begins within a month", Month, 1, "2024-01-10 2024-01-31", "2024-01* 2024-01-10 2024-01-31"},
		{"years are the plan's", Year, 7, "2023-06-30 2023-12-29 2024-06-28", "2023/2024 2023-06-30 2024-06-28"},
		{"a month's end looks back to a month's end", Trailing, 1, "2023-11-29 2023-11-30 2024-11-29", "1y 2023-11-30 2024-11-29"},
		{"a leap day looks back to February's end", Trailing, 1, "2023-02-28 2023-03-01 2024-02-29", "1y 2023-02-28 2024-02-29"},
		{"a Sunday looks back to its Friday", Trailing, 1, "2022-03-11 2022-03-14 2025-03-13", "3y 2022-03-11 2025-03-13"},
		{"a day short of a year is no year", Trailing, 1, "2023-03-15 2024-03-14", ""},
		{"one strike has no return", Year, 1, "2024-03-14", ""},
	} {
		h := History{YearStart: events.MonthDay{Month: c.yearStart, Day: 1}, Holidays: []events.Date{events.NewDate(2025, 12, 31)}}
		for text := range strings.FieldsSeq(c.days) {
			day, err := events.ParseDate(text)
			if err != nil {
				t.Fatal(err)
			}
			h.Days = append(h.Days, day)
		}
		var found []string
		for _, p := range h.Periods(events.MaxDate) {
			if p.Partial {
				p.Name += "*"
			}
			if p.Kind == c.kind {
				found = append(found, fmt.Sprint(p.Name, " ", h.Days[p.From], " ", h.Days[p.To]))
			}
		}
		if got := strings.Join(found, ", "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
