package precise

import (
	"testing"

	"github.com/fundledger/fundledger/events"
)

func TestRootUndoesAPower(t *testing.T) {
	t.Parallel()
	for _, text := range []string{"0.010000000000", "0.930000000000", "1.000000000000", "1.070000000000", "40.000000000000"} {
		for _, n := range []int64{1, 3, 5, 10} {
			got, err := Root(realOf(t, text).Power(n).Mul(One), n).Round(12, events.HalfUp)
			if err != nil || got.String() != text {
				t.Errorf("root %d of %s to that power: got %v, %v", n, text, got, err)
			}
		}
	}
}
