package events

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math/big"
	"math/bits"
)

// Rounding says where a dropped remainder goes. Every mode is symmetric about
// zero.
type Rounding string

// The rounding modes. A fund may publish with any but Up.
const (
	HalfUp   Rounding = "half-up"
	HalfEven Rounding = "half-even"
	Down     Rounding = "down"
	Up       Rounding = "up"
)

// carries reports whether a non-zero remainder raises the last digit.
// versusHalf compares the remainder with half of that digit.
func (r Rounding) carries(versusHalf int, odd bool) bool {
	switch r {
	case Up:
		return true
	case HalfUp:
		return versusHalf >= 0
	case HalfEven:
		return versusHalf > 0 || versusHalf == 0 && odd
	default:
		return false
	}
}

var errConversion = errors.New("a conversion needs a positive unit value and 0 to 12 places")

// UnitsFor returns amount / value, rounded once, exactly, to the given places.
func UnitsFor(amount Money, value UnitValue, places int, rounding Rounding) (Units, error) {
	if value.Sign() <= 0 || places < 0 || places > MaxPlaces {
		return Units{}, errConversion
	}
	// Nearly every order fits in machine words, and a replay deals millions.
	high, low := bits.Mul64(amount.low, pow10[places])
	if amount.high == 0 && value.high == 0 && high < value.low/2 {
		quotient, remainder := bits.Div64(high, low, value.low)
		if remainder != 0 && rounding.carries(Units{low: remainder}.Cmp(Units{low: value.low - remainder}), quotient&1 == 1) {
			quotient++
		}
		high, low = bits.Mul64(quotient, pow10[MaxPlaces-places])
		return Units{int64(high), low, uint8(places), true}, nil
	}
	dividend := amount.magnitude()
	return divide[units](dividend.Mul(dividend, bigPow10(places)), value.magnitude(), amount.high < 0, places, rounding)
}

// MoneyFor returns count × value, rounded once, exactly, to the given places.
func MoneyFor(count Units, value UnitValue, places int, rounding Rounding) (Money, error) {
	if value.Sign() <= 0 || places < 0 || places > MaxPlaces {
		return Money{}, errConversion
	}
	if count.high == 0 && value.high == 0 {
		high, low := bits.Mul64(count.low, value.low)
		// The product has 24 places. Dividing in two steps, by 10^12 and then down to the
		// places wanted, keeps each remainder within a machine word.
		const unit = 1e12
		middle, rest := bits.Div64(high%unit, low, unit)
		if step := pow10[MaxPlaces-places]; high/unit < step/2 {
			quotient, remainder := bits.Div64(high/unit, middle, step)
			if remainder|rest != 0 && rounding.carries(cmp.Or(cmp.Compare(2*remainder, step), cmp.Compare(rest, 0)), quotient&1 == 1) {
				quotient++
			}
			high, low = bits.Mul64(quotient, step)
			return Money{int64(high), low, uint8(places), true}, nil
		}
	}
	product := count.magnitude()
	divisor := bigPow10(MaxPlaces)
	product.Mul(product, value.magnitude())
	return divide[money](product, divisor.Mul(divisor, bigPow10(MaxPlaces-places)), count.high < 0, places, rounding)
}

var resultLimit = new(big.Int).Exp(big.NewInt(10), big.NewInt(maxResultDigits+MaxPlaces), nil)

// divide returns the number whose digits, to the given places, are the rounded
// quotient.
func divide[Kind any](dividend, divisor *big.Int, negative bool, places int, rounding Rounding) (Number[Kind], error) {
	quotient, remainder := dividend.QuoRem(dividend, divisor, new(big.Int))
	if remainder.Sign() != 0 && rounding.carries(remainder.Lsh(remainder, 1).Cmp(divisor), quotient.Bit(0) == 1) {
		quotient.Add(quotient, big.NewInt(1))
	}
	if quotient.Mul(quotient, bigPow10(MaxPlaces-places)).Cmp(resultLimit) >= 0 {
		return Number[Kind]{}, ErrRange
	}
	var raw [16]byte
	quotient.FillBytes(raw[:])
	n := Number[Kind]{int64(binary.BigEndian.Uint64(raw[:8])), binary.BigEndian.Uint64(raw[8:]), uint8(places), true}
	if negative {
		n = n.Neg()
	}
	return n, nil
}

func (n Number[Kind]) magnitude() *big.Int {
	var raw [16]byte
	n = n.Abs()
	binary.BigEndian.PutUint64(raw[:8], uint64(n.high))
	binary.BigEndian.PutUint64(raw[8:], n.low)
	return new(big.Int).SetBytes(raw[:])
}

func bigPow10(exponent int) *big.Int { return new(big.Int).SetUint64(pow10[exponent]) }
