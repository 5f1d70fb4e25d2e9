package replay

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// withSources adds the vested value to a fund's closing line, and before that line one for each source.
func withSources(section []StatementLine, accounts []projections.Account) []StatementLine {
	closing := section[len(section)-1]
	section = section[:len(section)-1]
	closing.VestedValue = closing.Value
	for _, a := range accounts {
		if a.Fund != closing.Fund {
			continue
		}
		closing.VestedValue = closing.VestedValue.Sub(a.Value.Sub(a.VestedValue))
		if a.Source != "" {
			section = append(section, StatementLine{
				Fund: a.Fund, Date: closing.Date, Item: SourceTotal, Source: a.Source,
				UnitValue: closing.UnitValue, Balance: a.Units, Value: a.Value, VestedValue: a.VestedValue,
			})
		}
	}
	if closing.VestedValue.Sign() < 0 { // each source is rounded apart
		closing.VestedValue = closing.Value.Sub(closing.Value)
	}
	return append(section, closing)
}

// addSavingsFigures gives a savings fund's closing line its fees and return. It returns the flows behind that.
func addSavingsFigures(books *projections.State, section []StatementLine, moved []Movement) []projections.Flow {
	opening := &section[0]
	closing := &section[len(section)-1]
	places := books.Plan().MoneyPlaces
	closing.Fees = events.Money{}.Show(places)
	flows := []projections.Flow{{Date: opening.Date - 1, Amount: opening.Value}, {Date: closing.Date, Amount: closing.Value.Neg()}}
	var inFund []projections.Movement
	for i := range moved {
		m := &moved[i]
		if m.Fund != closing.Fund {
			continue
		}
		inFund = append(inFund, m.Movement)
		switch {
		case m.Date < opening.Date || m.Kind == projections.Reinvested:
		case m.Item == Adjustments && m.Source == events.Restatement: // it mends a price, and is not money paid in
		case m.Item == MemberFees: // it lowers the return
			closing.Fees = closing.Fees.Sub(m.Assets)
		default:
			flows = append(flows, flowOf(m, places))
		}
	}
	closing.FundFees = books.FundFees(closing.Fund, opening.Date, inFund)
	closing.Return, closing.YearlyReturn = projections.OwnReturn(flows)
	return flows
}

// flowOf values a movement's units, since a split or a correction moves them without money.
func flowOf(m *Movement, places int) projections.Flow {
	flow := projections.Flow{Date: m.Date, Amount: m.Assets}
	if m.Kind != projections.Dealt || m.Units.Sign() == 0 {
		flow.Amount, _ = events.MoneyFor(m.Units, m.UnitValue, places, events.HalfUp) // of a holding
	}
	if m.Kind == projections.Posted { // it is at the start of its day
		flow.Date--
	}
	return flow
}

// addAccountReturn gives each savings fund's closing line the return on all of them together.
func addAccountReturn(lines []StatementLine, flows []projections.Flow) {
	whole, _ := projections.OwnReturn(flows)
	for i := range lines {
		if lines[i].Fees.Given() {
			lines[i].AccountReturn = whole
		}
	}
}
