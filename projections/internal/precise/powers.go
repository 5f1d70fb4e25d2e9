package precise

import "github.com/cockroachdb/apd/v3"

// Raising a root to a power multiplies its error by that power, so roots are
// kept well past 34 digits.
var guarded = newContext(60, apd.RoundHalfEven)

// Powers raises one base to fractional powers with one denominator. It stands
// in for apd's Pow, which starts from a float64. Each power costs some microseconds,
// so callers keep those that they use often.
type Powers struct {
	base, root *apd.Decimal
	steps      int64
}

// NewPowers prepares the powers of a base from 1/2 to 2, in steps of 1/steps.
func NewPowers(base Real, steps int64) Powers {
	// Newton's method for rootⁿ = base. From this start the error is below 0.31
	// and squares each round, so it passes 60 digits in the seventh.
	one := One.decimal()
	n := Int(steps).decimal()
	root := base.Sub(One).Quo(Int(steps)).Add(One).decimal()
	for range 9 {
		excess := apply(guarded.Sub, apply(guarded.Quo, base.decimal(), power(root, steps)), one)
		root = apply(guarded.Mul, root, apply(guarded.Add, apply(guarded.Quo, excess, n), one))
	}
	return Powers{base.decimal(), root, steps}
}

// At returns base^(k/steps), for k ≥ 0. Whole powers don't pass through the root.
func (p Powers) At(k int64) Real {
	return fromDecimal(apply(carried.Mul, power(p.base, k/p.steps), power(p.root, k%p.steps)))
}

// A Guarded is a power, held to 60 digits until the next operation makes it a [Real].
type Guarded struct{ value *apd.Decimal }

// Power returns x to a whole power of zero or more.
func (x Real) Power(exponent int64) Guarded { return Guarded{power(x.decimal(), exponent)} }

// Sub returns g − y.
func (g Guarded) Sub(y Real) Real { return fromDecimal(apply(carried.Sub, g.value, y.decimal())) }

// Mul returns g × y.
func (g Guarded) Mul(y Real) Real { return fromDecimal(apply(carried.Mul, g.value, y.decimal())) }

func power(base *apd.Decimal, exponent int64) *apd.Decimal {
	result := One.decimal()
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			result = apply(guarded.Mul, result, base)
		}
		base = apply(guarded.Mul, base, base)
	}
	return result
}
