package ledger_test

import (
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func TestAnApprovalAndAKeyCoverRepost(t *testing.T) {
	t.Parallel()
	l, _, _ := controlled(t)
	checker := l.As(ledger.Caller{User: "checker"})
	plain := rows(t, "dividend, date=2024-01-03, fund=equity, amount=20000, ref=d")
	repost := plain
	repost.Repost = true
	payroll := l.As(ledger.Caller{User: "payroll", Key: "1"})
	first := post(t, payroll, plain).Request
	_, err := payroll.Post(t.Context(), repost)
	refused(t, err, events.KeyReused)
	second := post(t, l.As(ledger.Caller{User: "payroll"}), repost).Request
	if first == second {
		t.Fatalf("request %d stands for the batch both with and without Repost", first)
	}

	_, err = checker.Approve(t.Context(), first)
	must(t, err)
	_, err = checker.Approve(t.Context(), post(t, l, rows(t, "reversal, reverses=d, reason=wrong")).Request)
	must(t, err)
	receipt, err := checker.Approve(t.Context(), second)
	must(t, err)
	if receipt.Posted != 1 {
		t.Errorf("the approved repost gave %+v", receipt)
	}
}

func TestAWaitingReversalNeverCancelsALaterHolderOfItsRef(t *testing.T) {
	t.Parallel()
	l, _, _ := controlled(t)
	checker := l.As(ledger.Caller{User: "checker"})
	post(t, l, rows(t, "dividend, date=2024-01-03, fund=equity, amount=40, ref=d"))
	stale := post(t, l, rows(t, "reversal, reverses=d, reason=wrong")).Request
	correction := rows(t, "reversal, reverses=d, reason=mistyped", "dividend, date=2024-01-03, fund=equity, amount=4, ref=d")
	correction.Repost = true
	_, err := checker.Approve(t.Context(), post(t, l, correction).Request)
	must(t, err)
	_, err = checker.Approve(t.Context(), stale)
	refused(t, err, events.StaleRequest)
}
