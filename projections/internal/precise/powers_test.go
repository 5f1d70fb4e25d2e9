package precise

import (
	"testing"

	"github.com/cockroachdb/apd/v3"
)

func realOf(t *testing.T, text string) Real {
	t.Helper()
	value, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

const steps = 365 * 366

func TestPowersEqualAPDToTheLastDigit(t *testing.T) {
	reference := apd.BaseContext.WithPrecision(70)
	for _, text := range []string{"1", "1.000000000001", "1.035", "1.04", "1.5", "1.999999999999"} {
		base := realOf(t, text)
		powers := NewPowers(base, steps)
		for _, k := range []int64{0, 1, 365, 366, 31 * 366, steps / 2, steps - 1, steps, 7*steps + 4015, 350*steps + 1} {
			exponent := apply(reference.Quo, Int(k).decimal(), Int(steps).decimal())
			want := fromDecimal(apply(carried.Mul, apply(reference.Pow, base.decimal(), exponent), One.decimal()))
			if got := powers.At(k); got.Cmp(want) != 0 {
				t.Errorf("%s^(%d/%d) is %v, want %v", text, k, steps, got, want)
			}
		}
	}
}

func TestPowersGiveKnownDigits(t *testing.T) {
	for _, c := range []struct {
		base string
		k    int64
		want string
	}{
		{"2", steps / 2, "1.414213562373095048801688724209698"},
		{"1.21", steps / 2, "1.1"},
		{"1.04", 3 * steps, "1.124864"},
	} {
		if got := NewPowers(realOf(t, c.base), steps).At(c.k); got.Cmp(realOf(t, c.want)) != 0 {
			t.Errorf("%s^(%d/%d) is %v, want %s", c.base, c.k, steps, got, c.want)
		}
	}
}
