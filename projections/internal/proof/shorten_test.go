package proof

import (
	"fmt"
	"slices"
)

// shortestFailure leaves out of a story whatever it can while it still fails, and shows what is left.
func shortestFailure(s *story, original error) string {
	fails := func(shorter story) bool {
		_, err := try(&shorter, names{}, false)
		if err == nil || err.Error()[:12] != original.Error()[:12] { // another fault would mislead
			return false
		}
		*s = shorter
		return true
	}
	for range 2 {
		for i := len(s.facts) - 1; i >= 0; i-- {
			without, onTime := *s, *s
			without.facts = slices.Delete(slices.Clone(s.facts), i, i+1)
			onTime.facts = slices.Clone(s.facts)
			onTime.facts[i] = fact{period: s.facts[i].period, truth: s.facts[i].truth, putRight: s.facts[i].period}
			keepsFundsGoing := i <= 2*len(s.design.funds)
			_ = !keepsFundsGoing && fails(without) || fails(onTime)
		}
		for i := range slices.Backward(s.chores) {
			without := *s
			without.chores = slices.Delete(slices.Clone(s.chores), i, i+1)
			fails(without)
		}
		for i := range slices.Backward(s.changes) {
			without := *s
			without.changes = slices.Delete(slices.Clone(s.changes), i, i+1)
			fails(without)
		}
		for i, p := range s.prices {
			for _, plainer := range []price{{period: p.period, fund: p.fund, index: p.index}, {period: p.period, fund: p.fund, index: p.index, growth: p.growth}} {
				flat := *s
				flat.prices = slices.Clone(s.prices)
				flat.prices[i] = plainer
				if fails(flat) {
					break
				}
			}
		}
	}
	result, err := try(s, names{}, false)
	shown := result.careless
	if shown == nil {
		shown = result.careful
	}
	return fmt.Sprintf("at its shortest: %v\nterms: %v\nchanges: %+v\nchores: %v\n%v", err, s.design.terms, s.changes, s.chores, shown)
}
