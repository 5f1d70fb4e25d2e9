package actuary

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A Market is the rates at which payments are discounted, and what the assets are expected to earn.
type Market struct {
	SegmentRates   []events.Decimal `json:"segment_rates,omitzero"` // one for all terms, or three
	Curve          []SpotRate       `json:"curve,omitzero"`         // by term
	ExpectedReturn events.Decimal   `json:"expected_return,omitzero"`
}

// A SpotRate is the yearly rate for the whole term of a payment.
type SpotRate struct {
	Years events.Decimal `json:"years"`
	Rate  events.Decimal `json:"rate"`
}

func (m *Market) given() bool { return len(m.SegmentRates)+len(m.Curve) > 0 }

func (m *Market) check(c *events.Checklist) {
	n := len(m.SegmentRates)
	c.Need(n <= 1 || n == 3, "segment_rates", "give one rate, or three: for under 5 years, under 20, and the rest")
	c.Need(n == 0 || len(m.Curve) == 0, "curve", "give segment rates or a curve, not both")
	c.Need(m.given() || !m.ExpectedReturn.Given(), "expected_return", "needs segment rates or a curve to discount at")
	CheckRates(c, "segment_rates", m.SegmentRates...)
	CheckRates(c, "expected_return", m.ExpectedReturn)
	for i, point := range m.Curve {
		CheckRates(c, "curve", point.Rate)
		c.Need(point.Years.Sign() >= 0 && (i == 0 || point.Years.Cmp(m.Curve[i-1].Years) > 0), "curve",
			"the term %v is out of order; list each once, shortest first", point.Years)
	}
}

func (m *Market) spot(t life.Time) precise.Real {
	switch {
	case len(m.Curve) > 0:
		rate, _ := interpolate(m.Curve, t.Years(), func(p SpotRate) (x, y events.Decimal) { return p.Years, p.Rate })
		return rate
	case len(m.SegmentRates) == 1 || t < 5*life.Year:
		return precise.Of(m.SegmentRates[0])
	case t < 20*life.Year:
		return precise.Of(m.SegmentRates[1])
	default:
		return precise.Of(m.SegmentRates[2])
	}
}

// interpolate joins some points with straight lines. Beyond them it gives the nearest, and false.
func interpolate[Point any](points []Point, at precise.Real, read func(Point) (x, y events.Decimal)) (value precise.Real, within bool) {
	next, exact := slices.BinarySearchFunc(points, at, func(p Point, at precise.Real) int {
		x, _ := read(p)
		return precise.Of(x).Cmp(at)
	})
	x1, y1 := read(points[min(next, len(points)-1)])
	if exact || next == 0 || next == len(points) {
		return precise.Of(y1), exact
	}
	x0, y0 := read(points[next-1])
	return precise.Of(y0).Add(precise.Of(y1.Sub(y0)).Mul(at.Sub(precise.Of(x0))).Quo(precise.Of(x1.Sub(x0)))), true
}

// An Indexing is an assumption of how pensions will move.
type Indexing uint8

// The indexings, which are the American Academy of Actuaries' methods A, B and C. They
// assume that the fund earns the discount rate, that it earns the expected return, or
// that pensions never move.
const (
	Consistent Indexing = iota
	AtExpectedReturn
	NotIndexed
)

func (m *Market) indexings() []Indexing {
	switch {
	case !m.given():
		return nil
	case m.ExpectedReturn.Given():
		return []Indexing{Consistent, AtExpectedReturn, NotIndexed}
	default:
		return []Indexing{Consistent, NotIndexed}
	}
}

// A projection works out one fund's future payments, and their value, in a market.
type projection struct {
	*Market
	fund   *study.Fund
	powers map[string]precise.Powers
}

func (m *Market) projection(f *study.Fund) *projection {
	return &projection{m, f, map[string]precise.Powers{}}
}

func (o *projection) power(base precise.Real, t life.Time) precise.Real {
	if base.Sign() <= 0 {
		return precise.Real{}
	}
	if base.Cmp(precise.One.Quo(precise.Int(2))) < 0 { // too far from 1 for its root to be found
		return o.power(base.Mul(precise.Int(2)), t).Quo(o.power(precise.Int(2), t))
	}
	key := base.Digits(true)
	if _, known := o.powers[key]; !known {
		o.powers[key] = precise.NewPowers(base, int64(life.Year))
	}
	return o.powers[key].At(int64(t))
}

// payment returns what is expected to be paid for a due.
func (o *projection) payment(due life.Due, indexing Indexing) precise.Real {
	level := due.Value.Mul(o.fund.Basis.Growth(due.Time))
	if indexing == NotIndexed || o.fund.Method == events.Fixed {
		return level
	}
	earned := growth(o.ExpectedReturn)
	if indexing == Consistent {
		earned = precise.One.Add(o.spot(due.Time))
	}
	if o.fund.Adjustment == events.Difference {
		return level.Mul(o.power(earned.Sub(precise.Of(o.fund.Hurdle)), due.Time))
	}
	return level.Mul(o.power(earned, due.Time)).Quo(o.fund.Basis.Growth(due.Time))
}

func (o *projection) value(dues []life.Due, indexing Indexing) (total precise.Real) {
	for _, due := range dues {
		total = total.Add(o.payment(due, indexing).Quo(o.power(precise.One.Add(o.spot(due.Time)), due.Time)))
	}
	return total
}
