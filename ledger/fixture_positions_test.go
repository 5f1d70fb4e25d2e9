package ledger_test

import (
	"testing"

	"github.com/fundledger/fundledger/ledger"
)

const positionsFixture = "rules-2-positions.db.gz"

// TestPositionsHistory stores positions, prices, checks and named fees, and the restatement of a wrong price.
func TestPositionsHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, positionsPlan), ledger.Options{User: "fixture"})
	must(t, err)
	post(t, l, rows(t, positionsFirstDay...))
	post(t, l, rows(t, positionsSecondDay...))
	correct(t, l, "slip", "price=51")
	makeGood(t, l)
	storesKey(t, l, `"months"`)
	storesKey(t, l, `"size"`)
	keepUnreleased(t, l, dir, positionsFixture)
}

func goOnPositions(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, positionsFirstDay)
	receipt := post(t, l, rows(t, "price, date=2024-02-02, security=A, price=52"))
	lines, err := l.NAV(t.Context(), 0, "equity", january+2)
	// The bond goes on at its own price of two days before: 2000 × 98.5 / 100 × 1.25.
	if err != nil || lines[0].Value.String() != "5200.00" || lines[1].Value.String() != "2462.50" {
		t.Errorf("the positions are %v, %v", lines, err)
	}
	return receipt.Posted
}

const positionsPlan = `name = "Positions"

[funds.balanced]
method = "accumulation"
start = 2024-01-31

[funds.equity]
method = "accumulation"
start = 2024-01-31
price_source = "vendor"
max_price_age = 3
price_tolerance = "10%"
benchmark = "WORLD"
benchmark_tolerance = "2%"
fees.management = { rate = { 2024-01-01 = "1%", 2024-02-01 = "0.5%" }, base = "net" }
fees.custody = { tiers = { 0 = "0.3%", 5000 = "0.2%" }, base = "assets", days = "actual", charged = false }
`

var positionsFirstDay = []string{
	"member, date=2024-01-31, member=M",
	"opening, date=2024-01-31, fund=equity, member=M, units=1000",
	"opening, date=2024-01-31, fund=balanced, member=M, units=100",
	"position, date=2024-01-31, fund=equity, security=A, quantity=100",
	"position, date=2024-01-31, fund=equity, security=B, quantity=2000, price=98.5, per=100, currency=GBP",
	"position, date=2024-01-31, fund=equity, security=payable, amount=-62.50",
	"position, date=2024-01-31, fund=balanced, security=equity, quantity=10",
	"price, date=2024-01-31, security=A, price=50, source=vendor",
	"fx_rate, date=2024-01-31, currency=GBP, rate=1.25",
	"benchmark, date=2024-01-31, security=WORLD, amount=1000",
	"strike, date=2024-01-31",
}

var positionsSecondDay = []string{
	"price, date=2024-02-01, security=A, price=61, source=vendor, ref=slip",
	"benchmark, date=2024-02-01, security=WORLD, amount=1010",
	"contribution, date=2024-02-01, fund=equity, member=M, amount=500",
	"strike, date=2024-02-01, fund=equity, force=checked",
	"strike, date=2024-02-01, fund=balanced",
}
