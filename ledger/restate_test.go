package ledger_test

import (
	"sync"
	"testing"

	"github.com/fundledger/fundledger/ledger"
)

func TestRacingRestatementsMakeGoodOnce(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	l, dir := create(t, options)
	post(t, l, rows(t, "member, date=2024-01-01, member=A", "opening, date=2024-01-01, fund=equity, amount=10000", "opening, date=2024-01-01, fund=equity, member=A, units=1000",
		"contribution, date=2024-01-01, fund=equity, member=A, amount=1100", "market_value, date=2024-01-01, fund=equity, amount=11000", "strike, date=2024-01-01"))
	late := rows(t, "market_value, date=2024-01-01, fund=equity, amount=10000")
	late.Late = "keyed wrongly"
	size := post(t, l, late).Last
	writers := []*ledger.Ledger{l, open(t, copyLog(t, dir, t.TempDir()), options)}
	due, err := l.Restate(t.Context(), 0)
	must(t, err)
	var racing sync.WaitGroup
	for i := range 6 {
		racing.Go(func() {
			if _, _, err := writers[i%2].MakeGood(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	racing.Wait()
	verify(t, l, int(size)+len(due.Events))
	// A's 1,100.00 should have bought 110 units at 10, and not 100 at 11.
	holds(t, l, "equity", "A", "1110.000000")
}
