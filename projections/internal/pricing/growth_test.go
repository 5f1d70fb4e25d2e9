package pricing

import (
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func growthAt21(month time.Month, interest events.InterestRule) *Growth {
	hurdle, _ := events.ParseDecimal("0.21") // so that half a year compounds to 1.1
	return NewGrowth(events.MonthDay{Month: month, Day: 1}, &events.Fund{Hurdle: hurdle, Interest: interest})
}

func twelvePlaces(t *testing.T, x precise.Real) string {
	t.Helper()
	rounded, err := x.Round(12, events.HalfUp)
	if err != nil {
		t.Fatal(err)
	}
	return rounded.Show(0).String()
}

func TestGrowthCountsPlanYears(t *testing.T) {
	for _, c := range []struct {
		yearStart         time.Month
		interest          events.InterestRule
		first, last, want string
	}{
		{time.January, events.Compound, "2023-01-01", "2023-12-31", "1.21"},
		{time.January, events.Compound, "2024-01-01", "2024-12-31", "1.21"},
		{time.January, events.Compound, "2023-01-01", "2024-12-31", "1.4641"},
		{time.January, events.Compound, "2024-01-01", "2024-07-01", "1.1"}, // 183 of 366 days
		{time.January, events.Compound, "2024-01-02", "2024-01-01", "1"},
		{time.July, events.Compound, "2023-07-01", "2024-06-30", "1.21"},
		{time.July, events.Compound, "2023-07-01", "2023-12-30", "1.1"}, // its plan year has the leap day
		{time.January, events.Simple, "2023-01-01", "2024-12-31", "1.42"},
		{time.January, events.Simple, "2023-10-20", "2024-07-01", "1.147"}, // 73/365 + 183/366
	} {
		first, _ := events.ParseDate(c.first)
		last, _ := events.ParseDate(c.last)
		if got := twelvePlaces(t, growthAt21(c.yearStart, c.interest).Over(first, last)); got != c.want {
			t.Errorf("%v: got %s", c, got)
		}
	}
}

func TestCompoundGrowthIsTheSameInSteps(t *testing.T) {
	growth := growthAt21(time.March, events.Compound)
	first := events.NewDate(1899, time.June, 5)
	linked := precise.One
	for day := first; day < first+2000; day++ {
		linked = linked.Mul(growth.Over(day, day))
		got := twelvePlaces(t, linked)
		want := twelvePlaces(t, growth.Over(first, day))
		if got != want {
			t.Fatalf("to %v: %s day by day, and %s at once", day, got, want)
		}
	}
}

func TestAccountGrowsEachFlowForItsOwnTime(t *testing.T) {
	start := events.NewDate(2024, time.January, 1)
	account := Account{Start: start, Opening: precise.Int(1000), Flows: []Flow{
		{Day: start + 182, AtClose: true, Amount: precise.Int(100)},
		{Day: start + 183, Amount: precise.Int(-10)},
		{Day: start + 366, Amount: precise.Int(5)}, // after the day asked for
	}}
	if got := twelvePlaces(t, account.Grown(growthAt21(time.January, events.Compound), start+365)); got != "1309" {
		t.Errorf("got %s, want 1210 + 110 − 11", got)
	}
}
