// Package precise carries the figures that are not exact, such as growth
// factors and liabilities, to 34 digits.
//
// It uses only the operations of apd that work in integers throughout, so
// every processor gives the same digits.
//
// Start with [Real]. [Powers] gives the fractional powers that interest needs.
package precise

import (
	"strconv"

	"github.com/cockroachdb/apd/v3"

	"github.com/fundledger/fundledger/events"
)

// A Real is an immutable number of 34 significant digits. The zero Real is 0.
// An impossible operation gives a Real that [Real.Round] refuses.
type Real struct{ value *apd.Decimal }

var (
	carried = newContext(34, apd.RoundHalfEven)

	// The last digits of a chain of operations are noise: 1/3 × 3 is 0.99…9.
	// Dropping them first keeps an exact result from being cut to the digit below.
	settled = newContext(30, apd.RoundHalfEven)

	// Wide enough that a product of two ledger numbers is exact.
	wide = newContext(100, apd.RoundDown)

	zero = apd.New(0, 0)
	nan  = Real{&apd.Decimal{Form: apd.NaN}}
)

// One is 1.
var One = Int(1)

func newContext(digits uint32, rounding apd.Rounder) *apd.Context {
	context := apd.BaseContext.WithPrecision(digits)
	context.Rounding = rounding
	return context
}

// Int returns n as a Real.
func Int(n int64) Real { return Real{apd.New(n, 0)} }

// Of returns an exact number as a Real.
func Of[Kind any](n events.Number[Kind]) Real {
	if n.Sign() == 0 {
		return Real{}
	}
	value, _, err := apd.NewFromString(n.String())
	if err != nil {
		return nan
	}
	return Real{value}
}

func (x Real) decimal() *apd.Decimal {
	if x.value == nil {
		return zero
	}
	return x.value
}

func (x Real) apply(operation func(result, x, y *apd.Decimal) (apd.Condition, error), y Real) Real {
	result := new(apd.Decimal)
	if _, err := operation(result, x.decimal(), y.decimal()); err != nil {
		return nan
	}
	return Real{result}
}

// Add returns x + y.
func (x Real) Add(y Real) Real { return x.apply(carried.Add, y) }

// Sub returns x − y.
func (x Real) Sub(y Real) Real { return x.apply(carried.Sub, y) }

// Mul returns x × y.
func (x Real) Mul(y Real) Real { return x.apply(carried.Mul, y) }

// Quo returns x / y.
func (x Real) Quo(y Real) Real { return x.apply(carried.Quo, y) }

// Neg returns −x.
func (x Real) Neg() Real { return Real{}.Sub(x) }

// Abs returns x without its sign.
func (x Real) Abs() Real { return Real{new(apd.Decimal).Abs(x.decimal())} }

// Sign returns −1, 0 or +1.
func (x Real) Sign() int { return x.decimal().Sign() }

// Cmp returns −1, 0 or +1 as x is below, equal to or above y.
func (x Real) Cmp(y Real) int { return x.decimal().Cmp(y.decimal()) }

func (x Real) String() string { return x.decimal().Text('f') }

var rounders = map[events.Rounding]*apd.Context{
	events.HalfUp:   newContext(100, apd.RoundHalfUp),
	events.HalfEven: newContext(100, apd.RoundHalfEven),
	events.Down:     wide,
}

// Round returns x to the given places, or [events.ErrRange]. It cannot round
// [events.Up], which apd gets wrong for small numbers.
func (x Real) Round(places int, rounding events.Rounding) (events.Decimal, error) {
	return x.apply(settled.Add, Real{}).quantize(places, rounders[rounding])
}

// Whole returns x as a whole number, or 0 if it is too large for one.
func (x Real) Whole(rounding events.Rounding) int64 {
	rounded, _ := x.Round(0, rounding)
	whole, err := strconv.ParseInt(rounded.String(), 10, 64)
	if err != nil {
		return 0
	}
	return whole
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

func (x Real) quantize(places int, context *apd.Context) (events.Decimal, error) {
	var rounded apd.Decimal
	_, err := context.Quantize(&rounded, x.decimal(), int32(-places))
	if err != nil || rounded.Form != apd.Finite {
		return events.Decimal{}, events.ErrRange
	}
	return events.ParseDecimal(rounded.Text('f'))
}

// Share returns (a × b) / (c × d) cut to the given places, with no rounding on
// the way.
func Share(a, b, c, d Real, places int) (events.Decimal, error) {
	return a.apply(wide.Mul, b).apply(wide.Quo, c.apply(wide.Mul, d)).quantize(places, wide)
}

// Digits returns all that x holds, for [Parse]. With reduced, equal values give equal texts.
func (x Real) Digits(reduced bool) string {
	if x.value == nil || reduced && x.value.IsZero() {
		return ""
	}
	if reduced {
		shortest, _ := new(apd.Decimal).Reduce(x.value)
		return shortest.Text('e')
	}
	return x.value.Text('e')
}

// Parse reads what [Real.Digits] wrote.
func Parse(digits string) (x Real, err error) {
	if digits != "" {
		x.value, _, err = apd.NewFromString(digits)
	}
	return x, err
}

// MarshalText writes every digit.
func (x Real) MarshalText() ([]byte, error) { return []byte(x.Digits(false)), nil }

// UnmarshalText reads what [Real.MarshalText] wrote.
func (x *Real) UnmarshalText(digits []byte) (err error) {
	*x, err = Parse(string(digits))
	return err
}
