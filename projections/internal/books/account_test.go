package books

import (
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

func TestAnEditInPlaceNeverReachesAnotherState(t *testing.T) {
	members := []membership.Index{0, 63, 64, 1000}
	states := []*Fund{{}}
	for day := events.Date(1); day <= 3; day++ {
		f := states[len(states)-1].Fork()
		for _, m := range members {
			copied := f.editInPlace(m)
			copied.deferredFrom = day
			if f.editInPlace(m) != copied {
				t.Errorf("member %d's account was copied twice", m)
			}
		}
		states = append(states, f)
	}
	for day, f := range states {
		for _, m := range members {
			if got := f.Account(m).deferredFrom; got != events.Date(day) {
				t.Errorf("state %d has member %d's account from state %d", day, m, got)
			}
		}
	}
}
