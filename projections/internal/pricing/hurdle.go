package pricing

import (
	"fmt"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// returns has a function for each way to measure a fund's return r. Each gives 1 + r, or
// false if the period has no return to measure.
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
		return p.unmoved("there is no return to measure")
	case p.Terms.Adjustment == events.Difference:
		return p.factor("R − (g − 1)", earned.Sub(p.growth().Sub(precise.One)))
	default:
		return p.factor("R / g", earned.Quo(p.growth()))
	}
}

func (p *Period) earned(formula string, figure precise.Real) (precise.Real, bool) {
	return p.show("R", "1 + the "+string(p.Terms.Return)+" return", formula, figure), true
}

// timeWeightedReturn links the spans between market values. Each earns
//
//	1 + gain / (assets at its start + Σ flow × share of its days left)
//
// or the hurdle rate if nothing was invested.
func timeWeightedReturn(p *Period) (precise.Real, bool) {
	linked := precise.One
	first := p.Cash.Start
	opening := p.Cash.Opening
	flows := p.Cash.Flows
	var spans []string
	for _, mark := range p.Marks {
		within := flows
		gain := mark.Assets.Sub(opening)
		for ; len(flows) > 0 && flows[0].Day <= mark.Day; flows = flows[1:] {
			gain = gain.Sub(flows[0].Amount)
		}
		span := Account{first, opening, within[:len(within)-len(flows)]}
		// Counting in money-days keeps the divisor, and so its sign, exact.
		days := precise.Int(int64(mark.Day - first + 1))
		investedDays := span.MoneyDays(mark.Day)
		var earned precise.Real
		if investedDays.Sign() > 0 {
			earned = precise.One.Add(gain.Mul(days).Quo(investedDays))
		} else {
			earned = p.Growth.Over(first, mark.Day)
		}
		if p.Sheet != nil {
			spans = append(spans, fmt.Sprint("R", len(spans)+1))
			p.showSpan(spans[len(spans)-1], span, mark, investedDays.Sign() > 0, earned)
		}
		linked = linked.Mul(earned)
		first = mark.Day + 1
		opening = mark.Assets
	}
	return p.earned(strings.Join(spans, " × "), linked)
}

func (p *Period) showSpan(name string, span Account, end Mark, invested bool, earned precise.Real) {
	meaning := fmt.Sprintf("from %v to %v", span.Start, end.Day)
	figure := p.Sheet.Figure
	if !invested {
		p.Sheet.Step(name, meaning+", with nothing invested", p.Growth.Formula(span.Start, end.Day), earned)
		return
	}
	gain := figure(end.Assets) + " − " + figure(span.Opening)
	base := figure(span.Opening)
	for _, flow := range span.Flows {
		gain += " − " + figure(flow.Amount)
		base += fmt.Sprintf(" + %s × %d/%d", figure(flow.Amount), end.Day-flow.Day+1, end.Day-span.Start+1)
	}
	if len(span.Flows) > 0 {
		base = "(" + base + ")"
	}
	p.Sheet.Step(name, meaning+": 1 + gain / money invested", "1 + ("+gain+") / "+base, earned)
}

// balancedReturn keeps a fully funded plan so, whenever its money moves:
//
//	1 + r = g(T)·A / X
func balancedReturn(p *Period) (precise.Real, bool) {
	expectedAssets := p.expectedAssets()
	if expectedAssets.Sign() <= 0 || p.Assets.Sign() <= 0 {
		return precise.Real{}, false
	}
	return p.earned("g × A / X", p.growth().Mul(p.Assets).Quo(expectedAssets))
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
	return p.earned("1 + 2 × G / (A0 + A − G)", precise.One.Add(gain.Add(gain).Quo(twiceInvested)))
}

// indexReturn follows an outside index, whatever the fund's own assets did.
func indexReturn(p *Period) (precise.Real, bool) {
	opening := p.show("Y0", "the index at the last strike", "", p.OpeningIndex)
	closing := p.show("Y", "the index", "", p.ClosingIndex)
	return p.earned("Y / Y0", closing.Quo(opening))
}
