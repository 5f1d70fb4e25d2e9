package precise

import (
	"fmt"

	"github.com/cockroachdb/apd/v3"
)

func (x Real) String() string { return x.decimal().Text('f') }

// Digits returns all that x holds, for [Parse]. With reduced, equal values give equal texts.
func (x Real) Digits(reduced bool) string {
	if x.flags&given == 0 || reduced && x.Sign() == 0 {
		return ""
	}
	value := x.decimal()
	if reduced {
		value.Reduce(value)
	}
	return value.Text('e')
}

// Parse reads what [Real.Digits] wrote.
func Parse(digits string) (Real, error) {
	if digits == "" {
		return Real{}, nil
	}
	value, _, err := apd.NewFromString(digits)
	if err != nil {
		return Real{}, err
	}
	x := fromDecimal(value)
	if x == nan && value.Form != apd.NaN {
		return Real{}, fmt.Errorf("%q has more digits than are carried", digits)
	}
	return x, nil
}

// MarshalText writes every digit.
func (x Real) MarshalText() ([]byte, error) { return []byte(x.Digits(false)), nil }

// UnmarshalText reads what [Real.MarshalText] wrote.
func (x *Real) UnmarshalText(digits []byte) (err error) {
	*x, err = Parse(string(digits))
	return err
}
