package ledger_test

import (
	"testing"

	"github.com/fundledger/fundledger/events"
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
	makeGood(t, l)
	// January's true value is 0.996684, at which B's 10.00 is 10.033270 units.
	holds(t, l, "pension", "B", "10.033270")
	// The true value made A's pension 99.66, and 109.63 was paid.
	owes(t, l, "A pension overpaid -9.97")
	keep(t, l, dir, post(t, l, rows(t, "market_value, date=2024-03-31, fund=pension, amount=11100", "strike, date=2024-03-31")).Last)
}

// makeGood posts what is due, and demands that this leaves nothing to post.
func makeGood(t *testing.T, l *ledger.Ledger) (posted []events.Event) {
	t.Helper()
	found, _, err := l.MakeGood(t.Context())
	must(t, err)
	left, err := l.Restate(t.Context(), 0)
	must(t, err)
	if len(left.Events) > 0 {
		t.Fatalf("still due after making good: %+v", left.Events)
	}
	return found.Events
}

func goOnRestated(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, restatedQuarter)
	// The first release made this good already. The restated values are put on record,
	// but nobody is compensated a second time.
	recorded := makeGood(t, l)
	for _, e := range recorded {
		if e.Type != events.Correction || e.Amount.Sign() != 0 || e.Units.Sign() != 0 || e.Cost.Sign() != 0 {
			t.Errorf("made good a second time by %+v", e)
		}
	}
	holds(t, l, "pension", "B", "10.033270")
	owes(t, l)
	return len(recorded) + post(t, l, rows(t, "dividend, date=2024-04-02, fund=pension, amount=1")).Posted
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
