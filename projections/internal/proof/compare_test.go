package proof

import (
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A comparison reruns the log under other terms. Under the ledger's own, with every event type and term in it, nothing may differ.
func TestAComparisonWithTheSameTermsChangesNothing(t *testing.T) {
	t.Parallel()
	for seed := *firstSeed; seed < *firstSeed+uint64(*histories/4); seed++ {
		o, _, err := tellCarefully(newStory(seed, names{}))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		reruns, err := o.books.Rerun(&study.Rerun{Log: o.history(), Plans: []events.Plan{o.books.Plan()}})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		want, _ := o.books.Values("")
		got, _ := reruns[0].Values("")
		for i := range want {
			if got[i].UnitValue != want[i].UnitValue || got[i].PensionValue != want[i].PensionValue || got[i].Units != want[i].Units {
				t.Errorf("seed %d: the comparison has %+v, and the ledger %+v", seed, got[i], want[i])
				break
			}
		}
	}
}
