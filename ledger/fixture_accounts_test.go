package ledger_test

import (
	"testing"

	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

const accountsFixture = "rules-2-accounts.db.gz"

// TestAccountsHistory has every event type, field and term of members' accounts, and corrections that store each of their rights.
func TestAccountsHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, accountsPlan), ledger.Options{User: "fixture"})
	must(t, err)
	post(t, l, rows(t, accountsJanuary...))
	post(t, l, rows(t, accountsFebruary...))
	post(t, l, rows(t, accountsMarch...))
	correct(t, l, "match", "amount=1100")
	correct(t, l, "worked", "hours=900")
	post(t, l, rows(t, "market_change, date=2024-04-01, fund=equity, amount=0", "strike, date=2024-04-01, fund=equity"))
	makeGood(t, l)
	for _, key := range []string{`"sources"`, `"vesting"`, `"forfeitures"`, `"awards"`, `"payees"`} {
		storesKey(t, l, key)
	}
	keepUnreleased(t, l, dir, accountsFixture)
}

func goOnAccounts(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, accountsFebruary) // two of January's rows were corrected, so that file is refused
	receipt := post(t, l, rows(t, "hours, date=2024-04-02, member=B, hours=100"))
	books, err := l.Read(t.Context(), replay.View{})
	must(t, err)
	// The corrected 900 hours and these make a year of service.
	if accounts, err := books.Accounts("equity", "B"); err != nil || accounts[len(accounts)-1].VestedShare.String() != "0.50" {
		t.Errorf("B has %v, %v", accounts, err)
	}
	return receipt.Posted
}

const accountsPlan = `name = "Accounts"

[basis]
table = "sult"

[funds.bonds]
method = "accumulation"
start = 2024-01-01

[funds.equity]
method = "accumulation"
start = 2024-01-01

[funds.pension]
method = "fixed"
start = 2024-01-01
hurdle = "5%"
vesting = { 3 = "100%" }

[sources.employee]
tax = "after-tax"

[sources.employer]
vesting = { 1 = "50%", 2 = "100%" }
after_payout = "ratio"

[service]
from_age = 18
parity = true
deemed_payout = true
restore_on_rehire = true

[employers.mill]
payrolls_per_year = 26
first_pay_day = 2024-01-05

[late_contributions]
grace_days = 30
minimum = 1

[limits.2024]
deferrals = 23000
catch_up = 7500
catch_up_60_to_63 = 7500
additions = 69000
roth_catch_up_pay = 145000

[minimum_distributions]
start_age = 73
while_working = true
divisors = { 73 = "26.5" }
`

var (
	accountsJanuary = []string{
		"member, date=2024-01-01, member=A, birth_date=1980-01-01",
		"member, date=2024-01-01, member=B, birth_date=1980-01-01",
		"member, date=2024-01-01, member=P, birth_date=1950-01-01",
		"member, date=2024-01-01, member=X, birth_date=1955-01-01",
		"hire, date=2023-01-01, member=A, employer=mill",
		"prior_service, date=2024-01-01, member=A, amount=1",
		"hours, date=2024-01-30, member=B, hours=1000, pay=20000, ref=worked",
		"absence, date=2024-01-31, member=A, hours=80",
		"opening, date=2024-01-01, fund=bonds, amount=500",
		"opening, date=2024-01-01, fund=bonds, member=B, units=500",
		"assignment, date=2024-01-01, fund=bonds, member=B, source=employee, share=1",
		"opening_detail, date=2024-01-01, fund=bonds, member=B, source=employee, item=paid_in, amount=400",
		"opening, date=2024-01-01, fund=pension, amount=200000",
		"opening, date=2024-01-01, fund=pension, member=P, units=1000, form=life",
		"contribution, date=2024-01-31, fund=equity, member=A, amount=1000, source=employer, employer=mill, ref=match",
		"contribution, date=2024-01-31, fund=equity, member=B, amount=2000, source=employer",
		"market_value, date=2024-01-31, fund=bonds, amount=500",
		"market_value, date=2024-01-31, fund=pension, amount=200000",
		"strike, date=2024-01-31",
	}
	accountsFebruary = []string{
		"leave, date=2024-02-01, member=A",
		"disbursement, date=2024-02-15, fund=equity, member=A, share=1",
		"disbursement, date=2024-02-15, fund=equity, member=B, amount=100",
		"member_fee, date=2024-02-15, fund=bonds, member=B, amount=10",
		"contribution, date=2024-01-20, fund=bonds, member=B, amount=50, source=employee",
		"split, date=2024-02-01, fund=pension, member=P, to_member=X, share=0.3, form=shared",
		"benefit_payment, date=2024-02-01, fund=pension, member=X, from_member=P, due=2024-02-01, amount=300",
		"market_value, date=2024-02-29, fund=bonds, amount=500",
		"market_value, date=2024-02-29, fund=equity, amount=3300",
		"market_value, date=2024-02-29, fund=pension, amount=200000",
		"strike, date=2024-02-29",
	}
	accountsMarch = []string{
		"hire, date=2024-03-01, member=A, employer=mill",
		"repayment, date=2024-03-05, fund=equity, member=A, source=employer, amount=200",
		"split, date=2024-03-10, member=B, to_member=X, amount=300, valued_on=2024-01-31",
		"rebalance, date=2024-03-20, member=B, allocation=bonds=50%;equity=50%",
		"market_value, date=2024-03-31, fund=bonds, amount=540",
		"market_value, date=2024-03-31, fund=equity, amount=2700",
		"market_value, date=2024-03-31, fund=pension, amount=200000",
		"strike, date=2024-03-31",
	}
)
