package option_test

import (
	"fmt"
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/actuary"
	"github.com/fundledger/fundledger/projections/internal/option"
)

func float(n fmt.Stringer) float64 {
	x, _ := strconv.ParseFloat(n.String(), 64)
	return x
}

// price is of 10,000 now and at each of some more anniversaries, at a hurdle of 5%.
func price(t *testing.T, terms string, years int, model option.Model) map[option.Feature]option.Price {
	t.Helper()
	plan, err := config.ParsePlan("plan.toml", []byte("name = 'Test'\n[basis]\ntable = 'sult'\n[funds.pension]\nstart = 2020-01-01\nhurdle = 0.05\npayments_per_year = 1\n"+terms))
	if err != nil {
		t.Fatal(err)
	}
	certain, _ := events.ParseDecimal("1")
	plan.Basis.Unisex.Table = events.Table{Name: "certain", FirstAge: 70, Rates: make([]events.Decimal, years+1)}
	for i := range years {
		plan.Basis.Unisex.Table.Rates[i] = events.Decimal{}.Show(0)
	}
	plan.Basis.Unisex.Table.Rates[years] = certain
	pension, _ := events.ParseMoney("10000")
	census := actuary.Census{Date: events.NewDate(2023, time.December, 31), People: []actuary.Person{{Member: "A", Birth: events.NewDate(1954, time.January, 1), Form: events.Life, Pension: pension}}}
	funds, err := actuary.SurveyCensus(&census, plan, "")
	if err != nil {
		t.Fatal(err)
	}
	model.Volatility, _ = events.ParseRate("15%")
	model.Rate, _ = events.ParseRate("3%")
	prices, err := option.Prices(t.Context(), &model, funds)
	if err != nil {
		t.Fatal(err)
	}
	by := map[option.Feature]option.Price{}
	for _, p := range prices {
		by[p.Feature] = p
	}
	return by
}

// put is Black and Scholes's, on 10,000 that moves by the return over the hurdle.
func put(strike, years float64) float64 {
	spot := 10000 * math.Pow(1.05, -years)
	worth := 10000 * strike * math.Pow(1.03, -years)
	spread := 0.15 * math.Sqrt(years)
	d := math.Log(spot/worth)/spread + spread/2
	return worth*math.Erfc((d-spread)/math.Sqrt2)/2 - spot*math.Erfc(d/math.Sqrt2)/2
}

func agrees(t *testing.T, got option.Price, want float64) {
	t.Helper()
	if within := float(got.StandardError); math.Abs(float(got.Price)-want) > 3*within || within <= 0 || within > 0.01*math.Abs(want) {
		t.Errorf("%s: got %v ± %v, want %.2f", got.Feature, got.Price, got.StandardError, want)
	}
}

func TestAPlainPlanCostsNothing(t *testing.T) {
	for _, terms := range []string{"method = 'hurdle'", "method = 'hurdle'\nadjust_on = '03-31'", "method = 'fixed'", "method = 'pooled'\ncap = 0.05"} {
		if by := price(t, terms, 20, option.Model{Paths: 100}); len(by) != 1 || by[option.All].Price.String() != "0.00" || by[option.All].StandardError.String() != "0.00" {
			t.Errorf("%s: got %v", terms, by)
		}
	}
}

func TestOneYearsLimitsAreOptions(t *testing.T) {
	by := price(t, "method = 'hurdle'\nfloor = -0.05\ncap = 0.1", 1, option.Model{Paths: 200_000})
	call := put(1.1, 1) + 10000/1.05 - 11000/1.03
	agrees(t, by[option.Floor], put(0.95, 1))
	agrees(t, by[option.Cap], -call)
	agrees(t, by[option.All], put(0.95, 1)-call)
}

func TestAFloorCompounds(t *testing.T) {
	year := 1/1.05 + put(1, 1)/10000 // what a year's floored change is worth
	agrees(t, price(t, "method = 'hurdle'\nfloor = 0", 2, option.Model{})[option.Floor], 10000*(year+year*year-1/1.05-1/1.05/1.05))
}

func TestAGuaranteeIsAStripOfPuts(t *testing.T) {
	for terms, strike := range map[string]float64{"grandfathered = true": 1, "floor_benefit = 0.9\nadjust_on = '12-31'": 0.9} {
		var want float64
		for years := 1.0; years <= 10; years++ {
			want += put(strike, years)
		}
		agrees(t, price(t, "method = 'hurdle'\n"+terms, 10, option.Model{})[option.Guarantee], want)
	}
}

func TestTheSeedDecidesThePaths(t *testing.T) {
	seeded := func(seed int) string {
		return price(t, "method = 'hurdle'\nfloor = 0", 5, option.Model{Paths: 1000, Seed: seed})[option.All].Price.String()
	}
	if first := seeded(1); first != seeded(1) || first == seeded(2) {
		t.Errorf("seed 1 gives %s and %s, and seed 2 gives %s", first, seeded(1), seeded(2))
	}
}

func TestAFeeMakesAGuaranteeDearer(t *testing.T) {
	agrees(t, price(t, "method = 'hurdle'\ngrandfathered = true\nfee = 0.02", 1, option.Model{})[option.Guarantee], 0.98*put(1/0.98, 1))
}
