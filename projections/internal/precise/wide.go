package precise

import (
	"encoding/binary"

	"github.com/cockroachdb/apd/v3"

	"github.com/fundledger/fundledger/events"
)

// This file hands apd the work that does not fit in machine words. It uses only those of apd's
// operations that work in integers throughout.

var (
	carried = newContext(carriedDigits, apd.RoundHalfEven)

	// Wide enough that a product of two Reals is exact.
	wide = newContext(100, apd.RoundDown)
)

func newContext(digits uint32, rounding apd.Rounder) *apd.Context {
	context := apd.BaseContext.WithPrecision(digits)
	context.Rounding = rounding
	return context
}

// apply returns the result of one of apd's operations, which is not a number if it fails.
func apply(operation func(result, x, y *apd.Decimal) (apd.Condition, error), x, y *apd.Decimal) *apd.Decimal {
	result := new(apd.Decimal)
	if _, err := operation(result, x, y); err != nil {
		return &apd.Decimal{Form: apd.NaN}
	}
	return result
}

func (x Real) decimal() *apd.Decimal {
	if x.flags&impossible != 0 {
		return &apd.Decimal{Form: apd.NaN}
	}
	value := &apd.Decimal{Negative: x.sign() == negative, Exponent: x.exponent}
	var raw [16]byte
	binary.BigEndian.PutUint64(raw[:8], x.coefficient.high)
	binary.BigEndian.PutUint64(raw[8:], x.coefficient.low)
	value.Coeff.SetBytes(raw[:])
	return value
}

// fromDecimal returns the Real with the same digits, or an impossible one if they do not fit.
func fromDecimal(value *apd.Decimal) Real {
	if value.Form != apd.Finite || value.Coeff.BitLen() > 128 {
		return nan
	}
	var sign flags
	if value.Negative {
		sign = negative
	}
	var raw [16]byte
	value.Coeff.FillBytes(raw[:])
	return newReal(sign, uint128{binary.BigEndian.Uint64(raw[:8]), binary.BigEndian.Uint64(raw[8:])}, int(value.Exponent))
}

// wideShare is [Share] for numbers of any size.
func wideShare(a, b, c, d Real, places int) (events.Decimal, error) {
	dividend := apply(wide.Mul, a.decimal(), b.decimal())
	divisor := apply(wide.Mul, c.decimal(), d.decimal())
	var share apd.Decimal
	_, err := wide.Quantize(&share, apply(wide.Quo, dividend, divisor), int32(-places))
	if err != nil || share.Form != apd.Finite {
		return events.Decimal{}, events.ErrRange
	}
	return events.ParseDecimal(share.Text('f'))
}
