package projections_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
)

// path runs a deferred pension of 100, which is funded 400 against 500, through
// years with the given assets. It gives the unit value, the pension value, any
// reserve and what is unfunded.
func path(t *testing.T, terms string, assets ...string) (*books, []string) {
	t.Helper()
	b := newLives(t, hurdleFund+terms)
	b.do("accrual date=2023-01-01 member=C amount=100\ncontribution date=2023-01-01 amount=400")
	var rows []string
	for i, amount := range assets {
		b.year(2023+i, amount)
		v := b.lastValue("pension")
		rows = append(rows, short(v.UnitValue, v.PensionValue, v.StabilisationReserve, v.Unfunded))
	}
	return b, rows
}

// The fund earns 20%, nothing, then −25%.
var swing = []string{"480", "480", "360"}

func TestNoLimits(t *testing.T) {
	b, rows := path(t, "", swing...)
	b.same("path", rows, "1.2 120; 1.2 120; 0.9 90")
}

func TestLimitsWithTheExcessToTheSponsor(t *testing.T) {
	b, rows := path(t, "cap = '5%'\nfloor = '-10%'", swing...)
	b.same("path", rows, "1.05 1.05 45; 1.05 1.05 45; 0.945 0.945 112.5")
}

func TestLimitsWithTheExcessCarried(t *testing.T) {
	// The unfunded liability is that of TestNoLimits. The reserve is 500 × (V − pension value).
	b, rows := path(t, "cap = '5%'\nfloor = '-10%'\nexcess = 'carry'", swing...)
	b.same("path", rows, "1.2 1.05 75 120; 1.2 1.1025 48.75 120; 0.9 0.99225 -46.13 90")
}

func TestCarriedPensionsLeaveTheSponsorNothing(t *testing.T) {
	b := newLives(t, hurdleFund+"cap = '5%'\nexcess = 'carry'")
	b.do("opening date=2023-01-01 member=A units=100 cost=500 form=life\nopening date=2023-01-01 amount=500")
	b.pays("2023-01-01", "A 2023-01-01 100")
	b.year(2023, "480")
	b.pays("2024-01-01", "A 2024-01-01 105")
	// The 15 held back goes to the three payments that are left: 375 / 300.
	b.do("valuation date=2024-06-30\nvaluation date=2024-12-31")
	b.year(2024, "375")
	v := b.lastValue("pension")
	b.same("value", []string{short(v.UnitValue, v.PensionValue, v.StabilisationReserve, v.Unfunded)}, "1.25 1.1025 44.25 0")
	b.gains("")
}

func TestTopUpToTheHighestLevel(t *testing.T) {
	b := newLives(t, hurdleFund+"cap = '5%'\ntop_up = true")
	b.do("opening date=2023-01-01 member=A units=100 cost=500 form=life\nopening date=2023-01-01 amount=500")
	b.pays("2023-01-01", "A 2023-01-01 100")
	b.year(2023, "480") // 20%: the pension rises 5%, and 60 goes to the reserve
	b.pays("2024-01-01", "A 2024-01-01 105")
	b.year(2024, "300") // −20%: it would be 84, and the reserve is 48
	b.pays("2025-01-01", "A 2025-01-01 105")
	b.year(2025, "195") // which paid 21
	b.same("reserve", []string{short(b.position("pension").StabilisationReserve)}, "27")
	b.pays("2026-01-01", "A 2026-01-01 105")
	b.year(2026, "90")
	b.pays("2027-01-01", "A 2027-01-01 90") // 84, and the last 6
	b.owes("pension", "0 0")
}

func TestSmoothing(t *testing.T) {
	// Means of three: (1 + 1 + 1.2)/3, (1 + 1.2 + 1.2)/3 and (1.2 + 1.2 + 0.9)/3.
	b, rows := path(t, "smoothing_years = 3", swing...)
	b.same("path", rows, "1.2 1.066667 120; 1.2 1.133333 120; 0.9 1.1 90")
}

func TestMyersDamping(t *testing.T) {
	b, _ := path(t, "damping_years = 2\ninitial_index = 100")
	b.refuses("market_value date=2023-12-31 amount=500\nstrike date=2023-12-31", "no index level")
	b.do("index date=2023-12-31 amount=120\nindex date=2024-12-31 amount=60")
	var rows []string
	for i, assets := range []string{"500", "250"} { // dividends make the first year 25%
		b.year(2023+i, assets)
		rows = append(rows, short(b.lastValue("pension").PensionValue))
	}
	b.same("1.25 × 110/120, and 0.625 × 90/60", rows, "1.145833; 0.9375")
}

func TestMonthlyPaymentsAdjustYearlyWithALag(t *testing.T) {
	b := newBooks(t, strings.Replace(simplePlan, "payments_per_year = 1", hurdleFund+"adjust_on = '03-31'\npaid_from = '05-01'", 1))
	b.do(people + "\nopening date=2023-01-01 member=A units=100 form=life\nopening date=2023-01-01 amount=1000")
	b.do("market_value date=2023-01-31 amount=1050\nstrike date=2023-01-31")
	day, _ := events.ParseDate("2023-05-01")
	if _, _, err := b.folded.PayRun(day, ""); err == nil || !strings.Contains(err.Error(), "measured on 2023-03-31") {
		t.Errorf("paying before the adjustment gives %v", err)
	}
	b.do("market_value date=2023-03-31 amount=1100\nstrike date=2023-03-31\nmarket_value date=2023-04-30 amount=2000\nstrike date=2023-04-30")
	b.pays("2023-06-01", "A 2023-01-01 100; A 2023-02-01 100; A 2023-03-01 100; A 2023-04-01 100; A 2023-05-01 110; A 2023-06-01 110")
}

func TestFloorBenefit(t *testing.T) {
	b, _ := path(t, "floor_benefit = '90%'", "320")
	b.do("valuation date=2024-01-01")
	b.owes("pension", "450 130") // five of 90, though the units pay 80
	b.gains("guarantees -50")
	b.year(2027, "320")
	b.do("retire date=2028-01-01 member=C")
	b.pays("2028-01-01", "C 2028-01-01 90")
	b.year(2028, "345") // up by half
	b.pays("2029-01-01", "C 2029-01-01 120")
}

func TestGrandfatheredBenefitWearsAway(t *testing.T) {
	for accrued, want := range map[string]string{"10": "100", "50": "120"} {
		b := newLives(t, hurdleFund+"grandfathered = true")
		b.do("opening date=2023-01-01 member=C units=100\nopening date=2023-01-01 amount=500\naccrual date=2023-01-01 member=C amount=" + accrued)
		b.year(2023, "400")
		b.do("retire date=2028-01-01 member=C")
		b.pays("2028-01-01", "C 2028-01-01 "+want)
	}
}

const fixedFund = `
[funds.fixed]
method = "fixed"
start = 2023-01-01
hurdle = 0
payments_per_year = 1
`

func TestPartFixedAndPartVariable(t *testing.T) {
	b, _ := path(t, "fixed_share = '20%'\nfixed_fund = 'fixed'"+fixedFund, "480")
	b.holds("fixed C 20; pension C 80")
	b.owes("fixed", "100 100")
	b.do("retire date=2028-01-01 member=C")
	b.pays("2028-01-01", "C 2028-01-01 20; C 2028-01-01 96")
}

func TestConversionAtAMarketRate(t *testing.T) {
	// At 25%, five payments in advance are worth 1 + 0.8 + 0.64 + 0.512 + 0.4096 = 3.3616.
	const retire = `
		accrual date=2023-01-01 fund=%[1]s member=A amount=3361.60
		contribution date=2023-01-01 fund=%[1]s amount=16808
		retire date=2023-01-01 fund=%[1]s to_fund=%[2]s member=A %[3]s
		market_value date=2023-01-01 fund=%[1]s amount=16808`
	plan := strings.ReplaceAll(simplePlan+hurdleFund+fixedFund+"market_rate = '25%'", "start = 2023-01-01", "start = 2022-12-31")
	for _, test := range []struct{ from, to, rate, holds, fixed string }{
		{"pension", "fixed", "", "fixed A 5000", "25000 8192"},
		{"pension", "fixed", "rate=0", "fixed A 3361.6", "16808 0"},
		{"fixed", "pension", "", "pension A 2260.07", "0 -5507.65"}, // 3361.6² buys five payments
	} {
		b := newBooks(t, plan)
		b.do(people)
		b.do(strings.ReplaceAll(fmt.Sprintf(retire, test.from, test.to, test.rate), "2023-01-01", "2022-12-31") + "\nstrike date=2022-12-31 fund=")
		b.holds(test.holds)
		b.owes("fixed", test.fixed)
		b.same("the variable fund's unfunded", []string{short(b.position("pension").Unfunded)}, "0")
	}
}

func TestFeeAccruesByTheDay(t *testing.T) {
	b := newBooks(t, "name = 'x'\n[funds.pension]\nmethod = 'accumulation'\nstart = 2023-01-01\nfee = '3.65%'\nmarket_value_includes_fees = true")
	b.do("opening date=2023-01-01 amount=10000\nopening date=2023-01-01 member=A units=10000")
	b.do("market_value date=2023-01-04 amount=20000\nstrike date=2023-01-04") // three days of 1, and one of 2
	v := b.lastValue("pension")
	b.same("strike", []string{short(v.Fee, v.Assets, v.UnitValue, b.position("pension").FeesOwed)}, "5 19995 1.9995 5")

	// The custodian still holds the fee, until it is paid.
	b.do("market_value date=2023-01-05 amount=20000\nstrike date=2023-01-05")
	b.do("fee_payment date=2023-01-06 amount=7\nmarket_value date=2023-01-06 amount=19993\nstrike date=2023-01-06")
	b.same("assets", []string{short(b.lastValue("pension").Assets, b.position("pension").FeesOwed)}, "19991 2")

	// In a benefit fund members bear it, through the return.
	b, rows := path(t, "fee = '1%'", "400")
	b.same("path", rows, "0.99 99")
}

func TestMismatchWithTheIndex(t *testing.T) {
	b, _ := path(t, "return = 'index'\ninitial_index = 100")
	b.do("index date=2023-06-30 amount=110\ncontribution date=2023-07-01 amount=110\nindex date=2023-12-31 amount=120\nindex date=2024-12-31 amount=60")
	var rows []string
	for i, assets := range []string{"530", "530"} {
		b.year(2023+i, assets)
		p := b.position("pension")
		rows = append(rows, short(p.Mismatch, p.Unfunded))
	}
	// Five shares of the index would match the liability exactly, so the mismatch is all that is unfunded.
	b.same("mismatch and unfunded", rows, "70 70; -230 -230")
}
