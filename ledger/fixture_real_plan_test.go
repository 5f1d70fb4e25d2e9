package ledger_test

import (
	"strings"
	"testing"

	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

const realPlanFixture = "rules-2-real-plan.db.gz"

// TestRealPlanHistory stores the terms, events and fields of real plans, and corrections that set their state.
func TestRealPlanHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, realPlan), ledger.Options{User: "fixture"})
	must(t, err)
	post(t, l, rows(t, realPlanOpening...))
	post(t, l, rows(t, realPlanYear...))
	post(t, l, rows(t, realPlanDecisions...))
	correct(t, l, "first", "amount=980")
	correct(t, l, "keyed", "amount=-9000")
	makeGood(t, l)
	for _, key := range []string{`"first"`, `"highest"`, `"refund"`, `"brought_in"`, `"began"`, `"adjustments"`, `"gains"`} {
		storesKey(t, l, key)
	}
	keepUnreleased(t, l, dir, realPlanFixture)
}

func storesKey(t *testing.T, l *ledger.Ledger, key string) {
	t.Helper()
	for record, err := range l.Events(t.Context(), 1) {
		must(t, err)
		if strings.Contains(record.Sets, key+":") {
			return
		}
	}
	t.Errorf("no correction sets %s", key)
}

func goOnRealPlan(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, realPlanDecisions)
	receipt := post(t, l, rows(t, "market_change, date=2025-01-01, fund=core, amount=0"))
	books, err := l.Read(t.Context(), replay.View{})
	must(t, err)
	// A cut of 5% would leave 950.00, and the floor holds it at the first pension.
	if pensions, err := books.Pensions("core", "P"); err != nil || pensions[0].Pension.String() != "980.00" {
		t.Errorf("P has %v, %v", pensions, err)
	}
	return receipt.Posted
}

const realPlan = `name = "Real"

[basis]
table = "sult"

[funds.core]
method = "pooled"
start = 2024-01-01
hurdle = "5%"
declared = true
threshold = "0.5%"
step = "0.1%"
recognition_years = 5
assumed_return = "7%"
first_year = "prorated"
floor_at_start = true
high_water = true
adjust_roll = "preceding"
past = { pension_value = 1, gains = [1000, -500] }

[funds.units]
method = "hurdle"
start = 2024-01-01
hurdle = "4%"
day_count = "months"
payments_per_year = 26
first_pay_day = 2024-01-05
lag_years = 1
high_water = true
accrual_of_contributions = { 2020-01-01 = "1%", 2024-07-01 = "0.9%" }
surcharges.funding = { rate = "26%", most_per_hour = 1.25 }

[funds.units.retirement]
earliest_age = 55
early = { 55 = 0.5 }
late_per_month = "0.5%"
forms = { joint-50-popup = 0.88 }
purchase = { 60 = "6%", 70 = "8%" }
spouse_pension = "50%"
spouse_pension_reduced = true
`

var realPlanOpening = []string{
	"member, date=2024-01-01, member=P, birth_date=1950-01-01",
	"member, date=2024-01-01, member=S, birth_date=1966-01-01",
	"member, date=2024-01-01, member=W, birth_date=1964-01-01, beneficiary=S",
	"member, date=2024-01-02, member=P, beneficiary=S, share=0.6",
	"member, date=2024-01-02, member=P, beneficiary=W, share=0.4",
	"opening, date=2024-01-01, fund=core, amount=150000",
	"opening, date=2024-01-01, fund=core, member=P, amount=1000, form=refund, cost=150000",
	"opening_detail, date=2024-01-01, fund=core, member=P, item=first_pension, amount=900, ref=first",
	"opening_detail, date=2024-01-01, fund=core, member=P, item=refund_left, amount=30000",
	"opening_detail, date=2024-01-01, fund=core, member=P, item=started, due=2015-01-01",
}

var realPlanYear = []string{
	"accrual, date=2024-06-30, fund=units, member=W, pay=7600, hours=1000",
	"retire, date=2024-09-01, fund=units, member=W, form=joint-50-popup",
	"market_change, date=2024-12-31, fund=core, amount=-900, ref=keyed",
	"strike, date=2024-12-31",
}

var realPlanDecisions = []string{"declaration, date=2024-12-31, fund=core, rate=-0.05", "shore_up, date=2025-01-01, fund=units"}
