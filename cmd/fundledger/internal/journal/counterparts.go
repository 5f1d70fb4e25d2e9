package journal

import (
	"cmp"

	"github.com/fundledger/fundledger/replay"
)

// The top-level accounts that can stand opposite a change in a fund's assets.
const (
	equity   = "Equity"
	income   = "Income"
	expenses = "Expenses"

	// noAssets marks an item that never changes a fund's assets.
	noAssets = ""
)

// counterparts says where each item's money comes from or goes.
// A test fails for an item that has no row.
var counterparts = map[replay.Item]string{
	replay.BroughtIn:    equity,
	replay.TransfersIn:  equity,
	replay.TransfersOut: equity,

	replay.Contributions: income,
	replay.Purchases:     income,
	replay.Dividends:     income,
	replay.Market:        income,
	replay.Recoveries:    income,
	replay.Adjustments:   income,
	replay.Repayments:    income,
	replay.Restorations:  income,

	replay.Benefits:    expenses,
	replay.Withdrawals: expenses,
	replay.Deaths:      expenses,
	replay.Expenses:    expenses,
	replay.Fees:        expenses,
	replay.MemberFees:  expenses,

	replay.Accruals:    noAssets,
	replay.Conversions: noAssets,
	replay.Interest:    noAssets,
	replay.Indexation:  noAssets,
	replay.Valuation:   noAssets,
	replay.Investment:  noAssets,
	replay.Opening:     noAssets,
	replay.Closing:     noAssets,
	replay.Forfeitures: noAssets,
	replay.Splits:      noAssets,
	replay.Assignments: noAssets,
	replay.SourceTotal: noAssets,
}

// counterpartOf falls back on expenses, so that the books balance whatever moved the assets.
func counterpartOf(item replay.Item) string { return cmp.Or(counterparts[item], expenses) }
