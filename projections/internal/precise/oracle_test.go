package precise

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/cockroachdb/apd/v3"

	"github.com/fundledger/fundledger/events"
)

// These tests hold every operation to apd's digits, trailing zeros and signs of zero.

// A pair is one number, read from its text by each side.
type pair struct {
	real   Real
	oracle *apd.Decimal
}

func pairOf(text string) (p pair, ok bool) {
	x, err := Parse(text)
	oracle, _, oracleErr := apd.NewFromString(text)
	return pair{x, oracle}, err == nil && oracleErr == nil
}

var oracleRoundings = map[events.Rounding]apd.Rounder{
	events.HalfUp: apd.RoundHalfUp, events.HalfEven: apd.RoundHalfEven, events.Down: apd.RoundDown,
}

func oracleQuantize(x *apd.Decimal, places int, rounding apd.Rounder) (events.Decimal, error) {
	var result apd.Decimal
	if _, err := newContext(100, rounding).Quantize(&result, x, int32(-places)); err != nil || result.Form != apd.Finite {
		return events.Decimal{}, events.ErrRange
	}
	return events.ParseDecimal(result.Text('f'))
}

func checkArithmetic(t *testing.T, x, y pair) {
	t.Helper()
	context := newContext(34, apd.RoundHalfEven)
	for _, c := range []struct {
		name string
		got  Real
		want *apd.Decimal
	}{
		{"+", x.real.Add(y.real), apply(context.Add, x.oracle, y.oracle)},
		{"−", x.real.Sub(y.real), apply(context.Sub, x.oracle, y.oracle)},
		{"×", x.real.Mul(y.real), apply(context.Mul, x.oracle, y.oracle)},
		{"/", x.real.Quo(y.real), apply(context.Quo, x.oracle, y.oracle)},
		{"negated, beside", x.real.Neg(), apply(context.Sub, apd.New(0, 0), x.oracle)},
		{"without its sign, beside", x.real.Abs(), new(apd.Decimal).Abs(x.oracle)},
	} {
		if got, want := c.got.Digits(false), c.want.Text('e'); got != want || c.got.Sign() != c.want.Sign() {
			t.Fatalf("%v %s %v is %s, want %s", x.oracle, c.name, y.oracle, got, want)
		}
	}
	if got, want := x.real.Cmp(y.real), x.oracle.Cmp(y.oracle); got != want {
		t.Fatalf("%v against %v is %d, want %d", x.oracle, y.oracle, got, want)
	}
}

func checkRounding(t *testing.T, x pair, places int) {
	t.Helper()
	settled := apply(newContext(30, apd.RoundHalfEven).Add, x.oracle, apd.New(0, 0))
	for rounding, rounder := range oracleRoundings {
		got, err := x.real.Round(places, rounding)
		want, wantErr := oracleQuantize(settled, places, rounder)
		if got != want || (err == nil) != (wantErr == nil) {
			t.Fatalf("%v to %d places, %s, is %v, %v; want %v, %v", x.oracle, places, rounding, got, err, want, wantErr)
		}
		checkOf(t, got)

		want, _ = oracleQuantize(settled, 0, rounder)
		whole, err := strconv.ParseInt(want.String(), 10, 64)
		if err != nil {
			whole = 0
		}
		if got := x.real.Whole(rounding); got != whole {
			t.Fatalf("%v as a whole number, %s, is %d, want %d", x.oracle, rounding, got, whole)
		}
	}
}

func checkOf(t *testing.T, n events.Decimal) {
	t.Helper()
	want := ""
	if n.Sign() != 0 {
		oracle, _, _ := apd.NewFromString(n.String())
		want = oracle.Text('e')
	}
	if got := Of(n).Digits(false); got != want {
		t.Fatalf("%v is carried as %s, want %s", n, got, want)
	}
}

func checkShare(t *testing.T, a, b, c, d pair, places int) {
	t.Helper()
	context := newContext(100, apd.RoundDown)
	quotient := apply(context.Quo, apply(context.Mul, a.oracle, b.oracle), apply(context.Mul, c.oracle, d.oracle))
	want, wantErr := oracleQuantize(quotient, places, apd.RoundDown)
	if got, err := Share(a.real, b.real, c.real, d.real, places); got != want || (err == nil) != (wantErr == nil) {
		t.Fatalf("%v × %v / (%v × %v) to %d places is %v, %v; want %v, %v", a.oracle, b.oracle, c.oracle, d.oracle, places, got, err, want, wantErr)
	}
}

// awkwardDigits favours what makes carries, ties and wrong estimates of a quotient.
func awkwardDigits(random *rand.Rand) string {
	length := []int{1 + random.IntN(39), 1 + random.IntN(12), 34}[random.IntN(3)]
	if random.IntN(8) == 0 {
		near := new(big.Int).Lsh(big.NewInt(1), uint(1+random.IntN(128)))
		return near.Sub(near, big.NewInt(random.Int64N(3))).String()
	}
	var digits strings.Builder
	for digits.Len() < length {
		if random.IntN(2) == 0 {
			digits.WriteString(strconv.Itoa(random.IntN(100000)))
			continue
		}
		digits.WriteString([]string{"", "1", "4", "5"}[random.IntN(4)])
		digits.WriteString(strings.Repeat([]string{"0", "9"}[random.IntN(2)], random.IntN(length+1)))
	}
	return digits.String()[:length]
}

func awkwardPair(random *rand.Rand) pair {
	for {
		digits := awkwardDigits(random)
		exponent := []int{0, -random.IntN(13), random.IntN(12) - len(digits), random.IntN(200) - 120}[random.IntN(4)]
		text := fmt.Sprintf("%s%se%d", []string{"", "-"}[random.IntN(2)], digits, exponent)
		if p, ok := pairOf(text); ok {
			return p
		}
	}
}

func TestOperationsEqualAPD(t *testing.T) {
	random := rand.New(rand.NewPCG(34, 128))
	for range 30_000 {
		x := awkwardPair(random)
		y := awkwardPair(random)
		places := random.IntN(events.MaxPlaces + 1)
		checkArithmetic(t, x, y)
		checkRounding(t, x, places)
		checkShare(t, x, awkwardPair(random), y, awkwardPair(random), places)

		// A product divided by its factor is a whole quotient or very near one.
		product, _ := pairOf(x.real.Mul(y.real).Digits(false))
		checkArithmetic(t, product, y)
		quotient, _ := pairOf(product.real.Quo(y.real).Digits(false))
		checkArithmetic(t, quotient, x)
	}
}

var edges = []string{
	"0", "-0", "0e-90", "0e90", "1", "-1", "1.000", "0.5", "2", "NaN", "1e-75", "-1e-77", "1e30000", "1e-30000", "9e60000", "1e-60000",
	"9223372036854775807", "9223372036854775808", "-9223372036854775808", "-9223372036854775809", "18446744073709551616",
	"99999999999999999999.5", "9999999999999999999999999999999999", "99999999999999999999999999999999995",
	"10000000000000000000000000000000005", "10000000000000000000000000000000015", "340282366920938463463374607431768211455",
	"100000000000000000000000000000000049999e38", "100000000000000000000000000000000050000e38", "100000000000000000000000000000000050001e38",
}

func TestEdgesEqualAPD(t *testing.T) {
	for _, first := range edges {
		x, _ := pairOf(first)
		checkRounding(t, x, 0)
		checkRounding(t, x, events.MaxPlaces)
		for _, second := range edges {
			y, _ := pairOf(second)
			checkArithmetic(t, x, y)
			checkShare(t, x, y, y, x, 6)
		}
	}
}

func TestOfKeepsEveryDigitOfTheLargestSums(t *testing.T) {
	sum, _ := events.ParseDecimal("99999999999999999999.999999999999")
	for range 20 {
		sum = sum.Add(sum)
		checkOf(t, sum)
		checkOf(t, sum.Neg())
	}
}

func TestDivisionUndoesMultiplication(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 31))
	word := func() uint64 {
		return []uint64{0, 1, 1 << 63, 1<<63 - 1, 1<<64 - 1, 1<<64 - 2, random.Uint64(), random.Uint64() >> random.IntN(64)}[random.IntN(8)]
	}
	for range 50_000 {
		quotient := uint128{word(), word()}
		divisor := uint128{word(), word()}
		remainder := divisor.minus(uint128{word() >> random.IntN(65), word()})
		if !remainder.less(divisor) {
			continue
		}
		dividend := quotient.times(divisor).plus(remainder.widen())
		if gotQuotient, gotRemainder := dividend.divide(divisor); gotQuotient != quotient || gotRemainder != remainder {
			t.Fatalf("%x / %x is %x and %x over, want %x and %x", dividend, divisor, gotQuotient, gotRemainder, quotient, remainder)
		}
	}
}

func TestDigitsAreCountedAtEveryBoundary(t *testing.T) {
	for count, power := range powersOfTen {
		if below := power.minus(uint256{w0: 1}); power.digits() != count+1 || below.digits() != count {
			t.Errorf("10^%d has %d digits, and the number below it %d", count, power.digits(), below.digits())
		}
	}
	for power := (uint256{w0: 1}); power != (uint256{}); power = power.plus(power) {
		for _, n := range []uint256{power, power.plus(power).minus(uint256{w0: 1})} {
			count := n.digits()
			if n.less(powersOfTen[count-1]) || count < len(powersOfTen) && !n.less(powersOfTen[count]) {
				t.Errorf("%x is said to have %d digits", n, count)
			}
		}
	}
}

func FuzzOperations(f *testing.F) {
	f.Add(uint64(0), uint64(1), int8(0), uint64(0), uint64(3), int8(0), uint8(2))
	f.Add(uint64(542101086242752), uint64(4003012203950112767), int8(-34), uint64(0), uint64(5), int8(-35), uint8(140))
	f.Fuzz(func(t *testing.T, xHigh, xLow uint64, xExponent int8, yHigh, yLow uint64, yExponent int8, choices uint8) {
		build := func(high, low uint64, exponent int8, minus bool) pair {
			coefficient := new(big.Int).Lsh(new(big.Int).SetUint64(high), 64)
			coefficient.Add(coefficient, new(big.Int).SetUint64(low))
			text := fmt.Sprintf("%de%d", coefficient, exponent)
			if minus {
				text = "-" + text
			}
			p, _ := pairOf(text)
			return p
		}
		x := build(xHigh, xLow, xExponent, choices&128 != 0)
		y := build(yHigh, yLow, yExponent, choices&64 != 0)
		places := int(choices&63) % (events.MaxPlaces + 1)
		checkArithmetic(t, x, y)
		checkRounding(t, x, places)
		checkShare(t, x, x, y, y, places)
	})
}

// BenchmarkOperations times each operation beside apd's.
func BenchmarkOperations(b *testing.B) {
	x := Int(1_000_000).Quo(Int(7))
	y := Int(22).Quo(Int(21))
	amount, _ := events.ParseMoney("1234.56")
	first, second := x.decimal(), y.decimal()
	for _, c := range []struct {
		name string
		run  func()
	}{
		{"Add", func() { x.Add(y) }},
		{"Add/apd", func() { apply(carried.Add, first, second) }},
		{"Mul", func() { x.Mul(y) }},
		{"Mul/apd", func() { apply(carried.Mul, first, second) }},
		{"Quo", func() { x.Quo(y) }},
		{"Quo/apd", func() { apply(carried.Quo, first, second) }},
		{"Of", func() { Of(amount) }},
		{"Round", func() { _, _ = x.Round(2, events.HalfUp) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				c.run()
			}
		})
	}
}
