package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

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

	// These are the payroll's, and belong to no fund. See [Payroll.Balances].
	LeftOut  DebtKind = "unsent"   // posted, and left out of the remittances; gross
	Returned DebtKind = "returned" // sent, and back from the bank; net
	Oversent DebtKind = "oversent" // sent, and then reversed or corrected; gross
)

// Owed returns what is owed to or by a person, or with "" anyone, by member, fund and kind.
func (s *State) Owed(id events.MemberID) ([]Debt, error) {
	if err := s.books.CheckKnown(id); err != nil {
		return nil, err
	}
	sums := map[Debt]events.Money{}
	latest := s.books.UnderLatestRules()
	for _, f := range latest.Funds {
		view, err := latest.ViewOfUnpaid(f)
		if err != nil {
			return nil, err
		}
		for _, debt := range debtsIn(view, latest.LastShown(f)) {
			if id == "" || debt.Member == id {
				key := Debt{Member: debt.Member, Fund: debt.Fund, Kind: debt.Kind}
				sums[key] = sums[key].Add(debt.Amount)
			}
		}
	}
	var debts []Debt
	for debt, amount := range sums { // sorted below
		if amount.Sign() != 0 {
			debt.Amount = amount.Show(latest.Plan.MoneyPlaces)
			debts = append(debts, debt)
		}
	}
	slices.SortFunc(debts, func(a, b Debt) int {
		return cmp.Or(cmp.Compare(a.Member, b.Member), cmp.Compare(a.Fund, b.Fund), cmp.Compare(a.Kind, b.Kind))
	})
	return debts, nil
}

func debtsIn(p *books.Period, lastShown events.Date) (debts []Debt) {
	add := func(m membership.Index, kind DebtKind, amount events.Money) {
		if amount.Sign() != 0 {
			debts = append(debts, Debt{Member: p.Members.ID(m), Fund: p.Terms.ID, Kind: kind, Amount: amount})
		}
	}
	for m := range membership.Index(len(p.Accounts)) {
		upTo := p.Today.Date
		for _, hold := range p.Members.Person(p.Holder(m)).Holds { // a run that pays nobody leaves no other trace of its day
			upTo = max(upTo, min(hold.Date, lastShown))
		}
		for _, o := range p.Owings(m, upTo) {
			add(o.Payee, Overpaid, o.Overpaid.Neg())
			for _, due := range o.Dues {
				add(o.Payee, kindOf(&due, p.Terms), due.Amount)
			}
		}
		a := p.Account(m)
		if refund := a.RefundDue.Sub(a.Refunded); refund.Sign() > 0 {
			add(m, UnpaidRefund, refund)
		} else {
			add(m, Overpaid, refund)
		}
	}
	for _, order := range p.Purchases {
		if order.IsArrival() {
			add(order.Member, InTransit, order.Amount)
		}
	}
	return debts
}

func kindOf(due *books.PaymentDue, t *books.Terms) DebtKind {
	switch {
	case due.LumpSum:
		return UnpaidDeathBenefit
	case t.Accumulates():
		return UnpaidRefund
	default:
		return UnpaidPension
	}
}
