package store

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func TestSortedAgreesWithAPlainSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{0, 1, 7, 8, 100, 20_000} {
		entries := make([]Entry, size)
		for i := range entries {
			entries[i] = Entry{Key(random.Uint64() >> 52 << 52), events.Seq(random.IntN(5))}
		}
		if !slices.Equal(Sorted(entries), slices.SortedFunc(slices.Values(entries), Entry.Compare)) {
			t.Errorf("%d entries are out of order", size)
		}
	}
}
