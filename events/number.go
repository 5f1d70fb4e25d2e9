package events

import (
	"cmp"
	"errors"
	"math/bits"
	"strconv"
	"strings"
)

// A Number is an exact decimal of up to [MaxPlaces] places. Its kind keeps
// dollars from being added to units; a conversion such as Money(d) changes it.
//
// The zero value counts as 0 but is "not given", and prints as nothing. A
// number remembers how many places it shows, so compare with Cmp, not ==.
type Number[Kind any] struct {
	// The value times 10^MaxPlaces, as a 128-bit two's complement integer.
	high   int64
	low    uint64
	places uint8
	given  bool
}

type (
	money     struct{}
	units     struct{}
	unitValue struct{}
	plain     struct{}
)

type (
	// Money is an amount in the plan's currency.
	Money = Number[money]
	// Units is a count of a fund's units.
	Units = Number[units]
	// UnitValue is the published worth of one unit.
	UnitValue = Number[unitValue]
	// Decimal is a number without a dimension: a rate, ratio or index level.
	Decimal = Number[plain]
)

// ErrRange reports a number too large to be carried exactly.
var ErrRange = errors.New("too large")

var (
	errNotNumber = errors.New("not a number")
	errPlaces    = errors.New("more than 12 decimal places")
)

// Results stop well short of 128 bits, which leaves room for their sums.
const maxResultDigits = 20

var pow10 = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// ParseMoney reads an amount such as "-1234.50".
func ParseMoney(text string) (Money, error) { return parseNumber[money](text) }

// ParseUnits reads a count of units such as "12.345678".
func ParseUnits(text string) (Units, error) { return parseNumber[units](text) }

// ParseDecimal reads an optional sign, digits and an optional fraction.
func ParseDecimal(text string) (Decimal, error) { return parseNumber[plain](text) }

func parseNumber[Kind any](text string) (Number[Kind], error) {
	if n, short := parseShort[Kind](text); short {
		return n, nil
	}
	return parseLong[Kind](text)
}

// parseShort reads an unsigned number whose digits fit a machine word, as nearly all do.
func parseShort[Kind any](text string) (n Number[Kind], short bool) {
	if len(text) > 18 {
		return n, false
	}
	digits := uint64(0)
	places := 0
	for i := range len(text) {
		if digit := text[i] - '0'; digit <= 9 {
			digits = digits*10 + uint64(digit)
			continue
		}
		if text[i] != '.' || places != 0 {
			return n, false
		}
		places = len(text) - 1 - i
		if places == 0 || places > MaxPlaces {
			return n, false
		}
	}
	high, low := bits.Mul64(digits, pow10[MaxPlaces-places])
	return Number[Kind]{int64(high), low, uint8(places), true}, text != ""
}

func parseLong[Kind any](text string) (Number[Kind], error) {
	var n Number[Kind]
	negative := false
	if text != "" && (text[0] == '-' || text[0] == '+') {
		negative = text[0] == '-'
		text = text[1:]
	}
	whole, fraction, _ := strings.Cut(text, ".")
	if len(whole)+len(fraction) == 0 || !allDigits(whole) || !allDigits(fraction) {
		return n, errNotNumber
	}
	if len(fraction) > MaxPlaces {
		if strings.TrimRight(fraction[MaxPlaces:], "0") != "" {
			return n, errPlaces
		}
		fraction = fraction[:MaxPlaces]
	}
	if len(whole) > maxResultDigits {
		whole = strings.TrimLeft(whole, "0")
		if len(whole) > maxResultDigits {
			return n, ErrRange
		}
	}
	var high, low uint64
	for _, digits := range [...]string{whole, fraction} {
		for i := range len(digits) {
			high, low = multiplyAdd(high, low, 10, uint64(digits[i]-'0'))
		}
	}
	high, low = multiplyAdd(high, low, pow10[MaxPlaces-len(fraction)], 0)
	n = Number[Kind]{int64(high), low, uint8(len(fraction)), true}
	if negative {
		n = n.Neg()
	}
	return n, nil
}

func allDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return true
}

func multiplyAdd(high, low, factor, addend uint64) (uint64, uint64) {
	over, low := bits.Mul64(low, factor)
	low, carry := bits.Add64(low, addend, 0)
	return high*factor + over + carry, low
}

// Given reports whether n was set, which tells a posted 0 from an empty field.
func (n Number[Kind]) Given() bool { return n.given }

// Add returns n + m. It panics rather than wrap past 10^26, which is a million
// times the largest number that can be parsed.
func (n Number[Kind]) Add(m Number[Kind]) Number[Kind] {
	low, carry := bits.Add64(n.low, m.low, 0)
	high := n.high + m.high + int64(carry)
	if (n.high^high)&(m.high^high) < 0 {
		panic("events: sum overflows")
	}
	return Number[Kind]{high, low, max(n.places, m.places), true}
}

// Sub returns n − m.
func (n Number[Kind]) Sub(m Number[Kind]) Number[Kind] { return n.Add(m.Neg()) }

// Neg returns −n.
func (n Number[Kind]) Neg() Number[Kind] {
	low, borrow := bits.Sub64(0, n.low, 0)
	n.high = -n.high - int64(borrow)
	n.low = low
	return n
}

// Abs returns n without its sign.
func (n Number[Kind]) Abs() Number[Kind] {
	if n.high < 0 {
		return n.Neg()
	}
	return n
}

// Sign returns −1, 0 or +1.
func (n Number[Kind]) Sign() int {
	switch {
	case n.high < 0:
		return -1
	case n.high == 0 && n.low == 0:
		return 0
	default:
		return 1
	}
}

// Cmp returns −1, 0 or +1 as n is below, equal to or above m.
func (n Number[Kind]) Cmp(m Number[Kind]) int {
	if n.high != m.high {
		return cmp.Compare(n.high, m.high)
	}
	return cmp.Compare(n.low, m.low)
}

// Places returns the fewest decimal places that write n exactly.
func (n Number[Kind]) Places() int {
	if n.places == 0 { // a number never shows fewer places than it needs
		return 0
	}
	_, _, fraction := n.split()
	if fraction == 0 {
		return 0
	}
	places := int(n.places)
	for fraction /= pow10[MaxPlaces-places]; fraction%10 == 0; fraction /= 10 {
		places--
	}
	return places
}

// Show returns the same value, printing with the given places, or with more
// if it needs them. It never rounds.
func (n Number[Kind]) Show(places int) Number[Kind] {
	if places < int(n.places) {
		places = max(places, n.Places())
	}
	n.places = uint8(min(places, MaxPlaces))
	n.given = true
	return n
}

// split returns |n| as upper × 10^18 + lower + fraction / 10^MaxPlaces.
func (n Number[Kind]) split() (upper, lower, fraction uint64) {
	const one = 1e12
	const half = 1e18
	n = n.Abs()
	if n.high == 0 {
		return 0, n.low / one, n.low % one
	}
	whole, fraction := bits.Div64(uint64(n.high)%one, n.low, one)
	upper, lower = bits.Div64(uint64(n.high)/one, whole, half)
	return upper, lower, fraction
}

// postable reports whether n has at most MaxWholeDigits before the point.
func (n Number[Kind]) postable() bool {
	upper, lower, _ := n.split()
	return upper == 0 && lower < pow10[MaxWholeDigits]
}

// AppendText appends n in plain decimal notation. It never fails.
func (n Number[Kind]) AppendText(text []byte) ([]byte, error) { return n.append(text), nil }

func (n Number[Kind]) append(text []byte) []byte {
	if !n.given {
		return text
	}
	if n.high < 0 {
		text = append(text, '-')
	}
	upper, lower, fraction := n.split()
	if upper > 0 {
		text = appendPadded(strconv.AppendUint(text, upper, 10), lower, 18)
	} else {
		text = strconv.AppendUint(text, lower, 10)
	}
	if n.places == 0 {
		return text
	}
	return appendPadded(append(text, '.'), fraction/pow10[MaxPlaces-n.places], int(n.places))
}

func appendPadded(text []byte, value uint64, width int) []byte {
	for ; width > 1 && value < pow10[width-1]; width-- {
		text = append(text, '0')
	}
	return strconv.AppendUint(text, value, 10)
}

func (n Number[Kind]) String() string { return string(n.append(make([]byte, 0, 48))) }

// MarshalText makes a number a string in JSON, where no float can round it.
func (n Number[Kind]) MarshalText() ([]byte, error) { return n.append(nil), nil }

// UnmarshalText reads what MarshalText wrote.
func (n *Number[Kind]) UnmarshalText(text []byte) (err error) {
	*n = Number[Kind]{}
	if len(text) > 0 {
		*n, err = parseNumber[Kind](string(text))
	}
	return err
}
