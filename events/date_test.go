package events

import "testing"

func TestEveryDateRoundTrips(t *testing.T) {
	if MinDate.String() != "1850-01-01" || MaxDate.String() != "2200-12-31" {
		t.Fatalf("dates run from %v to %v", MinDate, MaxDate)
	}
	for date := MinDate; date <= MaxDate; date++ {
		if got, err := ParseDate(date.String()); got != date || err != nil {
			t.Fatalf("%v is read as %v, %v", date, got, err)
		}
	}
	for _, text := range []string{"1849-12-31", "2201-01-01", "1900-02-29", "2024-1-1", ""} {
		if got, err := ParseDate(text); err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}
