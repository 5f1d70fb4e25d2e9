package precise

import (
	"strconv"

	"github.com/fundledger/fundledger/events"
)

// The last digits of a chain of operations are noise: 1/3 × 3 is 0.99…9.
// Dropping them first keeps an exact result from being cut to the digit below.
const settledDigits = 30

// maxWholeDigits is the most that a ledger number has before its point.
const maxWholeDigits = 20

// Of returns an exact number as a Real, with the places that it shows.
func Of[Kind any](n events.Number[Kind]) Real {
	if n.Sign() == 0 {
		return Real{}
	}
	var buffer [48]byte
	text, _ := n.AppendText(buffer[:0])
	return ofText(text)
}

// ofText reads a number as the ledger writes it.
func ofText(text []byte) Real {
	var sign flags
	if text[0] == '-' {
		sign = negative
		text = text[1:]
	}
	var coefficient uint128
	places := 0
	for i, character := range text {
		if character == '.' {
			places = len(text) - 1 - i
			continue
		}
		coefficient = coefficient.withDigit(character - '0')
	}
	return newReal(sign, coefficient, -places)
}

// Round returns x to 0 to 12 places, or [events.ErrRange].
func (x Real) Round(places int, rounding events.Rounding) (events.Decimal, error) {
	coefficient, fits := x.toPlaces(places, rounding)
	if !fits {
		return events.Decimal{}, events.ErrRange
	}
	return exact(x.sign(), coefficient, places)
}

// toPlaces returns |x| × 10^places as a whole number, unless x is too large for the ledger.
func (x Real) toPlaces(places int, rounding events.Rounding) (whole uint128, fits bool) {
	if x.flags&impossible != 0 || places < 0 || places > events.MaxPlaces {
		return whole, false
	}
	if x.coefficient.isZero() {
		return whole, true
	}
	x = rounded(0, x.coefficient.widen(), int(x.exponent), settledDigits)
	if x.coefficient.digits()+int(x.exponent) > maxWholeDigits {
		return whole, false
	}
	shift := int(x.exponent) + places
	if shift >= 0 {
		return x.coefficient.shifted(shift).narrow(), true
	}
	kept, dropped := x.coefficient.widen().cut(min(-shift, settledDigits+1))
	if rounding == events.HalfUp && dropped >= exactlyHalf ||
		rounding == events.HalfEven && dropped.roundsUpToEven(kept.w0) ||
		rounding == events.Up && dropped != nothing {
		return kept.narrow().next(), true
	}
	return kept.narrow(), true
}

// exact returns ± coefficient / 10^places as a ledger number, or [events.ErrRange].
func exact(sign flags, coefficient uint128, places int) (events.Decimal, error) {
	var buffer [64]byte
	number, err := events.ParseDecimal(string(coefficient.appendFixed(buffer[:0], places)))
	if sign == negative {
		number = number.Neg()
	}
	return number, err
}

// appendFixed appends a / 10^places in plain notation.
func (a uint128) appendFixed(text []byte, places int) []byte {
	for range places + 1 - max(a.digits(), 1) {
		text = append(text, '0')
	}
	text = a.appendDigits(text)
	if places > 0 {
		point := len(text) - places
		text = append(text, 0)
		copy(text[point+1:], text[point:])
		text[point] = '.'
	}
	return text
}

func (a uint128) appendDigits(text []byte) []byte {
	if a.high == 0 {
		return strconv.AppendUint(text, a.low, 10)
	}
	upper, lower := a.widen().over(powersOfTen[digitsIn64].w0)
	text = upper.narrow().appendDigits(text)
	for range digitsIn64 - max(uint128{low: lower}.digits(), 1) {
		text = append(text, '0')
	}
	return strconv.AppendUint(text, lower, 10)
}

// Whole returns x as a whole number, or 0 if it is too large for one.
func (x Real) Whole(rounding events.Rounding) int64 {
	whole, fits := x.toPlaces(0, rounding)
	switch {
	case !fits || whole.high != 0:
		return 0
	case x.sign() == negative && whole.low <= 1<<63:
		return -int64(whole.low)
	case whole.low < 1<<63:
		return int64(whole.low)
	default:
		return 0
	}
}

// Share returns (a × b) / (c × d) cut to the given places, with no rounding on
// the way.
func Share(a, b, c, d Real, places int) (events.Decimal, error) {
	if places < 0 || places > events.MaxPlaces {
		return events.Decimal{}, events.ErrRange
	}
	dividend := a.coefficient.times(b.coefficient)
	divisor := c.coefficient.times(d.coefficient)
	shift := int(a.exponent+b.exponent-c.exponent-d.exponent) + places
	dividendDigits := dividend.digits() + max(shift, 0)
	divisorDigits := divisor.digits() + max(-shift, 0)
	fits := dividendDigits <= digitsIn256 && divisorDigits <= digitsIn128 && dividendDigits-divisorDigits < digitsIn128
	if !fits || !ordinary(a, b) || !ordinary(c, d) || divisor == (uint256{}) {
		return wideShare(a, b, c, d, places)
	}
	quotient, _ := dividend.shifted(max(shift, 0)).divide(divisor.shifted(max(-shift, 0)).narrow())
	return exact(a.sign()^b.sign()^c.sign()^d.sign(), quotient, places)
}
