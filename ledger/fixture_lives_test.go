package ledger_test

import (
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// TestLivesHistory keeps the history postable, ready for the next format.
func TestLivesHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, livesPlan), ledger.Options{User: "fixture"})
	must(t, err)
	post(t, l, rows(t, livesJanuary...))
	payOn(t, l, time.March, 5)
	post(t, l, rows(t, "death, date=2024-02-10, member=A", "death, date=2024-02-20, member=C", "recovery, date=2024-03-20, fund=variable, member=A, amount=100"))
	payOn(t, l, time.March, 2)
	keep(t, l, dir, post(t, l, rows(t, livesMarch...)).Last)
}

func payOn(t *testing.T, l *ledger.Ledger, month time.Month, want int) {
	t.Helper()
	payments, _, err := l.Pay(t.Context(), ledger.PayRun{Date: events.NewDate(2024, month, 1)})
	must(t, err)
	if len(payments) != want {
		t.Fatalf("got the payments %+v, want %d", payments, want)
	}
}

func goOnWithLives(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, livesJanuary)
	payOn(t, l, time.April, 2)
	return 2
}

const livesPlan = `name = "Lives"

[basis.male]
table = "../projections/testdata/to-75.csv"
setback = 5

[basis.female]
table = "sult"

[funds.savings]
method = "accumulation"
start = 2024-01-01
fee = "1%"
market_value_includes_fees = true

[funds.variable]
method = "hurdle"
start = 2024-01-01
hurdle = "0.04"
accrual_rate = "1.5%"
death_benefit_payments = 24
fixed_share = "25%"
fixed_fund = "fixed"
adjust_on = "03-31"
paid_from = "05-01"
cap = "5%"
floor = "-5%"
excess = "carry"

[funds.fixed]
method = "fixed"
start = 2024-01-01
hurdle = "0.04"
market_rate = "5%"
`

var livesJanuary = []string{
	"member, date=2024-01-01, member=A, birth_date=1955-03-04, sex=male, beneficiary=S",
	"member, date=2024-01-01, member=S, birth_date=1958-07-30, sex=female",
	"member, date=2024-01-01, member=B, birth_date=1961-11-15, sex=female, allocation=savings=70%;variable=30%",
	"member, date=2024-01-01, member=C, birth_date=1975-05-06, sex=female, beneficiary=S",
	"opening, date=2024-01-01, fund=variable, amount=20000",
	"opening, date=2024-01-01, fund=variable, member=A, units=100, form=joint-50, cost=19000",
	"opening, date=2024-01-01, fund=savings, amount=9000",
	"opening, date=2024-01-01, fund=savings, member=B, units=6000",
	"opening, date=2024-01-01, fund=savings, member=C, units=3000",
	"accrual, date=2024-01-05, fund=variable, member=C, pay=4321.09, ref=pay-c",
	"contribution, date=2024-01-10, member=B, amount=333.33",
	"purchase, date=2024-01-11, fund=variable, member=C, amount=500",
	"exchange, date=2024-01-12, fund=savings, to_fund=variable, member=C, share=0.5",
	"retire, date=2024-01-31, fund=savings, to_fund=fixed, member=B, form=certain-10, rate=0.045",
	"market_value, date=2024-01-31, fund=savings, amount=9120",
	"market_value, date=2024-01-31, fund=variable, amount=20300",
	"strike, date=2024-01-31",
}

var livesMarch = []string{
	"fee_payment, date=2024-03-05, fund=savings, amount=7",
	"market_change, date=2024-03-31, fund=savings, amount=21.50",
	"market_change, date=2024-03-31, fund=variable, amount=1900",
	"market_change, date=2024-03-31, fund=fixed, amount=40",
	"valuation, date=2024-03-31, fund=variable",
	"strike, date=2024-03-31",
}
