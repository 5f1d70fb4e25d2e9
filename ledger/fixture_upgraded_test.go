package ledger_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

const upgradedFixture = "rules-2-upgraded.db.gz"

// TestUpgradedHistory carries a ledger of the first release on under version 2 of the rules.
func TestUpgradedHistory(t *testing.T) {
	t.Parallel()
	dir := unpack(t, "format-1-lives.db.gz")
	l, err := ledger.Open(t.Context(), dir, ledger.Options{User: "fixture"})
	must(t, err)
	published := unitValues(t, l)
	makeGood(t, l)
	correct(t, l, "pay-c", "pay=5321.09")
	payOn(t, l, time.April, 3) // two pensions, and the rest of C's death benefit
	post(t, l, rows(t, upgradedApril...))
	makeGood(t, l)
	now := unitValues(t, l)
	for _, value := range published {
		if !slices.Contains(now, value) {
			t.Errorf("%s is no longer published", value)
		}
	}
	keepUnreleased(t, l, dir, upgradedFixture)
}

func goOnUpgraded(t *testing.T, l *ledger.Ledger) int {
	stillKnows(t, l, upgradedApril[:3])
	if posted := makeGood(t, l); len(posted) > 0 {
		t.Errorf("made good a second time by %+v", posted)
	}
	payOn(t, l, time.May, 2)
	return 2
}

// unitValues returns each strike's date, fund and published unit value.
func unitValues(t *testing.T, l *ledger.Ledger) (list []string) {
	t.Helper()
	books, err := l.Read(t.Context(), replay.View{})
	must(t, err)
	values, err := books.Values("")
	must(t, err)
	for _, v := range values {
		list = append(list, fmt.Sprintf("%v %s %v", v.Date, v.Fund, v.UnitValue))
	}
	return list
}

var upgradedApril = []string{
	"market_change, date=2024-04-30, fund=savings, amount=30",
	"market_change, date=2024-04-30, fund=variable, amount=-120",
	"market_change, date=2024-04-30, fund=fixed, amount=15",
	"strike, date=2024-04-30",
}
