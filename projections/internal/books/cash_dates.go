package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// A cashTiming is money that moves at the custodian on one day, and in the books on
// another. In between, a market value differs from the fund's assets by that much.
type cashTiming struct {
	amount        events.Money // into the fund
	moves, booked events.Date
	atStrike      bool // it is booked by the first strike on or after that day
}

// NeedAmountForCashDate refuses a cash date for money that only a strike can tell.
func (i *Inspection) NeedAmountForCashDate() {
	i.need(i.Event.CashDate == 0 || i.Event.Amount.Given(), events.Malformed, events.FieldCashDate,
		"only an event with an amount has one; give the amount that moved, or leave this empty")
}

// Cash returns the money that an entry states to come in, or if negative to go out.
func (e *Entry) Cash() events.Money {
	switch e.Effect {
	case Opens, Flows, Buys:
		return e.Amount
	case Sells, Commutes:
		return e.Amount.Neg()
	default:
		return events.Money{}
	}
}

func (f *Fund) timeCash(e *Entry, amount events.Money, moves, booked events.Date) {
	if moves != 0 && amount.Sign() != 0 {
		first := max(min(moves, booked), f.Closed+1)
		f.Open.Day(first).cashTimings.Add(cashTiming{amount: amount, moves: moves, booked: booked, atStrike: e.Effect.IsOrder()})
	}
}

// CashAhead returns what the custodian has today that the books do not, or if negative lacks.
func (p *Period) CashAhead() (ahead events.Money) {
	for _, t := range p.cashTimings.Items {
		if t.moves <= p.Today.Date {
			ahead = ahead.Add(t.amount)
		}
		if t.booked <= p.Closed || !t.atStrike && t.booked <= p.Today.Date {
			ahead = ahead.Sub(t.amount)
		}
	}
	return ahead
}

// forgetSettledCash drops the timings that a strike has left wholly behind.
func (f *Fund) forgetSettledCash() {
	settled := func(t cashTiming) bool { return max(t.moves, t.booked) <= f.Closed }
	if slices.ContainsFunc(f.cashTimings.Items, settled) {
		f.cashTimings = sharedlist.List[cashTiming]{Items: slices.DeleteFunc(slices.Clone(f.cashTimings.Items), settled)}
	}
}
