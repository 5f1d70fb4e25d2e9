package precise

import "github.com/cockroachdb/apd/v3"

// Raising a root to a power multiplies its error by that power, so roots are
// kept well past 34 digits.
var guarded = newContext(60, apd.RoundHalfEven)

// Powers raises one base to fractional powers with one denominator. It stands
// in for apd's Pow, which starts from a float64.
type Powers struct {
	base, root Real
	steps      int64
}

// NewPowers prepares the powers of a base from 1/2 to 2, in steps of 1/steps.
func NewPowers(base Real, steps int64) Powers {
	// Newton's method for rootⁿ = base. From this start the error is below 0.31
	// and squares each round, so it passes 60 digits in the seventh.
	n := Int(steps)
	root := base.Sub(One).Quo(n).Add(One)
	for range 9 {
		excess := base.apply(guarded.Quo, power(root, steps)).apply(guarded.Sub, One)
		root = root.apply(guarded.Mul, excess.apply(guarded.Quo, n).apply(guarded.Add, One))
	}
	return Powers{base, root, steps}
}

// At returns base^(k/steps), for k ≥ 0. Whole powers don't pass through the root.
func (p Powers) At(k int64) Real {
	return power(p.base, k/p.steps).Mul(power(p.root, k%p.steps))
}

// Power returns x to a whole power of zero or more.
func (x Real) Power(exponent int64) Real { return power(x, exponent) }

func power(base Real, exponent int64) Real {
	result := One
	for ; exponent > 0; exponent >>= 1 {
		if exponent&1 == 1 {
			result = result.apply(guarded.Mul, base)
		}
		base = base.apply(guarded.Mul, base)
	}
	return result
}
