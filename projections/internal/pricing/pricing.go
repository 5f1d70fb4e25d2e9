// Package pricing holds the methods that move a benefit fund's unit value.
// Each gives a factor f for a period. The unit value is multiplied by f, and
// the liability becomes the expected liability times f.
package pricing

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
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

// expectedAssets is X = A0·g(T) + Σ (C − D)·g(t).
func (p *Period) expectedAssets() precise.Real { return p.Cash.Grown(p.Growth, p.End) }

// gain is G = Δ + I = A − A0 − Σ (C − D).
func (p *Period) gain() precise.Real { return p.Assets.Sub(p.Cash.Posted()) }
