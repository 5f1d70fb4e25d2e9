package pricing

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// A Flow is a change in a balance, at the start of its day or at the close.
type Flow struct {
	Day     events.Date
	AtClose bool
	Amount  precise.Real
}

// from returns the first day on which a flow earns interest.
func (f *Flow) from() events.Date {
	if f.AtClose {
		return f.Day + 1
	}
	return f.Day
}

// An Account is a balance at the start of a period and its flows, by day.
type Account struct {
	Start   events.Date
	Opening precise.Real
	Flows   []Flow
}

// Grown returns the balance at the close of a day, had it earned the hurdle rate:
//
//	opening·g(T) + Σ flow·g(t)
func (a *Account) Grown(growth *Growth, day events.Date) precise.Real {
	balance := a.Opening.Mul(growth.Over(a.Start, day))
	for _, flow := range a.Flows {
		if flow.Day > day {
			break
		}
		balance = balance.Add(flow.Amount.Mul(growth.Over(flow.from(), day)))
	}
	return balance
}

// Posted returns the opening balance plus the flows, with no interest.
func (a *Account) Posted() precise.Real {
	balance := a.Opening
	for _, flow := range a.Flows {
		balance = balance.Add(flow.Amount)
	}
	return balance
}

// MoneyDays returns the sum of the balances at the close of each day up to last. No flow
// may be later than that day.
func (a *Account) MoneyDays(last events.Date) precise.Real {
	sum := a.Opening.Mul(precise.Int(int64(last - a.Start + 1)))
	for _, flow := range a.Flows {
		sum = sum.Add(flow.Amount.Mul(precise.Int(int64(last - flow.Day + 1))))
	}
	return sum
}

// Show writes the steps of [Account.Grown] on a sheet, which must already have g, h and the
// opening balance.
func (a *Account) Show(sheet *worksheet.Sheet, growth *Growth, day events.Date, name, opening, what string) {
	if sheet == nil {
		return
	}
	sum := opening + " × g"
	for i, flow := range a.Flows {
		term := fmt.Sprint(name, i+1)
		sum += " + " + term
		sheet.Step(term, fmt.Sprintf("the change in the %s on %v, with interest", what, flow.Day),
			sheet.Figure(flow.Amount)+" × "+growth.Formula(flow.from(), day), flow.Amount.Mul(growth.Over(flow.from(), day)))
	}
	sheet.Step(name, "the "+what+", had the fund earned the hurdle rate", sum, a.Grown(growth, day))
}
