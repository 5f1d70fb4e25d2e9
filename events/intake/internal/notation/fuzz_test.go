package notation

import (
	"errors"
	"math/big"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func exactly(t *testing.T, text string) *big.Rat {
	t.Helper()
	value, ok := new(big.Rat).SetString(text)
	if !ok {
		t.Fatalf("%q is not a plain decimal", text)
	}
	return value
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"1,234.50", "(1.234,50 €)", "1 234,5-", "−$.5", "9.7E-05", "1,23,456", "10.999.99", "1234.5600000000001", "1.09999999997672"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		written, err := Split(text)
		if err != nil {
			return
		}
		for _, mark := range []Mark{Point, Comma} {
			digits, valid := written.Read(mark)
			if !valid {
				continue
			}
			// The model drops whatever is neither a digit nor the mark.
			plain := strings.Map(func(r rune) rune {
				if isDigit(r) || r == rune(mark) {
					return r
				}
				return -1
			}, written.body)
			want := exactly(t, "0"+strings.Replace(plain, ",", ".", 1)+"e"+big.NewInt(int64(written.exponent)).String())
			if rest := strings.Replace(text, written.body, "", 1); !written.Scientific && strings.ContainsAny(rest, "(-−–") || written.Scientific && digits.Negative {
				want.Neg(want)
			}
			got := exactly(t, digits.String())
			if got.Cmp(want) != 0 {
				t.Fatalf("%q with a %v is %v, want %v", text, mark, digits, want)
			}
			// Dropping noise moves a number by under a millionth of a cent, or in its sixteenth digit.
			moved := new(big.Rat).Sub(exactly(t, digits.WithoutNoise(2).String()), got)
			bound := new(big.Rat).Mul(new(big.Rat).Abs(got), big.NewRat(1, 1e14))
			if moved.Abs(moved).Cmp(bound.Add(bound, big.NewRat(1, 1e8))) > 0 {
				t.Fatalf("%v without noise is %v", digits, digits.WithoutNoise(2))
			}
		}
	})
}

func FuzzDate(f *testing.F) {
	for _, seed := range []string{"2024-03-15", "3/4/2024", "15.03.24", "March 15th, 2024", "15MAR2024", "20240315", "45366", "2024-03-15T00:00:00Z", "Fri, 15 Mar 2024"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		alone, aloneErr := Date(text, "", false)
		readings := map[events.Date]bool{}
		for _, order := range []Order{DayFirst, MonthFirst, YearFirst, Serial, Serial1904} {
			date, err := Date(text, order, true)
			if aloneErr == nil && (order == DayFirst || order == MonthFirst) && date != alone {
				t.Fatalf("%q is %v alone, but %v as %s (%v)", text, alone, date, order, err)
			}
			if err != nil {
				continue
			}
			readings[date] = true
			if again, err := Date(date.String(), order, true); again != date || date < events.MinDate || date > events.MaxDate {
				t.Fatalf("%q as %s is %v, which reads back as %v (%v)", text, order, date, again, err)
			}
		}
		if errors.Is(aloneErr, ErrNeedsOrder) && len(readings) == 0 {
			t.Fatalf("%q asks for an order, and none reads it", text)
		}
	})
}
