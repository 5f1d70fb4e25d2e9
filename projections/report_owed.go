package projections

import "github.com/fundledger/fundledger/events"

// A Debt is money that is owed to a person or by one, or that is on its way between funds.
type Debt struct {
	Member events.MemberID `json:"member"`
	Fund   events.FundID   `json:"fund"`
	Kind   DebtKind        `json:"kind"`
	Amount events.Money    `json:"amount"` // positive if the plan owes it
}

// A DebtKind says why money is owed.
type DebtKind string

// The kinds of debt.
const (
	UnpaidPension      DebtKind = "pension"       // due and unpaid, with any arrears
	UnpaidDeathBenefit DebtKind = "death_benefit" // payable on a death
	UnpaidRefund       DebtKind = "refund"        // a purchase that had no effect, or the rest of a withdrawal
	InTransit          DebtKind = "in_transit"    // sold in one fund, and waiting to buy in this one
	Overpaid           DebtKind = "overpaid"      // owed to the plan
)

// Owed returns what is owed to or by a person, or with "" anyone, by member, fund and kind.
func (s *State) Owed(id events.MemberID) ([]Debt, error) {
	return nil, s.books.CheckKnown(id)
}
