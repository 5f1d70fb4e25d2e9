package ledger_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

func sameAnswer(t *testing.T, again, first ledger.Receipt) {
	t.Helper()
	if !again.Repeated || first.Repeated || again.Posted != first.Posted || again.First != first.First || again.Last != first.Last || again.Root != first.Root {
		t.Errorf("got %+v the second time, and %+v the first", again, first)
	}
}

func TestADecidedRequestCanBeSeenAndDecidedAgain(t *testing.T) {
	t.Parallel()
	l, checker := guarded(t)
	approved := post(t, l, rows(t, "dividend, date=2024-01-03, fund=equity, amount=300000")).Request
	rejected := post(t, l, rows(t, "dividend, date=2024-01-03, fund=equity, amount=400000")).Request
	_, err := checker.Reject(t.Context(), rejected, " ")
	refused(t, err, events.Malformed)
	approval, err := checker.Approve(t.Context(), approved)
	must(t, err)
	rejection, err := checker.Reject(t.Context(), rejected, "too much")
	must(t, err)

	again, err := checker.Approve(t.Context(), approved)
	must(t, err)
	sameAnswer(t, again, approval)
	again, err = checker.Reject(t.Context(), rejected, "too much")
	must(t, err)
	sameAnswer(t, again, rejection)
	_, err = checker.Reject(t.Context(), approved, "no")
	refused(t, err, events.NotWaiting)
	_, err = checker.Approve(t.Context(), rejected)
	refused(t, err, events.NotWaiting)
	if !strings.Contains(err.Error(), `checker rejected request`) || !strings.Contains(err.Error(), "too much") {
		t.Errorf("got %v", err)
	}
	for request, want := range map[events.Seq]string{approved: "poster 300000.00 checker true  1", rejected: "poster 400000.00 checker false too much 0"} {
		r, err := l.Review(t.Context(), request)
		must(t, err)
		got := fmt.Sprintf("%s %v %s %t %s %d", r.By, r.Batch.Events[0].Amount.Show(2), r.Decision.By, r.Decision.Approved, r.Decision.Reason, r.Receipt.Posted)
		if got != want {
			t.Errorf("request %d is %q, want %q", request, got, want)
		}
	}
	for _, other := range []events.Seq{0, 1, rejection.Last, rejection.Last + 1} {
		_, err = l.Review(t.Context(), other)
		refused(t, err, events.NotWaiting)
	}
	verify(t, l, int(rejection.Last))
}

func TestARepeatedReversalGetsItsFirstAnswer(t *testing.T) {
	t.Parallel()
	l, other := guarded(t)
	post(t, l, rows(t, "dividend, date=2024-01-03, fund=equity, amount=1, ref=a", "dividend, date=2024-01-03, fund=equity, amount=2, ref=b",
		"dividend, date=2024-01-03, fund=equity, amount=3, ref=c"))
	for _, c := range []ledger.Cancellation{{Events: []string{"a"}, Reason: "one"}, {Events: []string{"b"}, Reason: "the rest", Batch: true}} {
		first, err := l.Cancel(t.Context(), c)
		must(t, err)
		again, err := l.Cancel(t.Context(), c)
		must(t, err)
		sameAnswer(t, again, first)
		verify(t, l, int(first.Last))

		_, err = other.Cancel(t.Context(), c)
		refused(t, err, events.AlreadyReversed)
		c.Reason = "another"
		_, err = l.Cancel(t.Context(), c)
		refused(t, err, events.AlreadyReversed)
	}
	post(t, l, rows(t, "dividend, date=2024-01-03, fund=equity, amount=4, ref=d"))
	_, err := l.Reverse(t.Context(), "one", "a", "d")
	refused(t, err, events.AlreadyReversed)
}

func TestAStrikeWarnsOfRequestsInItsPeriod(t *testing.T) {
	t.Parallel()
	l, checker := guarded(t)
	postApproved(t, l, checker, rows(t, "contribution, date=2024-01-03, fund=equity, member=S, amount=260000, ref=large", "market_change, date=2024-01-03, fund=equity, amount=0"))
	order := post(t, l, rows(t, "contribution, date=2024-01-03, fund=equity, member=S, amount=300000")).Request
	post(t, l, rows(t, "contribution, date=2024-01-04, fund=equity, member=S, amount=300000"))
	post(t, l, rows(t, "contribution, date=2024-01-03, fund=pension, amount=300000"))
	reversal := post(t, l, rows(t, "reversal, reverses=large, reason=wrong")).Request
	receipts, err := l.DryRun(t.Context(), rows(t, "strike, date=2024-01-03, fund=equity"))
	must(t, err)
	var warned []string
	for _, notice := range receipts[0].Notices {
		if notice.Kind == projections.RequestWaits {
			request, _, _ := strings.Cut(notice.Message, ",")
			warned = append(warned, request)
		}
	}
	if want := fmt.Sprintf("[request %d request %d]", order, reversal); fmt.Sprint(warned) != want {
		t.Errorf("it warns of %v, want %s", warned, want)
	}
}

func TestAScheduleDoesNotStrikeAFundBeforeItsFirstEvent(t *testing.T) {
	t.Parallel()
	var clock clock
	clock.set(4, 13, 0)
	l, err := ledger.Create(t.Context(), t.TempDir(), planOf(t, controlledPlan), ledger.Options{User: "fixture", Now: clock.now})
	must(t, err)
	defer func() { must(t, l.Close()) }()
	post(t, l, rows(t, "member, date=2024-01-01, member=A"))
	for _, due := range []ledger.Due{{}, {Unattended: true}} {
		done, err := l.StrikeDue(t.Context(), due)
		if must(t, err); len(done.Struck) > 0 {
			t.Fatalf("it struck %v", done.Struck)
		}
	}
	post(t, l, rows(t, "opening, date=2024-01-01, fund=equity, member=A, units=10", "opening, date=2024-01-01, fund=equity, amount=100",
		"market_value, date=2024-01-02, fund=equity, amount=101"))
	done, err := l.StrikeDue(t.Context(), ledger.Due{Unattended: true})
	if must(t, err); len(done.Struck) != 1 || done.Struck[0].UnitValue.String() != "10.100000" {
		t.Errorf("it struck %v", done.Struck)
	}
}
