package paydays

import (
	"cmp"
	"slices"
)

// PaidCounts counts the standing payments of each instalment. It keeps only where
// the count changes, so a pension paid every month needs two items for life.
type PaidCounts []CountChange

// A CountChange says how many payments each instalment has, from one on.
type CountChange struct {
	From  Instalment
	Count int32
}

// after returns the position of the first change after an instalment.
func (c PaidCounts) after(i Instalment) int {
	at, _ := slices.BinarySearchFunc(c, i+1, func(change CountChange, i Instalment) int { return cmp.Compare(change.From, i) })
	return at
}

// Count returns the number of payments that stand for an instalment.
func (c PaidCounts) Count(i Instalment) int32 {
	if at := c.after(i); at > 0 {
		return c[at-1].Count
	}
	return 0
}

// With returns the counts with one payment more or fewer.
func (c PaidCounts) With(i Instalment, change int32) PaidCounts {
	changed := append(make(PaidCounts, 0, len(c)+2), c[:c.after(i-1)]...)
	changed = append(changed, CountChange{i, c.Count(i) + change}, CountChange{i + 1, c.Count(i + 1)})
	changed = append(changed, c[c.after(i+1):]...)
	changed = slices.CompactFunc(changed, func(a, b CountChange) bool { return a.Count == b.Count })
	if changed[0].Count == 0 {
		return changed[1:]
	}
	return changed
}

// Unpaid returns the first instalment, from the given one, that has no payment.
func (c PaidCounts) Unpaid(from Instalment) Instalment {
	for c.Count(from) > 0 {
		from = c[c.after(from)].From
	}
	return from
}

// PaidFrom reports whether any instalment from the given one has a payment.
func (c PaidCounts) PaidFrom(i Instalment) bool { return len(c) > 0 && c[len(c)-1].From > i }
