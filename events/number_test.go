package events

import (
	"errors"
	"math/big"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// digits favours the runs of 0, 5 and 9 at which carries and ties happen.
func digits(fewest, most int) *rapid.Generator[string] {
	return rapid.StringOfN(rapid.RuneFrom([]rune("095123456789")), fewest, most, -1)
}

// numerals are numbers of any size that can be parsed, written as they print.
var numerals = rapid.Custom(func(t *rapid.T) string {
	whole := rapid.IntRange(0, maxResultDigits).Draw(t, "whole")
	places := rapid.IntRange(0, MaxPlaces).Draw(t, "places")
	text := strings.TrimLeft(digits(whole, whole).Draw(t, "digits"), "0")
	if text == "" {
		text = "0"
	}
	if places > 0 {
		text += "." + digits(places, places).Draw(t, "fraction")
	}
	if strings.Trim(text, "0.") != "" && rapid.Bool().Draw(t, "negative") {
		return "-" + text
	}
	return text
})

func number(text string) Decimal {
	n, err := ParseDecimal(text)
	if err != nil {
		panic(text + ": " + err.Error())
	}
	return n
}

func fraction(text string) *big.Rat {
	value, ok := new(big.Rat).SetString(text)
	if !ok {
		panic(text + " is not a number")
	}
	return value
}

func TestParseDecimal(t *testing.T) {
	for text, want := range map[string]string{
		"+1.50": "1.50", "-0.00": "0.00", ".5": "0.5", "5.": "5", "007": "7",
		"1.5000000000000000": "1.500000000000", strings.Repeat("0", 40) + "1": "1",
		"18446744.073709551616": "18446744.073709551616", // 2^64, as it is held
	} {
		if got, err := ParseDecimal(text); err != nil || got.String() != want {
			t.Errorf("%q gives %v, %v; want %s", text, got, err, want)
		}
	}
	for want, texts := range map[error][]string{
		errNotNumber: {"", "-", ".", "--1", "1e3", "NaN", "inf", "1,000", " 1", "1.2.3", "0x10", "١"},
		errPlaces:    {"0.0000000000001"},
		ErrRange:     {"100000000000000000000", "-340282366920938463463374607431768211457"},
	} {
		for _, text := range texts {
			if got, err := ParseDecimal(text); !errors.Is(err, want) {
				t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
			}
		}
	}
}

func TestZeroNumberIsNotGiven(t *testing.T) {
	var none Money
	if none.Given() || none.String() != "" || !number("0").Given() || none.Show(2).String() != "0.00" {
		t.Error("an empty field and a posted 0 must differ")
	}
}

func TestNumberPrintsAsParsed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := numerals.Draw(t, "text")
		places := rapid.IntRange(0, MaxPlaces).Draw(t, "places")
		n := number(text)
		if n.String() != text {
			t.Fatalf("%s prints as %v", text, n)
		}
		_, decimals, _ := strings.Cut(text, ".")
		needed := len(strings.TrimRight(decimals, "0"))
		if want := fraction(text).FloatString(max(places, needed)); n.Places() != needed || n.Show(places).String() != want {
			t.Fatalf("%s needs %d places and shows as %v; want %d and %s", text, n.Places(), n.Show(places), needed, want)
		}
	})
}

func TestNumberArithmeticIsExact(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		a := numerals.Draw(t, "a")
		b := numerals.Draw(t, "b")
		x := fraction(a)
		y := fraction(b)
		for name, pair := range map[string]struct {
			got  Decimal
			want *big.Rat
		}{
			"a + b": {number(a).Add(number(b)), new(big.Rat).Add(x, y)},
			"a - b": {number(a).Sub(number(b)), new(big.Rat).Sub(x, y)},
			"-a":    {number(a).Neg(), new(big.Rat).Neg(x)},
			"|a|":   {number(a).Abs(), new(big.Rat).Abs(x)},
		} {
			if fraction(pair.got.String()).Cmp(pair.want) != 0 || pair.got.Sign() != pair.want.Sign() {
				t.Fatalf("%s is %v, want %s", name, pair.got, pair.want.FloatString(MaxPlaces))
			}
		}
		if got := number(a).Cmp(number(b)); got != x.Cmp(y) {
			t.Fatalf("Cmp is %d", got)
		}
	})
}

func TestSumPanicsRatherThanWraps(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("a sum passed 2^127 without a panic")
		}
	}()
	n := number("99999999999999999999")
	for range 30 {
		n = n.Add(n)
	}
}

func FuzzParseDecimal(f *testing.F) {
	for _, seed := range []string{"-1234.50", "+.5", "99999999999999999999.999999999999", "1e9", "0.0000000000010"} {
		f.Add(seed)
	}
	grammar := regexp.MustCompile(`^[-+]?0*[0-9]{0,20}(\.[0-9]{0,12}0*)?$`)
	f.Fuzz(func(t *testing.T, text string) {
		n, err := ParseDecimal(text)
		if valid := grammar.MatchString(text) && strings.ContainsAny(text, "0123456789"); valid != (err == nil) {
			t.Fatalf("%q gives the error %v", text, err)
		}
		if err == nil && (fraction(n.String()).Cmp(fraction(text)) != 0 || number(n.String()) != n) {
			t.Fatalf("%q is read as %v", text, n)
		}
	})
}
