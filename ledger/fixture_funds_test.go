package ledger_test

import (
	"strings"
	"testing"

	"github.com/fundledger/fundledger/ledger"
)

// TestFundsHistory keeps the history postable, ready for the next format.
func TestFundsHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, fixturePlan), ledger.Options{User: "fixture"})
	must(t, err)
	post(t, l, rows(t, fixtureJanuary...))
	_, err = l.Amend(t.Context(), planOf(t, strings.Replace(fixturePlan, "unit_places = 3", "unit_places = 5", 1)), january+1)
	must(t, err)
	late := rows(t, "contribution, date=2024-01-20, fund=equity, member=C, amount=75", "valuation, date=2024-01-31, fund=fixed, amount=5100")
	late.Late = "sent in February"
	late.Enrol = true
	post(t, l, late)
	_, err = l.Reverse(t.Context(), "paid in error", "pay-b")
	must(t, err)
	keep(t, l, dir, post(t, l, rows(t, fixtureFebruary...)).Last)
}

func goOnWithFunds(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, fixtureJanuary)
	_, err := l.Reverse(t.Context(), "a later release", "accrual-b")
	must(t, err)
	holds(t, l, "hurdle", "B", "")
	post(t, l, rows(t, "market_change, date=2024-03-31, fund=hurdle, amount=12.34", "index, date=2024-03-31, fund=hurdle, amount=103", "strike, date=2024-03-31, fund=hurdle"))
	return 5 // the reversal, its correction and those three
}

const fixturePlan = `name = "Fixture"
year_start = "07-01"

[funds.equity]
method = "accumulation"
start = 2024-01-01
initial_value = "10"
unit_places = 3
dividends = "units"
tolerance = "0.1"
market_value_includes_orders = true

[funds.hurdle]
method = "hurdle"
start = 2024-01-01
hurdle = "0.04"
return = "index"
initial_index = "100"

[funds.smith]
method = "smith-mckelvey"
start = 2024-01-01
hurdle = "0.03"
interest = "simple"
k = "0.5"

[funds.pooled]
method = "pooled"
start = 2024-01-01
hurdle = "0.035"
value_rounding = "half-even"

[funds.fixed]
method = "fixed"
start = 2024-01-01
hurdle = "0.05"
`

var fixtureJanuary = []string{
	"member, date=2024-01-01, member=A",
	"member, date=2024-01-01, member=B",
	"opening, date=2024-01-01, fund=equity, amount=1000",
	"opening, date=2024-01-01, fund=equity, member=A, units=100",
	"opening, date=2024-01-01, fund=hurdle, amount=9000",
	"opening, date=2024-01-01, fund=hurdle, member=A, units=80, cost=10000",
	"opening, date=2024-01-01, fund=smith, amount=4000",
	"opening, date=2024-01-01, fund=smith, member=B, units=40, cost=5000",
	"opening, date=2024-01-01, fund=pooled, amount=6000",
	"opening, date=2024-01-01, fund=pooled, member=A, units=50, cost=6000",
	"opening, date=2024-01-01, fund=fixed, member=B, units=30, cost=5000",
	"contribution, date=2024-01-10, fund=equity, member=B, amount=250, source=employer, ref=pay-b, memo=Überweisung",
	"disbursement, date=2024-01-12, fund=equity, member=A, units=5",
	"dividend, date=2024-01-15, fund=equity, amount=8.40",
	"market_value, date=2024-01-31, fund=equity, amount=1291.17",
	"accrual, date=2024-01-05, fund=hurdle, member=B, amount=12.50, cost=900, ref=accrual-b",
	"benefit_payment, date=2024-01-25, fund=hurdle, member=A, amount=80",
	"market_change, date=2024-01-31, fund=hurdle, amount=131.09",
	"index, date=2024-01-31, fund=hurdle, amount=101.4625",
	"benefit_due, date=2024-01-25, fund=smith, member=B, amount=40",
	"dividend, date=2024-01-26, fund=smith, amount=17",
	"market_change, date=2024-01-31, fund=smith, amount=-55.55",
	"valuation, date=2024-01-31, fund=pooled, units=5950",
	"market_value, date=2024-01-31, fund=pooled, amount=6070",
	"adjustment, date=2024-01-08, fund=fixed, member=B, units=-1.5",
	"strike, date=2024-01-31",
}

var fixtureFebruary = []string{
	"market_value, date=2024-02-29, fund=equity, amount=1500",
	"strike, date=2024-02-29, fund=equity, force=the custodian confirmed it",
	"strike, date=2024-02-29, fund=fixed",
	"contribution, date=2024-03-04, fund=smith, amount=300",
}
