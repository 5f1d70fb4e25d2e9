package precise

// Add returns x + y.
func (x Real) Add(y Real) Real {
	if !ordinary(x, y) {
		return fromDecimal(apply(carried.Add, x.decimal(), y.decimal()))
	}
	return sum(x, y)
}

// Sub returns x − y.
func (x Real) Sub(y Real) Real {
	if !ordinary(x, y) {
		return fromDecimal(apply(carried.Sub, x.decimal(), y.decimal()))
	}
	y.flags ^= negative
	return sum(x, y)
}

// sum lines the coefficients up at the lower exponent, and adds them.
func sum(x, y Real) Real {
	if x.exponent < y.exponent {
		x, y = y, x
	}
	exponent := int(y.exponent)
	first := x.coefficient.widen()
	second := y.coefficient.widen()
	if shift := int(x.exponent) - exponent; shift > 0 && !x.coefficient.isZero() {
		if excess := x.coefficient.digits() + shift - digitsIn256; excess > 0 {
			// The end of y lies far below the digits that are kept, so it only matters that it
			// is there. An odd last digit stands for it, since that can never make a tie.
			var dropped rest
			second, dropped = second.cut(min(excess, digitsIn256))
			second.w0 |= uint64(min(dropped, 1))
			shift -= excess
			exponent += excess
		}
		first = x.coefficient.shifted(shift)
	}
	switch {
	case x.sign() == y.sign():
		return rounded(x.sign(), first.plus(second), exponent, carriedDigits)
	case first.less(second):
		return rounded(y.sign(), second.minus(first), exponent, carriedDigits)
	case first == second:
		return newReal(0, uint128{}, exponent)
	default:
		return rounded(x.sign(), first.minus(second), exponent, carriedDigits)
	}
}

// Mul returns x × y.
func (x Real) Mul(y Real) Real {
	if !ordinary(x, y) {
		return fromDecimal(apply(carried.Mul, x.decimal(), y.decimal()))
	}
	return rounded(x.sign()^y.sign(), x.coefficient.times(y.coefficient), int(x.exponent+y.exponent), carriedDigits)
}

// Quo returns x / y. Unless it is zero, it shows all 34 digits.
func (x Real) Quo(y Real) Real {
	if !ordinary(x, y) || y.coefficient.isZero() {
		return fromDecimal(apply(carried.Quo, x.decimal(), y.decimal()))
	}
	sign := x.sign() ^ y.sign()
	exponent := int(x.exponent - y.exponent)
	if x.coefficient.isZero() {
		return newReal(sign, uint128{}, exponent)
	}

	// The dividend is shifted so that the whole quotient has exactly the carried digits.
	divisor := y.coefficient
	shift := divisor.digits() - x.coefficient.digits()
	if compareShifted(x.coefficient, shift, divisor) < 0 {
		shift++
	}
	shift += carriedDigits - 1
	if shift < 0 {
		divisor = divisor.shifted(-shift).narrow()
	}
	quotient, remainder := x.coefficient.shifted(max(shift, 0)).divide(divisor)
	lacking := divisor.minus(remainder)
	if lacking.less(remainder) || lacking == remainder && quotient.low&1 == 1 {
		quotient = quotient.next()
	}
	return newReal(sign, quotient, exponent-shift)
}

// rounded returns ± coefficient × 10^exponent to at most so many digits, with halves going to
// the even digit.
func rounded(sign flags, coefficient uint256, exponent, digits int) Real {
	limit := powersOfTen[digits].narrow()
	if coefficient.fits128() && coefficient.narrow().less(limit) {
		return newReal(sign, coefficient.narrow(), exponent)
	}
	excess := coefficient.digits() - digits
	coefficient, dropped := coefficient.cut(excess)
	kept := coefficient.narrow()
	if dropped.roundsUpToEven(kept.low) {
		kept = kept.next()
	}
	if kept == limit {
		kept = powersOfTen[digits-1].narrow()
		excess++
	}
	return newReal(sign, kept, exponent+excess)
}
