package projections_test

import (
	"fmt"
	"testing"

	"github.com/fundledger/fundledger/events"
)

// onePension has no basis and no hurdle. A's pension of 1,000.00 is paid once a year, from a fund so large that it hardly counts.
func onePension(t *testing.T, terms string) *books {
	t.Helper()
	b := newBooks(t, "name = 'Real'\n[funds.pension]\nmethod = 'hurdle'\nstart = 2023-01-01\nhurdle = 0\npayments_per_year = 1\n"+terms)
	b.do("opening date=2023-01-01 amount=1000000000000\nopening date=2023-01-01 member=Z units=1000000000 cost=1000000000000")
	b.do("opening date=2023-01-01 member=A amount=1000 form=life")
	b.pays("2023-01-01", "A 2023-01-01 1000")
	return b
}

// earns ends a year with a return, in thousandths.
func (b *books) earns(year int, thousandths int64) {
	b.t.Helper()
	gain := cents(b.position("pension").Assets) / 1000 * thousandths
	b.do(fmt.Sprintf("market_change date=%[1]d-12-31 amount=%[2]s\nstrike date=%[1]d-12-31", year, money(gain)))
}

func (b *books) adjustments(want string) {
	b.t.Helper()
	found, err := b.folded.Adjustments("")
	must(b.t, err)
	var rows []string
	for _, a := range found {
		rows = append(rows, short(a.Date, a.Indicated, "to", a.Change, a.PensionValue, a.PaidFrom))
	}
	b.same("adjustments", rows, want)
}

func TestAChangeIsWorkedOutInSteps(t *testing.T) {
	for terms, c := range map[string]struct {
		returns  [3]int64
		pensions [3]string
	}{
		"threshold = '2%'\nstep = '1%'\nstep_rounding = 'down'": {[3]int64{15, 15, -60}, [3]string{"1000", "1030", "978.5"}},
		"step = '1%'":                                  {[3]int64{15, 0, 4}, [3]string{"1020", "1020", "1020"}},
		"cap = '6%'\nlag_years = 1":                    {[3]int64{100, -50, 0}, [3]string{"1000", "1060", "1007"}},
		"lag_years = 2\npast.unit_values = [1.2, 1.1]": {[3]int64{300, 0, 0}, [3]string{"1200", "1100", "1300"}},
		// A third of a gain of 30% counts in each year.
		"recognition_years = 3\nassumed_return = 0": {[3]int64{300, 0, 0}, [3]string{"1100", "1200", "1300"}},
		// Of 10% that was assumed and not earned, half is recognised. Then 10% is assumed on 1.05: 1 + 0.105 / 2, and so on.
		"recognition_years = 2\nassumed_return = '10%'": {[3]int64{0, 0, 0}, [3]string{"1050", "1052.5", "1052.62"}},
	} {
		b := onePension(t, terms)
		for i, earned := range c.returns {
			b.earns(2023+i, earned)
			b.same(terms, b.pay(fmt.Sprint(2024+i, "-01-01")), fmt.Sprint("A ", 2024+i, "-01-01 ", c.pensions[i]))
		}
	}
}

func TestNoDeclaredCutPassesTheFirstPension(t *testing.T) {
	b := onePension(t, "declared = true\nfloor_at_start = true")
	b.refuses("declaration date=2023-06-01 rate=0.05", "no adjustment up to 2023-06-01")
	for i, year := range []struct{ rate, pension string }{{"0.05", "1050"}, {"-0.08", "1000"}, {"0.03", "1030"}} {
		b.earns(2023+i, 0)
		if _, _, err := b.folded.PayRun(events.NewDate(2024+i, 1, 1), ""); err == nil {
			t.Fatal("a pay run did not wait for the declaration")
		}
		must(t, b.admitLate(b.lines(fmt.Sprintf("declaration date=%d-12-31 rate=%s", 2023+i, year.rate)), ""))
		b.pays(fmt.Sprint(2024+i, "-01-01"), fmt.Sprint("A ", 2024+i, "-01-01 ", year.pension))
	}
	b.adjustments("2023-12-31 0 to 0.05 1.05 2024-01-01; 2024-12-31 -0.047619 to -0.08 0.966 2025-01-01; 2025-12-31 0.035197 to 0.03 0.99498 2026-01-01")
	if found := b.restate(); len(found.Events) > 0 {
		t.Errorf("nothing was late, but a restatement finds %v", found.Events)
	}
}

func TestADeclarationFarFromTheAdviceNeedsForce(t *testing.T) {
	b := onePension(t, "declared = true")
	b.earns(2023, 66)
	b.refuses("declaration date=2024-01-01 rate=0.66", "indicates a change of 0.066")
	b.refuses("declaration date=2024-01-01 rate=-0.066", "check the rate and its sign")
	b.do("declaration date=2024-01-01 rate=0.66 force=minuted ref=typed")
	b.pays("2024-01-01", "A 2024-01-01 1660")
	b.earns(2024, 0)
	b.do("reversal reverses=typed\ndeclaration date=2024-01-01 rate=0.066")
	b.owed("A pension overpaid -594; A pension pension 1066") // the pension of 2025 has yet to be paid
}

func TestAFirstYearIsProrated(t *testing.T) {
	b := newBooks(t, "name = 'Real'\n[basis]\ntable = 'sult'\n[funds.pension]\nmethod = 'hurdle'\nstart = 2023-01-01\nhurdle = 0\n"+
		"declared = true\nfirst_year = 'prorated'\npaid_from = '05-01'")
	b.do(`member date=2023-01-01 member=A birth_date=1958-09-01
		member date=2023-01-01 member=B birth_date=1959-02-01
		opening date=2023-01-01 amount=500000
		accrual date=2023-01-01 member=A amount=1000
		accrual date=2023-01-01 member=B amount=1000
		retire date=2023-09-01 member=A`)
	b.earns(2023, 0)
	b.do("retire date=2024-02-01 member=B\ndeclaration date=2024-03-20 rate=0.066")
	b.pay("2024-04-01")
	b.pays("2024-05-01", "A 2024-05-01 1022; B 2024-05-01 1000") // four months of twelve, and none
}

func TestAShoreUpPaysTheHighestPensionUntilTheNextAdjustment(t *testing.T) {
	b := onePension(t, "high_water = true")
	b.earns(2023, 100)
	b.pays("2024-01-01", "A 2024-01-01 1100")
	b.earns(2024, -200)
	b.pays("2025-01-01", "A 2025-01-01 880")
	b.do("shore_up date=2024-12-31 ref=voted")
	b.pays("2025-01-01", "A 2025-01-01 220")
	b.holds("pension A 1000; pension Z 1000000000")
	b.earns(2025, 0)
	b.pays("2026-01-01", "A 2026-01-01 880")
	b.do("reversal reverses=voted")
	b.owed("A pension overpaid -220")
}

func TestAMeasuringDayRollsBack(t *testing.T) {
	// 31 March 2024 was a Sunday, and the Friday before it a holiday.
	b := onePension(t, "adjust_on = '03-31'\npaid_from = '05-01'\nadjust_roll = 'preceding'\nschedule = 'business-days'\nholidays = [2024-03-29]")
	for _, day := range []string{"2023-03-30", "2023-03-31", "2024-03-27", "2024-03-28", "2024-04-01"} {
		b.do(fmt.Sprintf("market_change date=%[1]s amount=0\nstrike date=%[1]s", day))
	}
	b.adjustments("2023-03-31 0 to 0 1 2023-05-01; 2024-03-28 0 to 0 1 2024-05-01")
}

func TestEveryMonthIsATwelfth(t *testing.T) {
	b := newBooks(t, "name = 'Real'\n[funds.pension]\nmethod = 'hurdle'\nstart = 2023-02-01\nhurdle = '4%'\nday_count = 'months'")
	b.do("opening date=2023-02-01 amount=1000\nmarket_change date=2023-02-28 amount=0\nstrike date=2023-02-28")
	b.same("after February", []string{short(b.lastValue("pension").UnitValue)}, "0.996737") // 1 / 1.04^(1/12)
}

func TestAPoolPaysForItsGuarantees(t *testing.T) {
	b := newLives(t, "method = 'pooled'\ngrandfathered = true")
	b.do(`opening date=2023-01-01 amount=1000
		opening date=2023-01-01 member=A units=100 cost=500 form=life
		opening date=2023-01-01 member=C units=100 cost=500`)
	b.pays("2023-01-01", "A 2023-01-01 100")
	b.year(2023, "450")
	b.pays("2024-01-01", "A 2024-01-01 100") // of which the units pay 50
	b.year(2024, "350")
	b.same("unit value", []string{short(b.lastValue("pension").UnitValue)}, "0.4375") // 350 for the 800 payments of a unit that are left
	b.owes("pension", "350 0")
}
