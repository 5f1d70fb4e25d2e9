package ledger_test

import (
	"testing"

	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/bank"
)

const (
	paidA   = "A 1200.00 0.00 0.00 1200.00"
	oldBank = "routing=021000021, account=7700654321, account_type=checking"
)

// answerSecond has the bank answer the second credit that was ever sent, which is B's.
func answerSecond(t *testing.T, l *ledger.Ledger, notice bank.Notice) {
	t.Helper()
	notice.Reference = bank.Trace("011000015", 2)
	_, _, err := l.PostBankNotices(t.Context(), []bank.Notice{notice}, false)
	must(t, err)
}

func accountOfB(t *testing.T, l *ledger.Ledger) string {
	t.Helper()
	payees, err := l.Payees(t.Context(), ledger.PayeeQuery{Member: "B", Unmasked: true})
	must(t, err)
	return payees[0].Details["account"]
}

func TestAClosedAccountIsNotPaidAgain(t *testing.T) {
	t.Parallel()
	l, _ := createPayroll(t, ledger.Options{})
	payAndRemit(t, l, "2025-01-01")
	answerSecond(t, l, bank.Notice{Code: "R02", Unpaid: true, Action: bank.NewDetails})
	for _, change := range []string{"account_type=savings", "account=007700654321", "rollover_routing=011000015, rollover_account=66"} {
		setDetails(t, l, "B", change)
		wantText(t, payAndRemit(t, l, "2025-01-10"), "")
	}
	setDetails(t, l, "B", "account=88")
	setDetails(t, l, "B", oldBank)
	wantText(t, accountOfB(t, l), "88")
	wantText(t, payAndRemit(t, l, "2025-01-10"), "B 2809.87 0.00 0.00 2809.87")

	// It stays known after the money has gone elsewhere.
	setDetails(t, l, "B", oldBank)
	wantText(t, accountOfB(t, l), "88")
}

func TestARefusedRolloverNeedsAnotherRolloverAccount(t *testing.T) {
	t.Parallel()
	l, _ := createPayroll(t, ledger.Options{})
	post(t, l, rows(t,
		"hold, date=2025-01-01, member=B, reason=to leave one other credit",
		"member, date=2025-01-01, member=C, birth_date=1980-01-01",
		"contribution, date=2025-01-01, fund=savings, member=C, amount=40000",
		"disbursement, date=2025-01-01, fund=savings, member=C, units=5000",
		"strike, date=2025-01-01, fund=savings",
	))
	setDetails(t, l, "C", "name=Cy, routing=021000021, account=55, rollover=100%, rollover_routing=011000015, rollover_account=66")
	wantText(t, payAndRemit(t, l, "2025-01-02"), paidA+"; C 5000.00 0.00 0.00 5000.00")
	answerSecond(t, l, bank.Notice{Code: "R03", Unpaid: true, Action: bank.NewDetails})
	setDetails(t, l, "C", "account=56")
	wantText(t, payAndRemit(t, l, "2025-01-10"), "")
	setDetails(t, l, "C", "rollover_account=67")
	wantText(t, payAndRemit(t, l, "2025-01-10"), "C 5000.00 0.00 0.00 5000.00")
}

func TestAnOldFileDoesNotUndoANoticeOfChange(t *testing.T) {
	t.Parallel()
	l, _ := createPayroll(t, ledger.Options{})
	payAndRemit(t, l, "2025-01-01")
	answerSecond(t, l, bank.Notice{Code: "C01", Action: bank.Update, Corrected: bank.Account{Number: "72"}})
	setDetails(t, l, "B", oldBank+", filing_status=married")
	wantText(t, accountOfB(t, l), "72")
	wantText(t, payAndRemit(t, l, "2025-02-01"), paidA+"; B 3000.00 50.00 0.00 2950.00")

	post(t, l, rows(t, "release, date=2025-02-02, member=B"))
	setDetails(t, l, "B", oldBank)
	wantText(t, accountOfB(t, l), "7700654321")
}
