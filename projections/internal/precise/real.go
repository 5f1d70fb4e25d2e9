// Package precise carries the figures that are not exact, such as growth
// factors and liabilities, to 34 digits.
//
// It follows the General Decimal Arithmetic specification as the apd package has it, down to
// the trailing zeros of each result, and the tests hold it to that. It works in machine words,
// because a replay does millions of operations, and only in integers, so every processor gives
// the same digits. What is rare, or too wide for those words, is left to apd.
//
// Start with [Real]. arithmetic.go has its operations, and exact.go converts it from and to the
// ledger's numbers. [Powers] gives the fractional powers that interest needs.
package precise

import "cmp"

// carriedDigits is how many significant digits a result keeps.
const carriedDigits = 34

// A Real is a number of 34 significant digits. The zero Real is 0.
// An impossible operation gives a Real that [Real.Round] refuses.
//
// A Real remembers its trailing zeros, so compare with Cmp, not ==.
type Real struct {
	// The value is ± coefficient × 10^exponent.
	coefficient uint128
	exponent    int32
	flags       flags
}

type flags uint8

const (
	negative flags = 1 << iota
	given          // it is not the zero Real, whose digits are written as nothing
	impossible
	extreme // its exponent is so far out that a result could overflow
)

// maxOrdinaryExponent is far enough inside apd's limit of 100,000 that no one operation gets there.
const maxOrdinaryExponent = 30_000

var nan = Real{flags: given | impossible}

// One is 1.
var One = Int(1)

// newReal returns ± coefficient × 10^exponent. The sign is 0 or negative.
func newReal(sign flags, coefficient uint128, exponent int) Real {
	if exponent < -maxOrdinaryExponent || exponent > maxOrdinaryExponent {
		sign |= extreme
	}
	return Real{coefficient, int32(exponent), sign | given}
}

// Int returns n as a Real.
func Int(n int64) Real {
	if n < 0 {
		return Real{coefficient: uint128{low: -uint64(n)}, flags: given | negative}
	}
	return Real{coefficient: uint128{low: uint64(n)}, flags: given}
}

// ordinary reports whether an operation on x and y can be done in machine words.
func ordinary(x, y Real) bool { return (x.flags|y.flags)&(impossible|extreme) == 0 }

func (x Real) sign() flags { return x.flags & negative }

// Neg returns −x.
func (x Real) Neg() Real { return Real{}.Sub(x) }

// Abs returns x without its sign.
func (x Real) Abs() Real {
	x.flags = x.flags&^negative | given
	return x
}

// Sign returns −1, 0 or +1.
func (x Real) Sign() int {
	switch {
	case x.coefficient.isZero() && x.flags&impossible == 0:
		return 0
	case x.flags&negative != 0:
		return -1
	default:
		return 1
	}
}

// Cmp returns −1, 0 or +1 as x is below, equal to or above y.
func (x Real) Cmp(y Real) int {
	if !ordinary(x, y) {
		return x.decimal().Cmp(y.decimal())
	}
	sign := x.Sign()
	if other := y.Sign(); sign != other || sign == 0 {
		return cmp.Compare(sign, other)
	}
	shift := int(x.exponent - y.exponent)
	if longerBy := x.coefficient.digits() + shift - y.coefficient.digits(); longerBy != 0 {
		return sign * cmp.Compare(longerBy, 0)
	}
	return sign * compareShifted(x.coefficient, shift, y.coefficient)
}

// Max returns the larger of x and y.
func Max(x, y Real) Real {
	if x.Cmp(y) < 0 {
		return y
	}
	return x
}

// Min returns the smaller of x and y.
func Min(x, y Real) Real {
	if x.Cmp(y) > 0 {
		return y
	}
	return x
}
