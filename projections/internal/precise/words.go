package precise

import "math/bits"

// The most digits that always fit in one, two and four machine words.
const (
	digitsIn64  = 19
	digitsIn128 = 38
	digitsIn256 = 76 // with room for a sum
)

// A uint128 is a coefficient.
type uint128 struct{ high, low uint64 }

// A uint256 is a result before it is rounded. Its lowest word is w0.
type uint256 struct{ w3, w2, w1, w0 uint64 }

// powersOfTen holds every one that fits.
var powersOfTen = func() (powers [digitsIn256 + 2]uint256) {
	powers[0].w0 = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = powers[i-1].times(10)
	}
	return powers
}()

func (a uint128) isZero() bool { return a.high|a.low == 0 }

func (a uint128) widen() uint256 { return uint256{w1: a.high, w0: a.low} }

func (a uint128) less(b uint128) bool {
	_, borrow := bits.Sub64(a.low, b.low, 0)
	_, borrow = bits.Sub64(a.high, b.high, borrow)
	return borrow != 0
}

func (a uint128) next() uint128 {
	low, carry := bits.Add64(a.low, 1, 0)
	return uint128{a.high + carry, low}
}

// withDigit returns 10a + digit, which must fit.
func (a uint128) withDigit(digit byte) uint128 {
	over, low := bits.Mul64(a.low, 10)
	low, carry := bits.Add64(low, uint64(digit), 0)
	return uint128{a.high*10 + over + carry, low}
}

func (a uint128) minus(b uint128) uint128 {
	low, borrow := bits.Sub64(a.low, b.low, 0)
	return uint128{a.high - b.high - borrow, low}
}

// digitsAtLeast returns the decimal digits in a number of so many bits, or one fewer.
// 1233/4096 is just under log₁₀ 2.
func digitsAtLeast(bitCount int) int { return bitCount * 1233 >> 12 }

// digits returns the number of decimal digits in a. Zero has none.
func (a uint128) digits() int {
	bitCount := bits.Len64(a.low)
	if a.high != 0 {
		bitCount = 64 + bits.Len64(a.high)
	}
	count := digitsAtLeast(bitCount)
	if a.less(powersOfTen[count].narrow()) {
		return count
	}
	return count + 1
}

// times returns the whole product.
func (a uint128) times(b uint128) uint256 {
	w1, w0 := bits.Mul64(a.low, b.low)
	w3, w2 := bits.Mul64(a.high, b.high)
	firstHigh, firstLow := bits.Mul64(a.high, b.low)
	secondHigh, secondLow := bits.Mul64(a.low, b.high)
	w1, carry := bits.Add64(w1, firstLow, 0)
	w2, carry = bits.Add64(w2, firstHigh, carry)
	w3, _ = bits.Add64(w3, 0, carry)
	w1, carry = bits.Add64(w1, secondLow, 0)
	w2, carry = bits.Add64(w2, secondHigh, carry)
	w3, _ = bits.Add64(w3, 0, carry)
	return uint256{w3, w2, w1, w0}
}

// shifted returns a × 10^places, which must fit.
func (a uint128) shifted(places int) uint256 {
	if places <= digitsIn128 {
		return a.times(powersOfTen[places].narrow())
	}
	return a.times(powersOfTen[digitsIn128].narrow()).shifted(places - digitsIn128)
}

// compareShifted compares a × 10^places with b. Negative places scale b instead.
func compareShifted(a uint128, places int, b uint128) int {
	if places < 0 {
		return a.widen().compare(b.shifted(-places))
	}
	return a.shifted(places).compare(b.widen())
}

func (a uint256) fits128() bool { return a.w3|a.w2 == 0 }

// narrow returns the lower half.
func (a uint256) narrow() uint128 { return uint128{a.w1, a.w0} }

func (a uint256) less(b uint256) bool {
	_, borrow := bits.Sub64(a.w0, b.w0, 0)
	_, borrow = bits.Sub64(a.w1, b.w1, borrow)
	_, borrow = bits.Sub64(a.w2, b.w2, borrow)
	_, borrow = bits.Sub64(a.w3, b.w3, borrow)
	return borrow != 0
}

func (a uint256) compare(b uint256) int {
	switch {
	case a == b:
		return 0
	case a.less(b):
		return -1
	default:
		return 1
	}
}

// digits returns the number of decimal digits in a. Zero has none.
func (a uint256) digits() int {
	var bitCount int
	switch {
	case a.w3 != 0:
		bitCount = 192 + bits.Len64(a.w3)
	case a.w2 != 0:
		bitCount = 128 + bits.Len64(a.w2)
	default:
		return a.narrow().digits()
	}
	count := digitsAtLeast(bitCount)
	if a.less(powersOfTen[count]) {
		return count
	}
	return count + 1
}

func (a uint256) plus(b uint256) uint256 {
	w0, carry := bits.Add64(a.w0, b.w0, 0)
	w1, carry := bits.Add64(a.w1, b.w1, carry)
	w2, carry := bits.Add64(a.w2, b.w2, carry)
	w3, _ := bits.Add64(a.w3, b.w3, carry)
	return uint256{w3, w2, w1, w0}
}

func (a uint256) minus(b uint256) uint256 {
	w0, borrow := bits.Sub64(a.w0, b.w0, 0)
	w1, borrow := bits.Sub64(a.w1, b.w1, borrow)
	w2, borrow := bits.Sub64(a.w2, b.w2, borrow)
	w3, _ := bits.Sub64(a.w3, b.w3, borrow)
	return uint256{w3, w2, w1, w0}
}

// times returns a × factor, which must fit.
func (a uint256) times(factor uint64) uint256 {
	over0, w0 := bits.Mul64(a.w0, factor)
	over1, w1 := bits.Mul64(a.w1, factor)
	over2, w2 := bits.Mul64(a.w2, factor)
	w1, carry := bits.Add64(w1, over0, 0)
	w2, carry = bits.Add64(w2, over1, carry)
	return uint256{a.w3*factor + over2 + carry, w2, w1, w0}
}

// shifted returns a × 10^places, which must fit.
func (a uint256) shifted(places int) uint256 {
	for ; places > digitsIn64; places -= digitsIn64 {
		a = a.times(powersOfTen[digitsIn64].w0)
	}
	return a.times(powersOfTen[places].w0)
}

// over returns the quotient and the remainder. It skips the words that need no division.
func (a uint256) over(divisor uint64) (quotient uint256, remainder uint64) {
	switch {
	case a.w3 != 0:
		remainder = a.w3
		if remainder >= divisor {
			quotient.w3, remainder = bits.Div64(0, a.w3, divisor)
		}
		quotient.w2, remainder = bits.Div64(remainder, a.w2, divisor)
		quotient.w1, remainder = bits.Div64(remainder, a.w1, divisor)
	case a.w2 != 0:
		remainder = a.w2
		if remainder >= divisor {
			quotient.w2, remainder = bits.Div64(0, a.w2, divisor)
		}
		quotient.w1, remainder = bits.Div64(remainder, a.w1, divisor)
	case a.w1 >= divisor:
		quotient.w1, remainder = bits.Div64(0, a.w1, divisor)
	default:
		remainder = a.w1
	}
	quotient.w0, remainder = bits.Div64(remainder, a.w0, divisor)
	return quotient, remainder
}

// A rest says how much was dropped from a number, against half of its last digit.
type rest uint8

const (
	nothing rest = iota
	belowHalf
	exactlyHalf
	aboveHalf
)

// roundsUpToEven reports whether rounding half to even raises a number with this last word.
func (r rest) roundsUpToEven(last uint64) bool { return r+rest(last&1) > exactlyHalf }

// cut drops one or more of the last digits of a.
func (a uint256) cut(places int) (uint256, rest) {
	var lower uint64 // not zero if anything is dropped below the last remainder
	for ; places > digitsIn64; places -= digitsIn64 {
		var remainder uint64
		a, remainder = a.over(powersOfTen[digitsIn64].w0)
		lower |= remainder
	}
	unit := powersOfTen[places].w0
	a, remainder := a.over(unit)
	var dropped rest
	if remainder >= unit/2 {
		dropped = exactlyHalf
		remainder -= unit / 2
	}
	if remainder|lower != 0 {
		dropped++
	}
	return a, dropped
}

// divide returns the quotient, which must fit, and the remainder. It is Knuth's algorithm D
// (The Art of Computer Programming, section 4.3.1) for a divisor of two words.
func (a uint256) divide(divisor uint128) (quotient, remainder uint128) {
	if divisor.high == 0 {
		whole, left := a.over(divisor.low)
		return whole.narrow(), uint128{low: left}
	}
	// With the divisor's top bit set, each word of the quotient can be estimated to within 2.
	up := uint(bits.LeadingZeros64(divisor.high))
	down := 64 - up
	divisor = uint128{divisor.high<<up | divisor.low>>down, divisor.low << up}
	remainder = uint128{a.w3<<up | a.w2>>down, a.w2<<up | a.w1>>down}
	quotient.high, remainder = divideStep(remainder, a.w1<<up|a.w0>>down, divisor)
	quotient.low, remainder = divideStep(remainder, a.w0<<up, divisor)
	return quotient, uint128{remainder.high >> up, remainder.low>>up | remainder.high<<down}
}

// divideStep divides upper × 2^64 + next by a divisor that exceeds upper and has its top bit set.
func divideStep(upper uint128, next uint64, divisor uint128) (quotient uint64, remainder uint128) {
	quotient = 1<<64 - 1
	if upper.high < divisor.high {
		quotient, _ = bits.Div64(upper.high, upper.low, divisor.high)
	}
	left := uint256{0, upper.high, upper.low, next}.minus(divisor.widen().times(quotient))
	for left.w3 != 0 { // below zero, so the estimate was too large
		quotient--
		left = left.plus(divisor.widen())
	}
	return quotient, left.narrow()
}
