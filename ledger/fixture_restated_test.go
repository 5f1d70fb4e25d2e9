package ledger_test

import (
	"testing"

	"github.com/fundledger/fundledger/ledger"
)

// TestRestatedHistory keeps the history postable, ready for the next format.
func TestRestatedHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, restatedPlan), ledger.Options{User: "fixture"})
	must(t, err)
	post(t, l, rows(t, restatedQuarter...))
	late := rows(t, "reversal, reverses=keyed", "market_value, date=2024-01-31, fund=pension, amount=10000")
	late.Late = "keyed wrongly"
	post(t, l, late)
	makeGood(t, l, 3) // a repricing, B's units and A's overpaid pension
	keep(t, l, dir, post(t, l, rows(t, "market_value, date=2024-03-31, fund=pension, amount=11100", "strike, date=2024-03-31")).Last)
}

func makeGood(t *testing.T, l *ledger.Ledger, want int) {
	t.Helper()
	found, receipt, err := l.MakeGood(t.Context())
	must(t, err)
	if receipt.Posted != want {
		t.Fatalf("posted %+v, want %d events", found.Events, want)
	}
}

func goOnRestated(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, restatedQuarter)
	makeGood(t, l, 0)
	return post(t, l, rows(t, "dividend, date=2024-04-02, fund=pension, amount=1")).Posted
}

const restatedPlan = `name = "Restated"
materiality = "0.25%"
[funds.pension]
method = "hurdle"
start = 2024-01-01
hurdle = "0.04"
`

var restatedQuarter = []string{
	"member, date=2024-01-01, member=A",
	"member, date=2024-01-01, member=B",
	"opening, date=2024-01-01, fund=pension, amount=10000",
	"opening, date=2024-01-01, fund=pension, member=A, units=100, cost=12000",
	"market_value, date=2024-01-31, fund=pension, amount=11000, ref=keyed",
	"strike, date=2024-01-31",
	"benefit_payment, date=2024-02-01, fund=pension, member=A, amount=109.63",
	"accrual, date=2024-02-01, fund=pension, member=B, amount=10, cost=1000",
	"contribution, date=2024-02-01, fund=pension, amount=1000",
	"market_value, date=2024-02-29, fund=pension, amount=11000",
	"strike, date=2024-02-29",
}
