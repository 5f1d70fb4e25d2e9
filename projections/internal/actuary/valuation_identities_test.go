package actuary_test

import (
	"flag"
	"fmt"
	"math"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/actuary"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// TestMain fixes the properties' seed. Flags on the command line win.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1963", "rapid.checks": "25", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}

func must(t rapid.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func number(format string, args ...any) events.Decimal {
	n, _ := events.ParseRate(fmt.Sprintf(format, args...))
	return n
}

func float(n fmt.Stringer) float64 {
	x, _ := strconv.ParseFloat(n.String(), 64)
	return x
}

func near(t rapid.TB, what string, got fmt.Stringer, want, within float64) {
	t.Helper()
	if got.String() == "" || math.Abs(float(got)-want) > within {
		t.Fatalf("%s: got %v, want %.4f", what, got, want)
	}
}

func anyRate(t *rapid.T, least, most int) events.Decimal {
	return number("%.2f%%", float64(rapid.IntRange(100*least, 100*most).Draw(t, "rate"))/100)
}

func survey(t rapid.TB, terms string, census actuary.Census) []study.Fund {
	t.Helper()
	plan, err := config.ParsePlan("plan.toml", []byte("name = 'Test'\n[basis]\ntable = 'sult'\n[funds.pension]\nstart = 2020-01-01\naccrual_rate = 0.015\n"+terms))
	must(t, err)
	funds, err := actuary.SurveyCensus(&census, plan, "")
	must(t, err)
	return funds
}

// anyFund has workers, pensioners in each form, and people past their retirement age.
func anyFund(t *rapid.T, method string) []study.Fund {
	census := actuary.Census{Date: events.NewDate(2024, time.January, rapid.IntRange(1, 366).Draw(t, "day"))}
	for i := range rapid.IntRange(1, 4).Draw(t, "members") {
		age := events.Date(rapid.IntRange(23*365, 100*365).Draw(t, "age"))
		p := actuary.Person{Member: events.MemberID(fmt.Sprint(i)), Birth: census.Date - age, Form: events.Deferred, Pension: events.Money(number("%d", rapid.IntRange(1, 5000).Draw(t, "pension")))}
		if age < 64*365 {
			p.Hired = census.Date - events.Date(rapid.IntRange(0, int(age)-21*365).Draw(t, "service"))
			p.Pay = events.Money(number("50000"))
		} else {
			p.Form = rapid.SampledFrom([]events.Form{"life", "joint-60", "certain-10", "deferred"}).Draw(t, "form")
		}
		if p.Form == "joint-60" {
			p.BeneficiaryBirth = p.Birth + events.Date(rapid.IntRange(-3000, 3000).Draw(t, "gap"))
		}
		census.People = append(census.People, p)
	}
	return survey(t, fmt.Sprintf("method = %q\nhurdle = %v\npayments_per_year = %d\npaid_in_arrears = %t\ndeath_benefit_payments = %d", method, anyRate(t, 0, 8),
		rapid.SampledFrom([]int{1, 4, 12}).Draw(t, "payments"), rapid.Bool().Draw(t, "arrears"), rapid.SampledFrom([]int{0, 30}).Draw(t, "cover")), census)
}

func measures(t rapid.TB, q actuary.Measuring, funds []study.Fund) (map[actuary.Measure]events.Money, []actuary.Payments) {
	t.Helper()
	result, err := actuary.MeasureFunds(&q, funds)
	must(t, err)
	by := map[actuary.Measure]events.Money{}
	for _, row := range result.Liabilities {
		by[row.Measure] = row.Liability
	}
	return by, result.Payments
}

func TestConsistentIndexingGivesTheHurdleLiabilityOnAnyCurve(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		funds := anyFund(t, rapid.SampledFrom([]string{"hurdle", "smith-mckelvey", "pooled"}).Draw(t, "method"))
		q := actuary.Measuring{Market: actuary.Market{ExpectedReturn: funds[0].Hurdle}}
		if rapid.Bool().Draw(t, "segments") {
			q.SegmentRates = []events.Decimal{anyRate(t, -2, 20), anyRate(t, -2, 20), anyRate(t, -2, 20)}
		}
		for years := 0; q.SegmentRates == nil && years < 30; {
			years += rapid.IntRange(1, 12).Draw(t, "years")
			q.Curve = append(q.Curve, actuary.SpotRate{Years: number("%d", years), Rate: anyRate(t, -2, 20)})
		}
		by, payments := measures(t, q, funds)
		near(t, "with consistent indexing", by["consistent_indexing"], float(funds[0].Liability), 0.011)
		near(t, "indexed at the hurdle rate", by["expected_return"], float(by["no_indexing"]), 0.011)
		var total events.Money
		for _, year := range payments {
			total = total.Add(year.PresentValue)
		}
		near(t, "the years' present values", total, float(by["hurdle"]), 0.005*float64(len(payments)+2))
	})
}

func TestACurveIsJoinedByStraightLines(t *testing.T) {
	// Ten payments certain, to someone so old that next to none follow them.
	funds := survey(t, "method = 'fixed'\nhurdle = 0.05\npayments_per_year = 1", actuary.Census{Date: events.NewDate(2023, time.December, 31), People: []actuary.Person{
		{Member: "A", Birth: events.NewDate(1909, time.January, 1), Form: "certain-10", Pension: events.Money(number("1000"))},
	}})
	var want float64
	for years := range 10 {
		want += 1000 * math.Pow(1+min(max(0.01*float64(years), 0.02), 0.06), -float64(years))
	}
	by, _ := measures(t, actuary.Measuring{Market: actuary.Market{Curve: []actuary.SpotRate{{Years: number("2"), Rate: number("0.02")}, {Years: number("6"), Rate: number("0.06")}}}}, funds)
	near(t, "not indexed", by["no_indexing"], want, 0.006)
	near(t, "a fixed pension, which is never indexed", by["consistent_indexing"], want, 0.006)
}

// Whatever the method, the liability and the normal costs come to the reserve at retirement.
func TestEveryFundingReachesTheReserve(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		funds := anyFund(t, "hurdle")
		growth := anyRate(t, 0, 6)
		premiums := []actuary.Premium{{Age: number("20"), Premium: number("15"), CashValue: number("600")}, {Age: number("65"), Premium: number("70"), CashValue: number("0")}}
		ends := map[events.MemberID]events.Money{}
		for _, choice := range [][2]string{{"unit-credit", "future"}, {"unit-credit", "allocated"}, {"unit-credit", "ain"}, {"entry-age-normal", "allocated"}, {"entry-age-normal", "link"}} {
			q := actuary.Costing{Method: actuary.Method(choice[0]), PayGrowth: growth, Insurance: actuary.Insurance{Premiums: premiums, Variant: actuary.Variant(choice[1])}}
			steps, err := actuary.RollForward(q, funds)
			must(t, err)
			for _, step := range steps {
				if step.NormalCost.Given() {
					continue
				}
				if _, known := ends[step.Member]; !known {
					ends[step.Member] = step.Liability
				}
				near(t, fmt.Sprint(choice), step.Liability, float(ends[step.Member]), 0.011)
			}
		}
	})
}

func TestObligationsOfOneWorker(t *testing.T) {
	// 63, after 2 years: 200 a year earned, with 150 and then 165 to come. SULT at 5% has these factors.
	const p63, p64, due65 = 1 - 0.004730, 1 - 0.005288, 13.549790
	funds := survey(t, "method = 'hurdle'\nhurdle = 0.05\npayments_per_year = 1", actuary.Census{Date: events.NewDate(2023, time.December, 31), People: []actuary.Person{{
		Member: "A", Birth: events.NewDate(1961, time.January, 1), Hired: events.NewDate(2022, time.January, 1), Pension: events.Money(number("200")), Pay: events.Money(number("10000")),
	}}})
	const p61, p62 = 1 - 0.003792, 1 - 0.004234
	const factor, past, future = p63 * p64 / 1.05 / 1.05 * due65, 1.05/p62/1.1 + 1.05*1.05/p61/p62/1.21, 1 + 1.1*p63/1.05
	by, _ := measures(t, actuary.Measuring{PayGrowth: number("0.1")}, funds)
	near(t, "accumulated", by["accumulated"], 200*factor, 0.02)
	near(t, "projected", by["projected"], 515*factor/2, 0.02)
	near(t, "entry age normal", by["entry_age_normal"], 515*factor*past/(past+future), 0.02)

	funds[0].Assets = events.Money(number("1000"))
	costs, err := actuary.Costs(&actuary.Costing{PayGrowth: number("0.1"), Frozen: events.Money(number("500"))}, funds)
	must(t, err)
	for i, want := range []float64{150 * factor, 515 * factor / (past + future), (515*factor - 1500) / future, (515*factor - 1000) / future} {
		near(t, string(costs[i].Method), costs[i].NormalCost, want, 0.02)
	}
}

func TestAmortisationClearsTheDebt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		funds := anyFund(t, "hurdle")
		years := rapid.IntRange(1, 40).Draw(t, "years")
		funds[0].Liability = funds[0].Liability.Add(events.Money(number("1000")))
		rows, err := actuary.Amortise(actuary.Costing{}, funds, years)
		must(t, err)
		var worth float64
		for i, row := range rows {
			worth += float(row.Payment) * math.Pow(1+float(funds[0].Hurdle), -float64(i))
			near(t, "a payment", row.Payment, float(rows[0].Payment), 5)
		}
		near(t, "the payments' value", funds[0].Liability, worth, 0.25)
		if len(rows) != years || rows[years-1].Closing.Sign() != 0 {
			t.Fatalf("%d years leave %v", len(rows), rows[len(rows)-1].Closing)
		}
	})
}

func everyone(events.MemberID, int) bool { return true }

func TestKingstonsConjectureHoldsWhenFullyFunded(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		f := anyFund(r, rapid.SampledFrom([]string{"hurdle", "smith-mckelvey", "pooled"}).Draw(r, "method"))[0]
		f.Assets = f.Liability
		var q actuary.Sharing
		for range rapid.IntRange(1, 6).Draw(r, "years") {
			q.Returns = append(q.Returns, anyRate(r, -30, 40))
		}
		rows, err := actuary.Shares(t.Context(), &q, &f, everyone)
		must(r, err)
		for _, row := range rows { // the assets are the liability to the cent, and no closer
			near(r, "an asset share's pension", row.Pension, float(row.UnitPension), 0.011+float(row.UnitPension)*1e-4)
		}
	})
}

// The fifth year's figures are pinned because docs/reference/comparing-plans.md quotes them.
func TestAssetSharesPartWhenUnderfunded(t *testing.T) {
	census := actuary.Census{Date: events.NewDate(2023, time.December, 31), People: []actuary.Person{
		{Member: "deferred", Birth: events.NewDate(1979, time.January, 1), Pension: events.Money(number("1000"))},
		{Member: "pensioner", Birth: events.NewDate(1949, time.January, 1), Pension: events.Money(number("1000")), Form: events.Life},
	}}
	for method, want := range map[string]string{"hurdle": "1575.95", "smith-mckelvey": "1366.56"} {
		f := survey(t, "hurdle = 0.05\nmethod = '"+method+"'", census)[0]
		f.Assets = events.Money(number("%.2f", 0.6*float(f.Liability)))
		q := actuary.Sharing{Returns: []events.Decimal{number("0.15"), number("0.15"), number("0.15"), number("0.15"), number("0.15")}}
		rows, err := actuary.Shares(t.Context(), &q, &f, everyone)
		must(t, err)
		if got := fmt.Sprint(rows[8].Pension, rows[9].Pension, rows[9].UnitPension); got != "1401.70 1341.93 "+want {
			t.Errorf("%s: after five years, got %s", method, got)
		}
		// Nothing is paid to the deferred member, so that share earns on 60% and a year's contribution.
		invested := 0.6 + 0.4*(1-1/1.05)/(1-math.Pow(1.05, -15))
		near(t, "the deferred pension", rows[0].Pension, 1000*(1+invested*0.1/1.05), 0.006)
		if method == "smith-mckelvey" { // which pays the mean of the first year's, by reserve
			var gap float64
			for _, row := range rows[:2] {
				gap += float(row.Assets.Add(row.Unfunded)) * (1 - float(row.UnitPension)/float(row.Pension))
			}
			near(t, "the reserve of the differences", number("%.2f", gap), 0, 2)
		}
	}
}

func TestEveryWorkerInACensusIsCosted(t *testing.T) {
	worker := func(id events.MemberID, pension, pay string) actuary.Person {
		return actuary.Person{Fund: "pension", Member: id, Birth: events.NewDate(1980, time.January, 1), Pension: events.Money(number("%s", pension)), Pay: events.Money(number("%s", pay))}
	}
	normalCost := func(terms string, people ...actuary.Person) (total events.Money) {
		costs, err := actuary.Costs(&actuary.Costing{Method: actuary.UnitCredit}, survey(t, "method = 'hurdle'\nhurdle = 0.05\n"+terms, actuary.Census{Date: events.NewDate(2024, time.December, 31), People: people}))
		must(t, err)
		for _, c := range costs {
			total = total.Add(c.NormalCost)
		}
		return total
	}
	one := float(normalCost("", worker("new", "0", "60000")))
	near(t, "with a leaver and an old hand", normalCost("", worker("left", "50", "0"), worker("old", "300", "60000"), worker("new", "0", "60000")), 2*one, 0.011)
	near(t, "half fixed", normalCost("fixed_share = 0.5\nfixed_fund = 'half'\n[funds.half]\nmethod = 'fixed'\nstart = 2020-01-01\nhurdle = 0.05", worker("new", "0", "60000")), one, 0.011)
}
