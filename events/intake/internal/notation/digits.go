package notation

import "strings"

// Digits are a decimal number of any length.
type Digits struct {
	Negative        bool
	Whole, Fraction string
}

// String writes the number with a point and no separators.
func (d Digits) String() string {
	text := d.Whole
	if text == "" {
		text = "0"
	}
	if d.Fraction != "" {
		text += "." + d.Fraction
	}
	if d.Negative {
		return "-" + text
	}
	return text
}

// Shift multiplies by a power of ten.
func (d Digits) Shift(exponent int) Digits {
	if exponent == 0 {
		return d
	}
	all := d.Whole + d.Fraction
	point := len(d.Whole) + exponent
	all = strings.Repeat("0", max(-point, 0)) + all + strings.Repeat("0", max(point-len(all), 0))
	point = max(point, 0)
	return Digits{d.Negative, all[:point], all[point:]}
}

// Places returns the fewest decimal places that write the number.
func (d Digits) Places() int { return len(strings.TrimRight(d.Fraction, "0")) }

// significant counts the digits from the first to the last that isn't zero.
func (d Digits) significant() int { return len(strings.Trim(d.Whole+d.Fraction, "0")) }

// Round rounds half up, and drops the fraction's trailing zeros.
func (d Digits) Round(places int) Digits {
	if places >= len(d.Fraction) {
		return d
	}
	kept := []byte("0" + d.Whole + d.Fraction[:places])
	for i, carry := len(kept)-1, d.Fraction[places] >= '5'; carry; i-- {
		carry = kept[i] == '9'
		if carry {
			kept[i] = '0'
		} else {
			kept[i]++
		}
	}
	point := len(kept) - places
	return Digits{d.Negative, strings.TrimLeft(string(kept[:point]), "0"), strings.TrimRight(string(kept[point:]), "0")}
}

// FloatDigits is how many significant digits survive in a spreadsheet.
const FloatDigits = 15

// AsShown drops the places that a spreadsheet stores but never shows.
func (d Digits) AsShown() Digits {
	all := d.Whole + d.Fraction
	leadingZeros := len(all) - len(strings.TrimLeft(all, "0"))
	return d.Round(max(leadingZeros+FloatDigits-len(d.Whole), 0))
}

// WithoutNoise returns the number that a float stood for, if d is a float
// printed in full and that number has no more than the given places. Anything
// else comes back as it is, for real extra places must be refused.
func (d Digits) WithoutNoise(places int) Digits {
	if d.Places() <= places {
		return d
	}
	// Storing a decimal errs in the sixteenth digit: 1234.5600000000001.
	shown := d.AsShown()
	if d.significant() > FloatDigits && shown.Places() <= places && shown.significant() <= FloatDigits-2 {
		return shown
	}
	// A subtraction moves that error forward: 1.09999999997672.
	extra := d.Fraction[places:]
	if d.significant() >= FloatDigits-1 && (strings.HasPrefix(extra, "000000") || strings.HasPrefix(extra, "999999")) {
		return d.Round(places)
	}
	return d
}
