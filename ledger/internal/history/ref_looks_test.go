package history

import (
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
)

func TestRefsThatASpreadsheetMayHaveChanged(t *testing.T) {
	day := events.NewDate(2024, time.May, 7)
	for _, c := range []struct {
		a, b  string
		alike bool
	}{
		{"00042", "42", true},
		{"PAY–7", "pay-7", true},
		{`="0042"`, "0042", true},
		{"7001", "7,001.00", true},
		{"INV-0042", "42", true},
		{"05/07/2024/K-9", "5/7/24/K-9", true},
		{"07.05.2024/0017", "7-May-24/17", true},
		{"45419/K-9", "2024-05-07 00:00:00/K-9", true},
		{"20240507/K-9", "2024-05-07/K-9", true},
		{"5-7", "7-May", true},
		{"5-7", "2024-05-07", true},
		{"MAY7", "7-May", true},
		{"42", "43", false},
		{"42", "420", false},
		{"pay-7", "bonus-7", false},
		{"1-12", "12-1", false},
		{"1-11", "11-1", false},
		{"1234567890123456781", "1234567890123456782", false},
		{"2024-05-07/1", "2024-05-07/2", false},
	} {
		if alike(c.a, c.b, day) != c.alike || alike(c.b, c.a, day) != c.alike {
			t.Errorf("%q and %q: want %v", c.a, c.b, c.alike)
		}
	}
}
