package pricing

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Each gives 1 + r, or false where the period has no return to measure.
var returns = map[events.ReturnRule]func(*Period) (precise.Real, bool){
	events.TimeWeighted: timeWeightedReturn,
	events.Balanced:     balancedReturn,
	events.Dietz:        dietzReturn,
	events.Indexed:      indexReturn,
}

// hurdle moves benefits by the fund's return against the hurdle rate:
//
//	f = (1 + r) / g(T), or by difference 1 + r − (g(T) − 1)
func hurdle(p *Period) precise.Real {
	earned, measured := returns[p.Terms.Return](p)
	switch {
	case !measured:
		return precise.One
	case p.Terms.Adjustment == events.Difference:
		return earned.Sub(p.growth().Sub(precise.One))
	default:
		return earned.Quo(p.growth())
	}
}

// timeWeightedReturn links the spans between market values. Each earns
//
//	1 + gain / (assets at its start + Σ flow × share of its days left)
//
// or the hurdle rate if nothing was invested.
func timeWeightedReturn(p *Period) (precise.Real, bool) {
	linked, first, opening, flows := precise.One, p.Cash.Start, p.Cash.Opening, p.Cash.Flows
	for _, mark := range p.Marks {
		// Counting in money-days keeps the divisor, and so its sign, exact.
		days := precise.Int(int64(mark.Day - first + 1))
		gain, investedDays := mark.Assets.Sub(opening), opening.Mul(days)
		for ; len(flows) > 0 && flows[0].Day <= mark.Day; flows = flows[1:] {
			gain = gain.Sub(flows[0].Amount)
			investedDays = investedDays.Add(flows[0].Amount.Mul(precise.Int(int64(mark.Day - flows[0].Day + 1))))
		}
		if investedDays.Sign() > 0 {
			linked = linked.Mul(precise.One.Add(gain.Mul(days).Quo(investedDays)))
		} else {
			linked = linked.Mul(p.Growth.Over(first, mark.Day))
		}
		first, opening = mark.Day+1, mark.Assets
	}
	return linked, true
}

// balancedReturn keeps a fully funded plan so, whenever its money moves:
//
//	1 + r = g(T)·A / X
func balancedReturn(p *Period) (precise.Real, bool) {
	expectedAssets := p.expectedAssets()
	if expectedAssets.Sign() <= 0 || p.Assets.Sign() <= 0 {
		return precise.Real{}, false
	}
	return p.growth().Mul(p.Assets).Quo(expectedAssets), true
}

// dietzReturn takes all money to move in the middle of the period:
//
//	1 + r = 1 + 2G / (A0 + A − G)
func dietzReturn(p *Period) (precise.Real, bool) {
	gain := p.gain()
	twiceInvested := p.Cash.Opening.Add(p.Assets).Sub(gain)
	if twiceInvested.Sign() <= 0 {
		return precise.Real{}, false
	}
	return precise.One.Add(gain.Add(gain).Quo(twiceInvested)), true
}

// indexReturn follows an outside index, whatever the fund's own assets did.
func indexReturn(p *Period) (precise.Real, bool) {
	return p.ClosingIndex.Quo(p.OpeningIndex), true
}
