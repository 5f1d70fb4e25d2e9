package events

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestSpellings(t *testing.T) {
	for _, test := range []struct {
		field      Field
		text, want string
	}{
		{FieldAllocation, "b: 0.6, a: 40 %, c: 0", "a=40%;b=60%"},
		{FieldAllocation, "a=60;b=40", "fund a has a share of 60"},
		{FieldAllocation, "a=50%;a=50%", "not an allocation"},
		{FieldAllocation, "a=33%;b=33%;c=33%", "its shares add up to 99%"},
		{FieldForm, "Joint 66.670%", "joint-66.67"},
		{FieldForm, "certain_10", "certain-10"},
		{FieldForm, "joint-101", "not a form"},
		{FieldSex, "M", "male"},
	} {
		var e Event
		got := ""
		if err := e.Set(test.field, test.text); err != nil {
			got = err.Error()
		}
		got += e.Get(test.field)
		if !strings.HasPrefix(got, test.want) {
			t.Errorf("%q gives %q, want %q", test.text, got, test.want)
		}
	}
}

func TestSplitLosesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var parts []Part
		for left := 10_000; left > 0; {
			share := rapid.IntRange(1, left).Draw(t, "share")
			parts = append(parts, Part{Share: number(big.NewRat(int64(share), 10_000).FloatString(4))})
			left -= share
		}
		exact := big.NewRat(rapid.Int64Range(-1e16, 1e16).Draw(t, "cents"), 100)
		amount := Money(number(exact.FloatString(2)))
		sum := Money{}
		for i, part := range Split(amount, parts, 2) {
			share, _ := new(big.Rat).SetString(parts[i].Share.String())
			got, _ := new(big.Rat).SetString(fmt.Sprint(part))
			sum = sum.Add(part)
			if part.Places() > 2 || got.Abs(got.Sub(got, share.Mul(share, exact))).Cmp(big.NewRat(1, 100)) >= 0 {
				t.Fatalf("%v of %v is not %v", parts[i].Share, amount, part)
			}
		}
		if sum.Cmp(amount) != 0 {
			t.Fatalf("the parts of %v add up to %v", amount, sum)
		}
	})
}
