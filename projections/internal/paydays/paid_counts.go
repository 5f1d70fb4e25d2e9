package paydays

import (
	"cmp"
	"iter"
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
		changed = changed[1:]
	}
	if len(changed) == 0 {
		return nil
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

// Last returns the latest instalment that has a payment. There must be one.
func (c PaidCounts) Last() Instalment { return c[len(c)-1].From - 1 }

// From yields each instalment that has a payment, from the given one on.
func (c PaidCounts) From(first Instalment) iter.Seq[Instalment] {
	return func(yield func(Instalment) bool) {
		for at := max(c.after(first)-1, 0); at+1 < len(c); at++ {
			for i := max(c[at].From, first); c[at].Count > 0 && i < c[at+1].From; i++ {
				if !yield(i) {
					return
				}
			}
		}
	}
}
