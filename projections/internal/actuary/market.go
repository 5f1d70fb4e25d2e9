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
	if len(m.Curve) == 0 {
		return precise.Of(m.SegmentRates[m.segmentOf(t)])
	}
	rate, _ := interpolate(m.Curve, t.Years(), func(p SpotRate) (x, y events.Decimal) { return p.Years, p.Rate })
	return rate
}

// segmentOf returns the index of the segment rate for a term.
func (m *Market) segmentOf(t life.Time) int {
	switch {
	case len(m.SegmentRates) == 1 || t < 5*life.Year:
		return 0
	case t < 20*life.Year:
		return 1
	default:
		return 2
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
	fund     *study.Fund
	indexing Indexing
	basis    *life.Basis // that the payments are read from
	powers   map[string]precise.Powers
}

// typicalTerm picks the one rate that stands for a curve, or for the three segments.
const typicalTerm = 10 * life.Year

// projection reads the payments from a basis at the rate that really discounts them:
//
//	(1 + I) / (a year's indexing) − 1
//
// Between birthdays a basis takes vˣ·l(x) to be straight, so the chances of living that it
// gives depend a little on its rate. On the fund's own basis, the value of a level pension
// at a stated rate would move with the hurdle, which has no part in it.
func (m *Market) projection(f *study.Fund, indexing Indexing) *projection {
	o := &projection{m, f, indexing, f.Basis, map[string]precise.Powers{}}
	if !m.given() {
		return o
	}
	indexed := o.indexed(typicalTerm)
	if indexed.Sign() <= 0 {
		return o
	}
	two := precise.Int(2)
	net := precise.One.Add(m.spot(typicalTerm)).Quo(indexed)
	net = precise.Min(precise.Max(net, precise.One.Quo(two)), two) // the rates that a basis can have
	const places = 12
	if rate := study.Round(net.Sub(precise.One), places); rate.Cmp(f.Hurdle) != 0 {
		o.basis = life.NewBasis(f.Mortality, rate)
	}
	return o
}

func (o *projection) power(base precise.Real, t life.Time) precise.Real {
	if base.Sign() <= 0 {
		return precise.Real{}
	}
	if base.Cmp(precise.One.Quo(precise.Int(2))) < 0 { // too far from 1 for its root to be found
		return o.power(base.Mul(precise.Int(2)), t).Quo(o.power(precise.Int(2), t))
	}
	if base.Cmp(precise.Int(2)) > 0 {
		return o.power(base.Quo(precise.Int(2)), t).Mul(o.power(precise.Int(2), t))
	}
	key := base.Digits(true)
	if _, known := o.powers[key]; !known {
		o.powers[key] = precise.NewPowers(base, int64(life.Year))
	}
	return o.powers[key].At(int64(t))
}

// indexed returns the yearly factor by which a pension moves until a time.
func (o *projection) indexed(t life.Time) precise.Real {
	if o.indexing == NotIndexed || o.fund.Method == events.Fixed {
		return precise.One
	}
	earned := growth(o.ExpectedReturn)
	if o.indexing == Consistent {
		earned = precise.One.Add(o.spot(t))
	}
	if o.fund.Adjustment == events.Difference {
		return earned.Sub(precise.Of(o.fund.Hurdle))
	}
	return earned.Quo(growth(o.fund.Hurdle))
}

// payments returns what is expected to be paid to some members at each time.
func (o *projection) payments(members []study.Member) ([]life.Due, error) {
	dues, err := DuesOf(members, o.basis, life.Forever, (*study.Member).Paid)
	return o.paymentsOf(dues), err
}

// paymentsOf turns present values on the projection's basis into the payments themselves.
func (o *projection) paymentsOf(dues []life.Due) []life.Due {
	payments := make([]life.Due, len(dues))
	for i, due := range dues {
		level := due.Value.Mul(o.basis.Growth(due.Time))
		payments[i] = life.Due{Time: due.Time, Value: level.Mul(o.power(o.indexed(due.Time), due.Time))}
	}
	return payments
}

// value discounts payments in the market.
func (o *projection) value(payments []life.Due) (total precise.Real) {
	for _, paid := range payments {
		total = total.Add(paid.Value.Quo(o.power(precise.One.Add(o.spot(paid.Time)), paid.Time)))
	}
	return total
}
