package precise

import (
	"errors"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func TestRound(t *testing.T) {
	for _, c := range []struct {
		x                      Real
		halfUp, halfEven, down string
	}{
		{Real{}, "0.00", "0.00", "0.00"},
		{realOf(t, "0.125"), "0.13", "0.12", "0.12"},
		{realOf(t, "-0.135"), "-0.14", "-0.14", "-0.13"},
		{realOf(t, "-0.0001"), "0.00", "0.00", "0.00"},
		{realOf(t, "0.005"), "0.01", "0.00", "0.00"},
		{realOf(t, "1E+3"), "1000.00", "1000.00", "1000.00"},
		{One.Quo(Int(3)).Mul(Int(3)), "1.00", "1.00", "1.00"}, // carried as 0.99…9
	} {
		for rounding, want := range map[events.Rounding]string{events.HalfUp: c.halfUp, events.HalfEven: c.halfEven, events.Down: c.down} {
			if got, err := c.x.Round(2, rounding); err != nil || got.String() != want {
				t.Errorf("%v rounded %s is %v, %v; want %s", c.x, rounding, got, err, want)
			}
		}
	}
}

func TestImpossibleFiguresAreNeverRounded(t *testing.T) {
	for _, x := range []Real{One.Quo(Real{}), Real{}.Quo(Real{}).Add(One), realOf(t, "1E+20"), realOf(t, "1E+200")} {
		if got, err := x.Round(2, events.HalfUp); !errors.Is(err, events.ErrRange) {
			t.Errorf("%v is rounded to %v, %v", x, got, err)
		}
	}
}

func TestShareCutsOnlyOnce(t *testing.T) {
	// 1 − 10^-40, which 34 digits would carry as 1.
	got, err := Share(realOf(t, "99999999999999999999"), realOf(t, "100000000000000000001"), realOf(t, "1E+20"), realOf(t, "1E+20"), 6)
	if err != nil || got.String() != "0.999999" {
		t.Errorf("got %v, %v", got, err)
	}
}
