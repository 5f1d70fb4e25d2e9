// Package pricing holds the methods that move a benefit fund's unit value.
// Each gives a factor f for a period. The unit value is multiplied by f, and
// the liability becomes the expected liability times f. The expected liability is
// what the liability would be if the unit value had not moved, and the hurdle rate is
// the return at which it would not move.
//
// Start with [Period] and [Period.Factor]. Each method has a file of its own, with its
// formula, and docs/reference/formulas.md defines the symbols.
package pricing

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// A Period is what happened in a benefit fund from one strike to the next.
type Period struct {
	Terms  *events.Fund
	Growth *Growth
	End    events.Date

	Cash              Account      // A0, and each day's money in less money out, C − D
	Assets            precise.Real // A
	Dividends         precise.Real // I
	ExpectedLiability precise.Real // E
	Marks             []Mark       // by day; the last is on End

	OpeningIndex, ClosingIndex precise.Real

	Sheet *worksheet.Sheet // for the working, or nil. It has A0, M, I, A, g and E.
}

// A Mark is the assets at the close of a day on which the market moved them.
type Mark struct {
	Day    events.Date
	Assets precise.Real
}

var methods = map[events.Method]func(*Period) precise.Real{
	events.Hurdle:        hurdle,
	events.SmithMcKelvey: smithMcKelvey,
	events.Pooled:        pooled,
	events.Fixed:         fixed,
}

// Factor returns f under the fund's method.
func (p *Period) Factor() precise.Real { return methods[p.Terms.Method](p) }

// growth is g(T).
func (p *Period) growth() precise.Real { return p.Growth.Over(p.Cash.Start, p.End) }

// show returns a figure, having put it on the sheet.
func (p *Period) show(name, meaning, formula string, figure precise.Real) precise.Real {
	p.Sheet.Step(name, meaning, formula, figure)
	return figure
}

func (p *Period) factor(formula string, f precise.Real) precise.Real {
	return p.show("f", "the factor of the "+string(p.Terms.Method)+" method", formula, f)
}

// unmoved returns a factor of 1, which leaves the unit value as it is, and shows why on the
// sheet.
func (p *Period) unmoved(why string) precise.Real {
	return p.show("f", "the factor, since "+why, "", precise.One)
}

// expectedAssets is X = A0·g(T) + Σ (C − D)·g(t).
func (p *Period) expectedAssets() precise.Real {
	p.Cash.Show(p.Sheet, p.Growth, p.End, "X", "A0", "assets")
	return p.Cash.Grown(p.Growth, p.End)
}

// gain is G = Δ + I = A − A0 − Σ (C − D).
func (p *Period) gain() precise.Real {
	return p.show("G", "the gain, after any fee", "A − A0 − M", p.Assets.Sub(p.Cash.Posted()))
}
