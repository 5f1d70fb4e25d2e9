package events

import (
	"hash/maphash"
	"strings"
	"sync/atomic"
)

// A memo remembers what a pure function made of some recent texts. Its size is fixed, and it is safe for concurrent use.
type memo[T any] struct {
	slots [4096]atomic.Pointer[remembered[T]]
}

type remembered[T any] struct {
	text   string
	result T
}

const longestRemembered = 1024

var memoSeed = maphash.MakeSeed()

func (m *memo[T]) get(text string, read func(string) (T, error)) (T, error) {
	slot := &m.slots[maphash.String(memoSeed, text)%uint64(len(m.slots))]
	if known := slot.Load(); known != nil && known.text == text {
		return known.result, nil
	}
	text = strings.Clone(text) // it may be part of a whole stored block
	result, err := read(text)
	if err == nil && len(text) <= longestRemembered {
		slot.Store(&remembered[T]{text, result})
	}
	return result, err
}
