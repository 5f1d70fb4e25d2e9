// Package sharedlist has an append-only list that copies of the books can share.
package sharedlist

import (
	"slices"
	"sync/atomic"
)

// A List only grows, so copies of it can share their items. The first copy to
// add an item claims the spare capacity after the shared ones, and any other then
// moves to an array of its own. Copying costs nothing, and a copy that is thrown
// away leaves no trace. The zero value is an empty list.
type List[T any] struct {
	Items   []T           // to be read, and changed only through Add
	claimed *atomic.Int64 // how much of the array some copy has used
}

// WithCapacity returns an empty list with room for n items.
func WithCapacity[T any](n int) List[T] {
	return List[T]{Items: make([]T, 0, n), claimed: new(atomic.Int64)}
}

// Add appends an item to this copy alone.
func (l *List[T]) Add(item T) {
	length := int64(len(l.Items))
	if l.claimed == nil || !l.claimed.CompareAndSwap(length, length+1) {
		l.Items = slices.Clip(l.Items)
		l.claimed = new(atomic.Int64)
		l.claimed.Store(length + 1)
	}
	l.Items = append(l.Items, item)
}
