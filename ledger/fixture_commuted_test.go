package ledger_test

import (
	"testing"

	"github.com/fundledger/fundledger/ledger"
)

// TestCommutedHistory keeps the history postable, ready for the next format.
func TestCommutedHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, restatedPlan+"[basis]\ntable = 'sult'"), ledger.Options{User: "fixture"})
	must(t, err)
	post(t, l, rows(t, commutedQuarter...))
	undo := rows(t, "reversal, reverses=part", "market_value, date=2024-03-31, fund=pension, amount=9000", "strike, date=2024-03-31")
	undo.Late = "paid in error"
	keep(t, l, dir, post(t, l, undo).Last)
}

func goOnCommuted(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, commutedQuarter)
	return post(t, l, rows(t, "lump_sum, date=2024-04-02, fund=pension, member=B, amount=8000")).Posted
}

var commutedQuarter = []string{
	"member, date=2024-01-01, member=A, birth_date=1970-05-17",
	"member, date=2024-01-01, member=B, birth_date=1972-11-02",
	"opening, date=2024-01-01, fund=pension, amount=20000",
	"accrual, date=2024-01-01, fund=pension, member=A, amount=100",
	"accrual, date=2024-01-01, fund=pension, member=B, amount=100",
	"lump_sum, date=2024-01-15, fund=pension, member=A, amount=11000",
	"lump_sum, date=2024-01-15, fund=pension, member=B, amount=2500, units=25, ref=part",
	"market_value, date=2024-01-31, fund=pension, amount=6600",
	"strike, date=2024-01-31",
}
