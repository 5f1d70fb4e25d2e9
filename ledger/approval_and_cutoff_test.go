package ledger_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func refused(t *testing.T, err error, code events.Code) {
	t.Helper()
	if refusal, is := errors.AsType[*events.Refusal](err); !is || refusal.Faults[0].Code != code {
		t.Fatalf("got %v; want a refusal as %s", err, code)
	}
}

func stored(t *testing.T, l *ledger.Ledger, seq events.Seq) events.Record {
	t.Helper()
	for record, err := range l.Events(t.Context(), seq) {
		must(t, err)
		return *record
	}
	t.Fatalf("there is no event %d", seq)
	return events.Record{}
}

func TestWhatNeedsASecondPerson(t *testing.T) {
	t.Parallel()
	late := rows(t, "dividend, date=2024-01-02, fund=equity, amount=1")
	late.Late = "found in a drawer"
	amended := planOf(t, strings.Replace(controlledPlan, `"10%"`, `"20%"`, 1))
	for ground, batch := range map[events.Ground]events.Batch{
		events.LateEvents:    late,
		events.Reversals:     rows(t, "reversal, reverses=open, reason=wrong"),
		events.Adjustments:   rows(t, "adjustment, date=2024-01-03, fund=equity, member=A, units=1, memo=wrong"),
		events.ForcedStrikes: rows(t, "market_value, date=2024-01-03, fund=equity, amount=500", "strike, date=2024-01-03, fund=equity, force=a crash"),
		events.Amendments:    {Events: []events.Event{{Type: events.Terms, Date: events.NewDate(2024, 1, 3), Plan: &amended}}},
		events.OverAmount:    rows(t, "dividend, date=2024-01-03, fund=equity, amount=6000", "disbursement, date=2024-01-03, fund=equity, amount=4000.01"),
	} {
		t.Run(string(ground), func(t *testing.T) {
			t.Parallel()
			l, _, clock := controlled(t)
			clock.set(3, 11, 0)
			before := verify(t, l, int(post(t, l, rows(t, "strike, date=2024-01-02", "dividend, date=2024-01-03, fund=equity, amount=1, ref=open")).Last))
			held := post(t, l, batch)
			if !slices.Equal(held.Needs, []events.Ground{ground}) || held.Posted != 0 || post(t, l, batch).Request != held.Request {
				t.Fatalf("got %+v, or another request the second time", held)
			}
			if verify(t, l, int(held.Request)).Digest != before.Digest {
				t.Error("a waiting batch changed the figures")
			}
			_, err := l.Approve(t.Context(), held.Request)
			refused(t, err, events.OwnRequest)
			checker := l.As(ledger.Caller{User: "checker"})
			receipt, err := checker.Approve(t.Context(), held.Request)
			must(t, err)
			if record := stored(t, l, receipt.Last); record.By != "fixture" || record.ApprovedBy != "checker" {
				t.Errorf("the log has %+v", record)
			}
			again, err := checker.Approve(t.Context(), held.Request)
			must(t, err)
			sameAnswer(t, again, receipt)
			verify(t, l, int(receipt.Last)+1)
		})
	}
}

func TestAWaitingBatchMeetsTheBooksOfItsApproval(t *testing.T) {
	t.Parallel()
	l, _, clock := controlled(t)
	checker := l.As(ledger.Caller{User: "checker"})
	held := post(t, l, rows(t, "dividend, date=2024-01-02, fund=equity, amount=20000"))
	clock.set(2, 13, 0)
	post(t, l, rows(t, "strike, date=2024-01-02"))
	review, err := checker.Review(t.Context(), held.Request)
	must(t, err)
	refused(t, review.Refusal, events.Closed)
	_, err = checker.Approve(t.Context(), held.Request)
	refused(t, err, events.Closed)
	_, err = checker.Reject(t.Context(), held.Request, "too late")
	must(t, err)
	review, err = checker.Review(t.Context(), held.Request)
	must(t, err)
	if review.Refusal != nil || review.Decision.Reason != "too late" {
		t.Errorf("got %+v", review)
	}
}

func TestAnOrderAfterTheCutOffDealsAtTheNextStrike(t *testing.T) {
	t.Parallel()
	l, dir, clock := controlled(t)
	post(t, l, rows(t, "market_value, date=2024-01-03, fund=equity, amount=1050"))
	clock.set(3, 11, 59)
	post(t, l, rows(t, "strike, date=2024-01-02"))
	post(t, l, rows(t, "contribution, date=2024-01-03, fund=equity, member=A, amount=105"))
	clock.set(3, 12, 0)
	missed := stored(t, l, post(t, l, rows(t, "contribution, date=2024-01-03, fund=equity, member=A, amount=22")).First)
	if got := fmt.Sprint(missed.Date, " ", missed.DealsFrom); got != "2024-01-03 2024-01-04" {
		t.Errorf("the order's dates are %s", got)
	}
	clock.set(4, 13, 0)
	last := post(t, l, rows(t, "strike, date=2024-01-03", "market_value, date=2024-01-04, fund=equity, amount=1210", "strike, date=2024-01-04"))
	if got := fmt.Sprint(last.Values[0].Units, " ", last.Values[1].UnitValue, " ", last.Values[1].Units); got != "110.000000 11.000000 112.000000" {
		t.Errorf("got %s", got)
	}
	want := verify(t, l, int(last.Last))
	must(t, l.Close())
	same(t, verify(t, open(t, dir, ledger.Options{}), int(last.Last)), want) // by another clock
}

func TestAnApprovalIsForWhatWasSent(t *testing.T) {
	t.Parallel()
	l, _, clock := controlled(t)
	checker := l.As(ledger.Caller{User: "checker"})
	amend := func(from, to string) events.Seq {
		receipt, err := l.Amend(t.Context(), planOf(t, strings.Replace(controlledPlan, from, to, 1)), events.NewDate(2024, 1, 3))
		must(t, err)
		return receipt.Request
	}
	clock.set(3, 13, 0)
	post(t, l, rows(t, "strike, date=2024-01-02", "market_value, date=2024-01-03, fund=equity, amount=500"))
	forced := post(t, l, rows(t, "strike, date=2024-01-03, fund=equity, force=a crash")).Request
	older := amend(`"10%"`, `"20%"`)
	newer := amend(`"10%"`, `"30%"`)
	post(t, l, rows(t, "market_value, date=2024-01-03, fund=equity, amount=5000"))
	_, err := checker.Approve(t.Context(), newer)
	must(t, err)
	for _, request := range []events.Seq{forced, older} {
		_, err = checker.Approve(t.Context(), request)
		refused(t, err, events.StaleRequest)
	}
}

func TestAKeyLearnsWhatBecameOfItsRequest(t *testing.T) {
	t.Parallel()
	l, _, _ := controlled(t)
	checker := l.As(ledger.Caller{User: "checker"})
	batch := rows(t, "dividend, date=2024-01-03, fund=equity, amount=20000")
	batch.Again = true
	first := l.As(ledger.Caller{User: "payroll", Key: "1"})
	second := l.As(ledger.Caller{User: "payroll", Key: "2"})
	approved := post(t, first, batch).Request
	rejected := post(t, second, batch).Request
	if approved == rejected || post(t, first, batch).Request != approved {
		t.Fatalf("the two keys have requests %d and %d, or a retry makes another", approved, rejected)
	}
	receipt, err := checker.Approve(t.Context(), approved)
	must(t, err)
	_, err = checker.Reject(t.Context(), rejected, "sent twice")
	must(t, err)
	if again := post(t, first, batch); again.Waits() || again.First != receipt.First || !again.Repeated {
		t.Errorf("got %+v, want %+v", again, receipt)
	}
	_, err = second.Post(t.Context(), batch)
	refused(t, err, events.NotWaiting)
}

func TestNoOrderGetsRoundTheCutOff(t *testing.T) {
	t.Parallel()
	var clock clock
	clock.set(3, 11, 0)
	const fund = "\nmethod = 'accumulation'\nstart = 2024-01-01\ntime_zone = 'UTC'\n"
	l, err := ledger.Create(t.Context(), t.TempDir(), planOf(t, "name = 'Three'\n[approval]\nlate = true\n[funds.a]"+fund+"cut_off = '12:00'\n[funds.b]"+fund+"cut_off = '12:00'\n[funds.cash]"+fund),
		ledger.Options{User: "fixture", Now: clock.now})
	must(t, err)
	defer func() { must(t, l.Close()) }()
	post(t, l, rows(t, "member, date=2024-01-01, member=A, allocation=b=100%", "opening, date=2024-01-01, fund=cash, member=A, units=5",
		"contribution, date=2024-01-03, fund=b, member=A, amount=1, ref=early"))
	clock.set(4, 11, 0)
	post(t, l, rows(t, "strike, date=2024-01-03, fund=a"))
	for _, order := range []string{"contribution, date=2024-01-03, member=A, amount=2", "exchange, date=2024-01-03, member=A, fund=cash, to_fund=b, units=1"} {
		if from := stored(t, l, post(t, l, rows(t, order)).First).DealsFrom; from.String() != "2024-01-04" {
			t.Errorf("%s deals from %q", order, from)
		}
	}
	if withdrawn := post(t, l, rows(t, "reversal, reverses=early, reason=the price fell")); !withdrawn.Waits() {
		t.Errorf("an order is withdrawn after its cut-off: %+v", withdrawn)
	}
}

func TestTheLimitCountsWhatTheLedgerWorksOut(t *testing.T) {
	t.Parallel()
	l, err := ledger.Create(t.Context(), t.TempDir(), planOf(t, restatedPlan+"[funds.savings]\nmethod = 'accumulation'\nstart = 2024-01-01\n[basis]\ntable = 'sult'\n[approval]\nover = 1000"), ledger.Options{})
	must(t, err)
	defer func() { must(t, l.Close()) }()
	post(t, l, rows(t, "member, date=2024-01-01, member=A, birth_date=1960-01-01", "opening, date=2024-01-01, fund=savings, member=A, units=1000"))
	post(t, l, rows(t, "opening, date=2024-01-01, fund=savings, member=A, units=999"))
	post(t, l, rows(t, "strike, date=2024-01-01, fund=pension"))
	post(t, l, rows(t, "opening, date=2024-01-01, fund=savings, amount=999.50", "market_change, date=2024-01-01, fund=savings, amount=999.50", "strike, date=2024-01-01, fund=savings"))
	for _, row := range []string{"accrual, date=2024-01-02, fund=pension, member=A, amount=10", "retire, date=2024-01-02, fund=savings, to_fund=pension, member=A"} {
		if receipt := post(t, l, rows(t, row)); !slices.Equal(receipt.Needs, []events.Ground{events.OverAmount}) {
			t.Errorf("%s: got %+v", row, receipt)
		}
	}
}
