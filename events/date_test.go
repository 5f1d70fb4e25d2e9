package events

import (
	"testing"
	"time"
)

func TestNewDateCarriesAsTheStandardLibraryDoes(t *testing.T) {
	for year := -401; year <= 2401; year++ {
		for _, month := range []time.Month{-25, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 24_290} {
			for _, day := range []int{-400, 0, 1, 29, 31, 10_000} {
				if got, want := NewDate(year, month, day).Time(), time.Date(year, month, day, 0, 0, 0, 0, time.UTC); !got.Equal(want) {
					t.Fatalf("day %d of month %d of %d is %v, want %v", day, month, year, got, want)
				}
			}
		}
	}
}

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
