package ledger_test

import (
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

const correctedFixture = "rules-2.db.gz"

// TestCorrectedHistory makes one mistake of each kind that stores something of its own.
func TestCorrectedHistory(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, correctedPlan), ledger.Options{User: "fixture"})
	must(t, err)
	post(t, l, rows(t, correctedJanuary...))
	payOn(t, l, time.January, 3)
	post(t, l, rows(t, correctedJanuaryEnd...))

	// P was paid 100.00 too much by one fund, and 200.00 too little by the other.
	correct(t, l, "p-pension", "units=900")
	correct(t, l, "p-annuity", "units=300")
	payOn(t, l, time.February, 5) // three pensions, the 100.00 that is not set off, and its interest

	// Q was paid for February after dying, and D's purchase came after D's death.
	postLate(t, l, "death, date=2024-01-10, member=Q", "death, date=2024-01-10, member=D")
	owes(t, l, "D annuity refund 5000.00", "Q pension overpaid -500.00")
	post(t, l, rows(t,
		"refund, date=2024-02-05, fund=annuity, member=D, amount=5000",
		"write_off, date=2024-02-05, fund=pension, member=Q, amount=200, reason=the estate has no more",
		"hold, date=2024-02-05, member=P, reason=post returned",
	))

	post(t, l, rows(t, "reversal, reverses=never-came, reason=sent twice, no_cash=true"))
	postLate(t, l, "exchange, date=2024-01-20, fund=savings, to_fund=bonds, member=A, amount=1000")
	post(t, l, rows(t, correctedFebruary...))
	correct(t, l, "keyed", "amount=1000")
	makeGood(t, l)

	// A's money is still on its way to bonds when the exchange is corrected.
	post(t, l, rows(t, correctedMarch...))
	correct(t, l, "in-transit", "amount=300")
	correct(t, l, "enrol-p", "birth_date=1951-01-01")
	payOn(t, l, time.March, 0)
	post(t, l, rows(t, "release, date=2024-03-20, member=P"))
	storesAll(t, l, `"account"`, `"units_at_strike"`, `"money_at_strike"`, `"cancels"`, `"adds"`, `"strikes"`, `"fund"`, `"cause"`, `"experience"`)
	keepUnreleased(t, l, dir, correctedFixture)
}

func goOnCorrected(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, correctedFebruary[1:4])
	// P has had nothing for March, and Q's estate still owes 500.00 less 200.00.
	receipt := post(t, l, rows(t, "recovery, date=2024-03-25, fund=pension, member=Q, amount=300"))
	owes(t, l, "A bonds in_transit 300.00", "P annuity pension 300.00", "P pension pension 900.00")
	return receipt.Posted
}

func correct(t *testing.T, l *ledger.Ledger, event, changes string) {
	t.Helper()
	_, _, err := l.Correct(t.Context(), correctionOf(event, changes))
	must(t, err)
}

func postLate(t *testing.T, l *ledger.Ledger, lines ...string) {
	t.Helper()
	batch := rows(t, lines...)
	batch.Late = "reported late"
	post(t, l, batch)
}

// storesAll demands that some correction sets each key, and that both fields for cash are used.
func storesAll(t *testing.T, l *ledger.Ledger, keys ...string) {
	t.Helper()
	var sets strings.Builder
	var cashDate, noCash bool
	for record, err := range l.Events(t.Context(), 1) {
		must(t, err)
		sets.WriteString(record.Sets)
		cashDate = cashDate || record.Get(events.FieldCashDate) != ""
		noCash = noCash || record.NoCash
	}
	if !cashDate || !noCash {
		t.Errorf("cash_date is stored: %v; no_cash is stored: %v", cashDate, noCash)
	}
	for _, key := range keys {
		if !strings.Contains(sets.String(), key+":") {
			t.Errorf("no correction sets %s", key)
		}
	}
}

const correctedPlan = `name = "Corrected"

[basis]
table = "sult"

[corrections]
arrears_interest = "4%"
recover_from_payment = "10%"
recover_each_year = "50%"
recover_within_years = 3

[funds.savings]
method = "accumulation"
start = 2024-01-01

[funds.bonds]
method = "accumulation"
start = 2024-01-01

[funds.pension]
method = "fixed"
start = 2024-01-01
hurdle = "5%"

[funds.annuity]
method = "fixed"
start = 2024-01-01
hurdle = "5%"
`

var correctedJanuary = []string{
	"member, date=2024-01-01, member=A, birth_date=1980-01-01",
	"member, date=2024-01-01, member=D, birth_date=1960-01-01",
	"member, date=2024-01-01, member=P, birth_date=1950-01-01, ref=enrol-p",
	"member, date=2024-01-01, member=Q, birth_date=1945-01-01",
	"opening, date=2024-01-01, fund=savings, amount=10000",
	"opening, date=2024-01-01, fund=savings, member=A, units=10000",
	"opening, date=2024-01-01, fund=pension, amount=200000",
	"opening, date=2024-01-01, fund=pension, member=P, units=1000, form=life, ref=p-pension",
	"opening, date=2024-01-01, fund=pension, member=Q, units=500, form=life",
	"opening, date=2024-01-01, fund=annuity, amount=50000",
	"opening, date=2024-01-01, fund=annuity, member=P, units=100, form=life, ref=p-annuity",
}

var correctedJanuaryEnd = []string{
	"contribution, date=2024-01-15, fund=savings, member=A, amount=400, ref=never-came",
	"contribution, date=2024-01-15, fund=pension, amount=700, cash_date=2024-01-18",
	"purchase, date=2024-01-20, fund=annuity, member=D, amount=5000",
	"market_value, date=2024-01-31, fund=savings, amount=10000",
	"market_change, date=2024-01-31, fund=pension, amount=0",
	"market_change, date=2024-01-31, fund=annuity, amount=0",
	"valuation, date=2024-01-31, fund=pension",
	"valuation, date=2024-01-31, fund=annuity",
	"strike, date=2024-01-31",
}

var correctedFebruary = []string{
	"market_change, date=2024-02-29, fund=savings, amount=100, ref=keyed",
	"market_change, date=2024-02-29, fund=pension, amount=0",
	"market_change, date=2024-02-29, fund=annuity, amount=0",
	"market_change, date=2024-02-29, fund=bonds, amount=0",
	"strike, date=2024-02-29",
}

var correctedMarch = []string{
	"exchange, date=2024-03-05, fund=savings, to_fund=bonds, member=A, amount=200, ref=in-transit",
	"market_change, date=2024-03-05, fund=savings, amount=0",
	"strike, date=2024-03-05, fund=savings",
}
