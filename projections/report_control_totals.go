package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A ControlTotal is one figure to hold against another system's after a load.
type ControlTotal struct {
	Fund    events.FundID `json:"fund,omitzero"` // or "" for the whole plan
	Figure  events.Figure `json:"figure"`
	Form    events.Form   `json:"form,omitzero"` // of pensions
	Count   int           `json:"count,omitzero"`
	Units   events.Units  `json:"units,omitzero"`
	Amount  events.Money  `json:"amount,omitzero"` // of pensions, at each payment
	Reserve events.Money  `json:"reserve,omitzero"`
}

// The figures that only control totals have.
const (
	membersFigure   events.Figure = "members"
	balancesFigure  events.Figure = "balances"
	pensionsFigure  events.Figure = "pensions"
	survivorsFigure events.Figure = "survivors"
	unpaidFigure    events.Figure = "unpaid"
	liabilityFigure events.Figure = "liability"
)

// ControlTotals counts the people who are enrolled. For each fund that has started it then
// adds up the members and their units, their balances or their pensions by form, what is due and
// unpaid, the assets and the liability.
func (s *State) ControlTotals() ([]ControlTotal, error) {
	positions, err := s.Liabilities("")
	if err != nil {
		return nil, err
	}
	totals := []ControlTotal{{Figure: membersFigure, Count: len(s.Members(""))}}
	for _, position := range positions {
		fund := position.Fund
		holdings, err := s.Holdings(fund, "")
		if err != nil {
			return nil, err
		}
		pensions, err := s.Pensions(fund, "")
		if err != nil {
			return nil, err
		}
		members := ControlTotal{Fund: fund, Figure: membersFigure, Count: len(holdings)}
		balances := ControlTotal{Fund: fund, Figure: balancesFigure, Count: len(holdings)}
		for _, h := range holdings {
			members.Units = members.Units.Add(h.Units)
			balances.Amount = balances.Amount.Add(h.Value)
		}
		totals = append(totals, members)
		if s.books.Fund(fund).Terms.Accumulates() {
			totals = append(totals, balances)
		}
		totals = append(totals, pensionTotals(fund, pensions)...)
		totals = append(totals,
			ControlTotal{Fund: fund, Figure: events.AssetsFigure, Amount: position.Assets},
			ControlTotal{Fund: fund, Figure: liabilityFigure, Amount: position.Liability})
	}
	return totals, nil
}

// pensionTotals adds up a fund's pensions by form, keeping survivors' apart.
func pensionTotals(fund events.FundID, pensions []Pension) (totals []ControlTotal) {
	unpaid := ControlTotal{Fund: fund, Figure: unpaidFigure}
	for _, p := range pensions {
		figure := pensionsFigure
		if p.Deceased != "" {
			figure = survivorsFigure
		}
		at := slices.IndexFunc(totals, func(t ControlTotal) bool { return t.Figure == figure && t.Form == p.Form })
		if at < 0 {
			at = len(totals)
			totals = append(totals, ControlTotal{Fund: fund, Figure: figure, Form: p.Form})
		}
		total := &totals[at]
		total.Count++
		total.Units = total.Units.Add(p.Units)
		total.Amount = total.Amount.Add(p.Pension)
		if p.Reserve.Given() {
			total.Reserve = total.Reserve.Add(p.Reserve)
		}
		if p.Unpaid.Sign() != 0 {
			unpaid.Count++
			unpaid.Amount = unpaid.Amount.Add(p.Unpaid)
		}
	}
	slices.SortFunc(totals, func(a, b ControlTotal) int {
		return cmp.Or(cmp.Compare(a.Figure, b.Figure), cmp.Compare(a.Form, b.Form))
	})
	if unpaid.Count > 0 {
		totals = append(totals, unpaid)
	}
	return totals
}
