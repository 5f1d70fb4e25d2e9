package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/projections"
)

// The fund follows the Thrift Savings Plan's C Fund for 22 years, while its members buy and sell.
// Each return is worked out again from the plan's own prices, in floats.
func TestReturnsFollowRealPrices(t *testing.T) {
	t.Parallel()
	folder := shared(t, "cases/real-tsp-daily")
	lastOf := map[string]float64{} // the last price of each day, month and year
	for line := range strings.Lines(readFile(t, shared(t, "data/prices/tsp-daily.csv"))) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		if price, err := strconv.ParseFloat(cells[2], 64); err == nil {
			day := cells[5]
			lastOf[day], lastOf[day[:7]], lastOf[day[:4]] = price, price, price
		}
	}
	d := newDesk(t)
	d.run("init", filepath.Join(folder, "plan.toml"))
	d.run("post", filepath.Join(folder, "events.csv"))
	var returns []projections.Return
	orFatal(t, json.Unmarshal([]byte(d.run("returns", "--format", "json")), &returns))
	if len(returns) != 266+23+4 {
		t.Fatalf("got %d returns, want 266 months, 23 years and 4 trailing periods", len(returns))
	}
	opening := map[projections.ReturnKind]float64{projections.MonthReturn: lastOf["2003-07-01"], projections.YearReturn: lastOf["2003-07-01"]}
	trailingFrom := map[string]string{"1y": "2024-08-13", "3y": "2022-08-12", "5y": "2020-08-13", "10y": "2015-08-13"}
	for _, r := range returns {
		got, want := r.Return, lastOf[r.Period]/opening[r.Kind]-1
		opening[r.Kind] = lastOf[r.Period]
		if from, trailing := trailingFrom[r.Period]; trailing {
			years, _ := strconv.ParseFloat(strings.TrimSuffix(r.Period, "y"), 64)
			got, want = r.Annualised, math.Pow(lastOf["2025-08-13"]/lastOf[from], 1/years)-1
		}
		if figure, err := strconv.ParseFloat(got.String(), 64); err != nil || !(math.Abs(figure-want) < 0.51e-6) {
			t.Errorf("%s: got %v, want %.7f", r.Period, got, want)
		}
	}
}
