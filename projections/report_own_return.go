package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Flow is value that joins a member's savings at the close of a day, or if negative leaves them.
type Flow struct {
	Date   events.Date
	Amount events.Money
}

const returnPlaces = 6

// OwnReturn returns the money-weighted return of some flows, from the first to the last, and the same
// as a yearly rate if that is more than a year. A balance at the start counts as a flow in, and that at
// the end as a flow out. It is the rate g a day at which
//
//	Σ amount × (1 + g)^(days to the last flow) = 0
//
// Neither is given if no money was at work, or if no rate fits.
func OwnReturn(flows []Flow) (whole, yearly events.Decimal) {
	flows = slices.DeleteFunc(slices.Clone(flows), func(f Flow) bool { return f.Amount.Sign() == 0 })
	slices.SortStableFunc(flows, func(a, b Flow) int { return cmp.Compare(a.Date, b.Date) })
	if len(flows) == 0 || flows[0].Date == flows[len(flows)-1].Date {
		return whole, yearly
	}
	days := int64(flows[len(flows)-1].Date - flows[0].Date)
	growth, found := dailyGrowth(flows, days)
	if !found {
		return whole, yearly
	}
	whole, _ = growth.Power(days).Sub(precise.One).Round(returnPlaces, events.HalfUp) // one that is too large is left out
	if days > 366 {
		yearly, _ = growth.Power(365).Sub(precise.One).Round(returnPlaces, events.HalfUp) // likewise
	}
	return whole, yearly
}

// dailyGrowth solves for 1 + g by Newton's method, from no growth. A step that would change the whole span's growth severalfold is cut short.
func dailyGrowth(flows []Flow, days int64) (growth precise.Real, found bool) {
	last := flows[len(flows)-1].Date
	longest := precise.One.Quo(precise.Int(2 * days))
	growth = precise.One
	for range 100 {
		var value, slope precise.Real
		day := flows[0].Date
		for _, f := range flows {
			if f.Date > day {
				since := growth.Power(int64(f.Date - day))
				value = since.Mul(value)
				slope = since.Mul(slope)
				day = f.Date
			}
			value = value.Add(precise.Of(f.Amount))
			slope = slope.Add(precise.Of(f.Amount).Mul(precise.Int(int64(last - f.Date))))
		}
		if slope.Sign() <= 0 {
			return growth, false
		}
		step := precise.Max(precise.Min(value.Quo(slope), longest), longest.Neg())
		growth = growth.Mul(precise.One.Sub(step))
		if step.Abs().Mul(precise.Int(days*1e9)).Cmp(precise.One) < 0 {
			return growth, true
		}
	}
	return growth, false
}

// FundFees returns a member's share of the fees that a savings fund took out of its unit value, at its
// strikes from a day on. The movements are all of the member's in that fund, in order of date.
func (s *State) FundFees(fund events.FundID, from events.Date, moved []Movement) events.Money {
	f := s.books.Fund(fund)
	var fees precise.Real
	var held events.Units
	for _, strike := range f.StrikesFrom(from) {
		// What a strike deals or reinvests comes after its fee.
		for len(moved) > 0 && (moved[0].Date < strike.Date || moved[0].Date == strike.Date && moved[0].Kind == Posted) {
			held = held.Add(moved[0].Units)
			moved = moved[1:]
		}
		if strike.Fee.Sign() != 0 && strike.AssetsBeforeDealing.Sign() > 0 {
			fees = fees.Add(precise.Of(strike.Fee).Mul(precise.Of(held)).Mul(strike.Price.Exact).Quo(precise.Of(strike.AssetsBeforeDealing)))
		}
	}
	return f.Terms.Money(fees)
}
