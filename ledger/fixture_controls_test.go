package ledger_test

import (
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

const controlledPlan = `name = "Controlled"
[funds.equity]
method = "accumulation"
start = 2024-01-01
initial_value = "10"
tolerance = "10%"
schedule = "business-days"
holidays = [2024-01-01]
time_zone = "Europe/London"
cut_off = "12:00"
[approval]
late = true
reversals = true
adjustments = true
forced_strikes = true
amendments = true
over = "10000"
`

// A clock stands at a time in January 2024, when London keeps UTC.
type clock struct{ time.Time }

func (c *clock) set(day, hour, minute int) {
	c.Time = time.Date(2024, time.January, day, hour, minute, 0, 0, time.UTC)
}

func (c *clock) now() time.Time { return c.Time }

func controlled(t *testing.T) (l *ledger.Ledger, dir string, c *clock) {
	t.Helper()
	dir = t.TempDir()
	c = new(clock)
	c.set(2, 9, 0)
	l, err := ledger.Create(t.Context(), dir, planOf(t, controlledPlan), ledger.Options{User: "fixture", Now: c.now})
	must(t, err)
	t.Cleanup(func() { must(t, l.Close()) })
	post(t, l, rows(t, controlledDay...))
	return l, dir, c
}

var controlledDay = []string{
	"member, date=2024-01-01, member=A",
	"contribution, date=2024-01-02, fund=equity, member=A, amount=1000, ref=first",
	"market_value, date=2024-01-02, fund=equity, amount=0",
}

var keyedOrder = "contribution, date=2024-01-02, fund=equity, member=A, amount=50"

func TestControlledHistory(t *testing.T) {
	t.Parallel()
	l, dir, clock := controlled(t)
	_, err := l.AddUser(t.Context(), "checker", events.Approver)
	must(t, err)
	clock.set(2, 13, 0)
	post(t, l.As(ledger.Caller{Key: "k"}), rows(t, keyedOrder))
	post(t, l, rows(t, "strike, date=2024-01-02"))
	_, err = l.As(ledger.Caller{User: "checker"}).Approve(t.Context(), post(t, l, rows(t, "dividend, date=2024-01-03, fund=equity, amount=10000.01")).Request)
	must(t, err)
	keep(t, l, dir, post(t, l, rows(t, "dividend, date=2024-01-03, fund=equity, amount=20000")).Request)
}

func goOnControlled(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, controlledDay)
	if receipt := post(t, l.As(ledger.Caller{User: "fixture", Key: "k"}), rows(t, keyedOrder)); !receipt.Repeated {
		t.Errorf("an old key is forgotten: %+v", receipt)
	}
	receipt, err := l.As(ledger.Caller{User: "checker"}).Approve(t.Context(), 11)
	must(t, err)
	return receipt.Posted + 1
}
