package projections

import (
	"slices"
	"sync/atomic"
)

// A trail is a list that only grows, and that states share. The first copy to
// add an item claims the room after the shared ones; any other then moves to
// room of its own. So a fork costs nothing, and a refused one leaves no trace.
type trail[T any] struct {
	items   []T
	claimed *atomic.Int64
}

func (t *trail[T]) add(item T) {
	length := int64(len(t.items))
	if t.claimed == nil || !t.claimed.CompareAndSwap(length, length+1) {
		t.items = slices.Clip(t.items)
		t.claimed = new(atomic.Int64)
		t.claimed.Store(length + 1)
	}
	t.items = append(t.items, item)
}
