package life

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// columns are the commutation columns of one life, or of two while both live.
// They are worked out once, which makes any annuity a few multiplications.
type columns struct {
	first, last int // the ages that have a rate

	// By age, from first: the living, D = vˣ·l, and the sum N of D from there on.
	l, d, n []precise.Real
	m       []precise.Real // the value of all later deaths, each paid at mid-year
}

type columnsKey struct {
	life, other path // other is zero for a single life
	olderBy     int  // the other life's age, less this one's
}

// maxColumns bounds the cache. It leaves ample room for a hundred years of birth, each with
// the usual ages of a spouse.
const maxColumns = 10_000

func (b *Basis) cachedColumns(key columnsKey, build func() *columns) *columns {
	c := b.columns[key]
	if c == nil {
		c = build()
		if len(b.columns) >= maxColumns {
			clear(b.columns)
		}
		c.n = sumsFromEnd(c.d)
		b.columns[key] = c
	}
	return c
}

func sumsFromEnd(column []precise.Real) []precise.Real {
	sums := make([]precise.Real, len(column)+1)
	for i := len(column) - 1; i >= 0; i-- {
		sums[i] = sums[i+1].Add(column[i])
	}
	return sums
}

func (b *Basis) single(p path) *columns {
	return b.cachedColumns(columnsKey{life: p}, func() *columns {
		c := &columns{last: -1}
		var rates []precise.Real
		for age := range events.MaxAge + 1 {
			if q, found := p.rate(age); found {
				if age != c.last+1 || rates == nil { // select rates may stop short of the ultimate ones
					c.first = age
					rates = nil
				}
				c.last = age
				rates = append(rates, q)
			}
		}
		l := precise.One
		d := precise.One
		halfYear := b.discount(int64(Year/2), 1)
		var deaths []precise.Real
		for _, q := range append(rates, precise.One) { // nobody outlives the table by a year
			if d.Sign() == 0 {
				break
			}
			c.l = append(c.l, l)
			c.d = append(c.d, d)
			deaths = append(deaths, d.Mul(q).Mul(halfYear))
			survival := precise.One.Sub(q)
			l = l.Mul(survival)
			d = d.Mul(survival).Quo(b.growth)
		}
		c.last = min(c.last, c.first+len(c.d)-1)
		c.m = sumsFromEnd(deaths)
		return c
	})
}

// joint returns the columns of two independent lives, by the first one's age.
func (b *Basis) joint(life, other path, olderBy int) *columns {
	return b.cachedColumns(columnsKey{life, other, olderBy}, func() *columns {
		x := b.single(life)
		y := b.single(other)
		c := &columns{first: max(x.first, y.first-olderBy), last: min(x.last, y.last-olderBy)}
		for age := c.first; age <= c.last+1; age++ {
			c.d = append(c.d, x.of(x.d, age).Mul(y.of(y.l, age+olderBy)))
		}
		return c
	})
}

func (c *columns) of(column []precise.Real, age int) precise.Real {
	if age < c.first || age-c.first >= len(column) {
		return precise.Real{}
	}
	return column[age-c.first]
}

func (c *columns) check(age Time) error {
	if age < Time(c.first)*Year || age >= Time(c.last+1)*Year {
		years := int(age / Year)
		if age < 0 {
			years--
		}
		return &OutsideTable{Age: years, First: c.first, Last: c.last}
	}
	return nil
}

// between interpolates a column at an exact age. The result is 360 times too large, which
// cancels in each ratio and saves a division.
func (c *columns) between(column []precise.Real, age Time) precise.Real {
	whole := int(age / Year)
	part := int64(age % Year)
	return c.of(column, whole).Mul(precise.Int(int64(Year) - part)).Add(c.of(column, whole+1).Mul(precise.Int(part)))
}

// annuity returns Σ D(age at each payment) / D(age now), for payments that would
// begin at a given age, less the first few.
func (c *columns) annuity(now, begins Time, skipped, perYear int) precise.Real {
	// In ticks, payments are 360 apart and a year has 360·m.
	const gap = int64(Year)
	m := int64(perYear)
	year := gap * m
	start := int64(begins)*m + gap*int64(skipped)
	age := int(start / year)
	into := start % year
	count := (year - into + gap - 1) / gap // in that first year of age
	intoLater := into + gap*count - year   // and every later year is alike
	elapsed := func(into, count int64) int64 { return count*into + gap*count*(count-1)/2 }
	sum := c.of(c.d, age).Mul(precise.Int(count*year - elapsed(into, count))).
		Add(c.of(c.d, age+1).Mul(precise.Int(elapsed(into, count) - elapsed(intoLater, m)))).
		Add(c.of(c.n, age+1).Mul(precise.Int(m * year)))
	return sum.Quo(c.between(c.d, now).Mul(precise.Int(m)))
}

// endowment is D(x+t) / D(x).
func (c *columns) endowment(now, t Time) precise.Real {
	return c.between(c.d, now+t).Quo(c.between(c.d, now))
}

// insurance is (M(x+from) − M(x+to)) / D(x).
func (c *columns) insurance(now, from, to Time) precise.Real {
	return c.between(c.m, now+from).Sub(c.between(c.m, now+to)).Quo(c.between(c.d, now))
}
