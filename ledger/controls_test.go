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
			_, err = checker.Approve(t.Context(), held.Request)
			refused(t, err, events.NotWaiting)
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
	_, err = checker.Review(t.Context(), held.Request)
	refused(t, err, events.NotWaiting)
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
