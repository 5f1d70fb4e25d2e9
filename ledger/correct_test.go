package ledger_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// correctionOf reads changes written as field=value, with spaces between.
func correctionOf(event, changes string) ledger.Correction {
	c := ledger.Correction{Event: event, Set: map[string]string{}, Reason: "mistyped"}
	for _, change := range strings.Fields(changes) {
		name, value, _ := strings.Cut(change, "=")
		c.Set[name] = value
	}
	return c
}

func TestACorrectionUnderAKeyIsPostedOnce(t *testing.T) {
	t.Parallel()
	l, _ := create(t, ledger.Options{})
	post(t, l, rows(t, "dividend, date=2024-01-02, fund=equity, amount=1, ref=d"))
	keyed := l.As(ledger.Caller{User: "clerk", Key: "1"})
	posted, first, err := keyed.Correct(t.Context(), correctionOf("d", "amount=2"))
	must(t, err)
	repeated, again, err := keyed.Correct(t.Context(), correctionOf("d", "amount=2"))
	must(t, err)
	if !again.Repeated || again.First != first.First || len(repeated) != 2 || repeated[1].Content() != posted[1].Content() {
		t.Errorf("the retry gave %+v and %+v, after %+v", repeated, again, first)
	}
	_, _, err = keyed.Correct(t.Context(), correctionOf("d", "amount=3"))
	refused(t, err, events.KeyReused)
	verify(t, l, 4)
}

func TestACorrectionWaitsForASecondPerson(t *testing.T) {
	t.Parallel()
	l, _, clock := controlled(t)
	clock.set(3, 11, 0)
	post(t, l, rows(t, "contribution, date=2024-01-03, fund=equity, member=A, amount=1, ref=c"))
	posted, held, err := l.Correct(t.Context(), correctionOf("c", "amount=2"))
	must(t, err)
	_, rival, err := l.Correct(t.Context(), correctionOf("c", "amount=3"))
	must(t, err)
	if !held.Waits() || posted != nil {
		t.Fatalf("got %+v and %+v", posted, held)
	}
	checker := l.As(ledger.Caller{User: "checker"})
	review, err := checker.Review(t.Context(), held.Request)
	must(t, err)
	// The fixture has 1000.00 waiting already.
	want := []projections.Change{{Member: "A", Fund: "equity", What: "waiting_to_buy", Before: "1001.00", After: "1002.00"}}
	if !slices.Equal(review.Receipt.Changes, want) || len(review.Batch.Events) != 2 {
		t.Errorf("the review is %+v", review)
	}
	receipt, err := checker.Approve(t.Context(), held.Request)
	must(t, err)
	if record := stored(t, l, receipt.Last); record.Ref != "c" || record.Amount.String() != "2.00" || record.ApprovedBy != "checker" {
		t.Errorf("the log has %+v", record)
	}
	// The ref now names an event that the other request's poster never saw.
	_, err = checker.Approve(t.Context(), rival.Request)
	refused(t, err, events.StaleRequest)
}

func TestACorrectionDoesNotWinThePriceThatAnOrderMissed(t *testing.T) {
	t.Parallel()
	l, _, clock := controlled(t)
	clock.set(3, 23, 0)
	missed := stored(t, l, post(t, l, rows(t, "contribution, date=2024-01-03, fund=equity, member=A, amount=1, ref=c")).First)
	c := correctionOf("c", "amount=2")
	c.DryRun = true
	posted, _, err := l.Correct(t.Context(), c)
	must(t, err)
	if missed.DealsFrom == 0 || posted[1].Date != missed.DealsFrom {
		t.Errorf("the order dealt from %v, and its correction is dated %v", missed.DealsFrom, posted[1].Date)
	}
}

func TestWhatACorrectionSaysOfTheCash(t *testing.T) {
	t.Parallel()
	const fund = "\nmethod = 'accumulation'\nstart = 2024-01-01\ninitial_value = '10'\n"
	plan := planOf(t, "name = 'Two'\n[funds.plain]"+fund+"[funds.counts]"+fund+"market_value_includes_orders = true\n")
	l, err := ledger.Create(t.Context(), t.TempDir(), plan, ledger.Options{})
	must(t, err)
	defer func() { must(t, l.Close()) }()
	post(t, l, rows(t,
		"member, date=2024-01-01, member=A, allocation=plain=100%",
		"contribution, date=2024-01-02, fund=plain, member=A, amount=100, ref=buy",
		"contribution, date=2024-01-02, member=A, amount=100, ref=divided",
		"contribution, date=2024-01-02, fund=counts, member=A, amount=100, ref=counted",
		"contribution, date=2024-01-02, fund=plain, member=A, amount=100, cash_date=2024-01-20, ref=dated",
		"strike, date=2024-01-05",
		"disbursement, date=2024-01-08, fund=counts, member=A, amount=10, ref=sell",
		"disbursement, date=2024-01-08, fund=plain, member=A, units=1, ref=units",
		"disbursement, date=2024-01-08, fund=plain, amount=1, ref=expense",
		"market_change, date=2024-01-10, fund=plain, amount=0",
		"market_change, date=2024-01-10, fund=counts, amount=0",
		"strike, date=2024-01-10",
		"contribution, date=2024-01-11, fund=plain, member=A, amount=100, ref=waiting"))
	for _, test := range []struct {
		event, changes string
		noCash         bool
		wantNoCash     bool
		wantCashDate   string
	}{
		{"buy", "amount=90", false, false, ""},
		{"buy", "amount=90", true, true, "2024-01-06"},
		{"buy", "date=2024-01-07", true, true, "2024-01-11"},
		{"buy", "date=2024-01-12", true, true, ""},
		{"buy", "amount=90 cash_date=2024-01-09", true, true, "2024-01-09"},
		{"divided", "amount=90", true, true, "2024-01-06"},
		{"counted", "amount=90", true, true, "2024-01-02"},
		{"dated", "amount=90", true, true, "2024-01-20"},
		{"sell", "amount=9", true, true, "2024-01-11"},
		{"units", "units=2", true, true, ""},
		{"waiting", "amount=90", true, true, ""},
		{"expense", "amount=2", false, true, ""},
	} {
		c := correctionOf(test.event, test.changes)
		c.NoCash = test.noCash
		c.DryRun = true
		posted, _, err := l.Correct(t.Context(), c)
		if err != nil {
			t.Errorf("%+v: %v", test, err)
		} else if posted[0].NoCash != test.wantNoCash || posted[1].CashDate.String() != test.wantCashDate {
			t.Errorf("%+v: got no_cash %t and cash_date %q", test, posted[0].NoCash, posted[1].CashDate)
		}
	}
}
