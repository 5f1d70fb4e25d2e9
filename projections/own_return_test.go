package projections_test

import (
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

func TestOwnReturnIsMoneyWeighted(t *testing.T) {
	t.Parallel()
	start := events.NewDate(2021, 1, 1)
	for _, c := range []struct {
		name          string
		flows         map[events.Date]string // by days from the start
		whole, yearly string
	}{
		{"one sum", map[events.Date]string{0: "1000", 100: "-1100"}, "0.100000", ""},
		{"1000 × 1.21 + 1000 × 1.1", map[events.Date]string{0: "1000", 365: "1000", 730: "-2310"}, "0.210000", "0.100000"},
		{"1000 × 0.25 − 100 × 0.5", map[events.Date]string{0: "1000", 365: "-100", 730: "-200"}, "-0.750000", "-0.500000"},
		{"tenfold", map[events.Date]string{0: "1", 30: "-10"}, "9.000000", ""},
		{"no time at work", map[events.Date]string{0: "0", 30: "100"}, "", ""},
	} {
		var flows []projections.Flow
		for days, text := range c.flows {
			amount, _ := events.ParseMoney(text)
			flows = append(flows, projections.Flow{Date: start + days, Amount: amount})
		}
		if whole, yearly := projections.OwnReturn(flows); whole.String() != c.whole || yearly.String() != c.yearly {
			t.Errorf("%s: got %q and %q; want %q and %q", c.name, whole, yearly, c.whole, c.yearly)
		}
	}
}
