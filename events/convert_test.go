package events

import (
	"errors"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"
	"pgregory.net/rapid"
)

// byAPD works an operation to 120 digits, far past any tie, and rounds it. It
// returns "" for a result of more than 20 whole digits.
func byAPD(t *rapid.T, operation func(*apd.Context, *apd.Decimal, *apd.Decimal, *apd.Decimal) (apd.Condition, error), a, b string, places int, rounding Rounding) string {
	must := func(_ apd.Condition, err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	parse := func(text string) *apd.Decimal {
		d, condition, err := apd.NewFromString(text)
		must(condition, err)
		return d
	}
	context := apd.BaseContext.WithPrecision(120)
	result := new(apd.Decimal)
	context.Rounding = map[Rounding]apd.Rounder{HalfUp: apd.RoundHalfUp, HalfEven: apd.RoundHalfEven, Down: apd.RoundDown, Up: apd.RoundUp}[rounding]
	must(operation(context, result, parse(a), parse(b)))
	// Quantize takes a tiny number to 0 in every mode, so round it 2 further from 0.
	offset := apd.New(2*int64(result.Sign()), 0)
	must(context.Add(result, result, offset))
	must(context.Quantize(result, result, int32(-places)))
	must(context.Sub(result, result, offset))
	result.Negative = result.Sign() < 0
	text := result.Text('f')
	if whole, _, _ := strings.Cut(strings.TrimPrefix(text, "-"), "."); len(whole) > maxResultDigits {
		return ""
	}
	return text
}

func TestConversionsEqualAPD(t *testing.T) {
	// Short divisors of powers of ten make exact ties.
	values := rapid.OneOf(numerals, rapid.SampledFrom([]string{"2", "0.8", "0.5", "40", "18446744.073709551615", "0.000000000001"})).
		Filter(func(text string) bool { return number(text).Sign() > 0 })
	rapid.Check(t, func(t *rapid.T) {
		a := numerals.Draw(t, "a")
		value := values.Draw(t, "value")
		places := rapid.IntRange(0, MaxPlaces).Draw(t, "places")
		rounding := rapid.SampledFrom([]Rounding{HalfUp, HalfEven, Down, Up}).Draw(t, "rounding")
		units, err := UnitsFor(Money(number(a)), UnitValue(number(value)), places, rounding)
		if want := byAPD(t, (*apd.Context).Quo, a, value, places, rounding); units.String() != want || errors.Is(err, ErrRange) != (want == "") {
			t.Fatalf("UnitsFor gives %v, %v; apd gives %q", units, err, want)
		}
		money, err := MoneyFor(Units(number(a)), UnitValue(number(value)), places, rounding)
		if want := byAPD(t, (*apd.Context).Mul, a, value, places, rounding); money.String() != want || errors.Is(err, ErrRange) != (want == "") {
			t.Fatalf("MoneyFor gives %v, %v; apd gives %q", money, err, want)
		}
	})
}

func TestTiesAndTinyRemainders(t *testing.T) {
	for _, c := range []struct{ amount, value, halfUp, halfEven, down, up string }{
		{"1", "8", "0.13", "0.12", "0.12", "0.13"},
		{"3", "8", "0.38", "0.38", "0.37", "0.38"},
		{"-1", "8", "-0.13", "-0.12", "-0.12", "-0.13"},
		{"0.0009", "1", "0.00", "0.00", "0.00", "0.01"},
		{"100000001", "8", "12500000.13", "12500000.12", "12500000.12", "12500000.13"}, // past one word
	} {
		for rounding, want := range map[Rounding]string{HalfUp: c.halfUp, HalfEven: c.halfEven, Down: c.down, Up: c.up} {
			if got, err := UnitsFor(Money(number(c.amount)), UnitValue(number(c.value)), 2, rounding); err != nil || got.String() != want {
				t.Errorf("%s / %s rounded %s is %v, %v; want %s", c.amount, c.value, rounding, got, err, want)
			}
		}
	}
}

func TestConversionsNeedAPositiveValue(t *testing.T) {
	for _, value := range []string{"0", "-1"} {
		_, buying := UnitsFor(Money(number("1")), UnitValue(number(value)), 2, Down)
		_, selling := MoneyFor(Units(number("1")), UnitValue(number(value)), 2, Down)
		if buying == nil || selling == nil {
			t.Errorf("at %s the errors are %v and %v", value, buying, selling)
		}
	}
}
