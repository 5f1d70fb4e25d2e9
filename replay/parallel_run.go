package replay

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// ReconcilePayments compares another system's pay list with a pay run's payments, and
// returns each payee whose totals differ by more than the tolerance, or who is on only one of
// them. Totals are by fund if every listed row names one. Otherwise they are over all funds.
func ReconcilePayments(plan events.Plan, date events.Date, payments []events.Event, listed []events.Balance, tolerance events.Decimal) ([]Difference, error) {
	if err := checkPayList(&plan, listed); err != nil {
		return nil, err
	}
	type payee struct {
		fund   events.FundID
		member events.MemberID
	}
	byFund := !slices.ContainsFunc(listed, func(b events.Balance) bool { return b.Fund == "" })
	totals := map[payee]*Difference{}
	totalOf := func(fund events.FundID, member events.MemberID) *Difference {
		if !byFund {
			fund = ""
		}
		key := payee{fund, member}
		if totals[key] == nil {
			totals[key] = &Difference{Date: date, Fund: fund, Member: member, Figure: events.PaymentFigure}
		}
		return totals[key]
	}
	for _, b := range listed {
		total := totalOf(b.Fund, b.Member)
		total.File = total.File.Add(b.Amount)
		total.Line = cmp.Or(total.Line, b.Line)
	}
	for i := range payments {
		total := totalOf(payments[i].Fund, payments[i].Member)
		total.Ledger = total.Ledger.Add(events.Decimal(payments[i].Amount))
	}
	var found []Difference
	for total := range maps.Values(totals) {
		gap := total.File.Sub(total.Ledger)
		onOneOnly := (total.File.Sign() == 0) != (total.Ledger.Sign() == 0)
		if onOneOnly || gap.Abs().Cmp(tolerance) > 0 {
			total.Difference = gap.Show(plan.MoneyPlaces)
			total.File = total.File.Show(plan.MoneyPlaces)
			total.Ledger = total.Ledger.Show(plan.MoneyPlaces)
			found = append(found, *total)
		}
	}
	slices.SortFunc(found, func(a, b Difference) int {
		return cmp.Or(cmp.Compare(a.Fund, b.Fund), cmp.Compare(a.Member, b.Member))
	})
	return found, nil
}

func checkPayList(plan *events.Plan, listed []events.Balance) error {
	var refusal events.Refusal
	for i, b := range listed {
		refuse := func(code events.Code, field, value, message string) {
			refusal.Add(events.Fault{Code: code, Line: cmp.Or(b.Line, i+1), Field: field, Value: value, Message: message})
		}
		if _, known := plan.Fund(b.Fund); !known && b.Fund != "" {
			refuse(events.UnknownFund, "fund", string(b.Fund), "not in the plan; correct it, or leave it out to compare totals over all funds")
		}
		if b.Member == "" {
			refuse(events.Malformed, "member", "", "missing; a pay list names each payee")
		}
		if b.Figure != "" && b.Figure != events.PaymentFigure {
			refuse(events.Malformed, "figure", string(b.Figure), "not a payment; compare balances without a pay date")
		}
	}
	return refusal.Err()
}
