package events

import "iter"

// Compact has a batch keep its events, and those that are appended, in a form that needs a
// seventh of the memory for a payroll. It makes room for so many more. Events is then empty, so
// read the batch with [Batch.All] or [Batch.At], and call [Batch.Expand] before writing it as JSON.
func (b *Batch) Compact(room int) {
	compact := &compactRows{rows: make([]compactRow, 0, b.Len()+room), latest: map[patternKey]int32{}}
	for _, e := range b.All() {
		compact.append(e)
	}
	b.Events = nil
	b.compact = compact
}

// Expand puts a compact batch's events in Events. Any other batch stays as it is.
func (b *Batch) Expand() {
	if b.compact == nil {
		return
	}
	all := make([]Event, b.Len())
	for i, e := range b.All() {
		all[i] = *e
	}
	b.Events = all
	b.compact = nil
}

// Append adds a copy of an event, with the line that it was read from.
func (b *Batch) Append(e *Event, line int) {
	b.Lines = append(b.Lines, line)
	if b.compact != nil {
		b.compact.append(e)
		return
	}
	b.Events = append(b.Events, *e)
}

// Len returns the number of events.
func (b *Batch) Len() int {
	if b.compact != nil {
		return len(b.compact.rows)
	}
	return len(b.Events)
}

// At returns the event with an index. The caller may keep it, and must not change it.
func (b *Batch) At(index int) *Event {
	cursor := b.Cursor()
	return cursor.At(index)
}

// All yields each event with its index. An event must not be changed, and is valid only
// until the next step.
func (b *Batch) All() iter.Seq2[int, *Event] {
	return func(yield func(int, *Event) bool) {
		cursor := b.Cursor()
		for i := range b.Len() {
			if !yield(i, cursor.At(i)) {
				return
			}
		}
	}
}

// A Cursor reads many of a batch's events, in any order, in the memory of one.
type Cursor struct {
	batch   *Batch
	event   *Event
	pattern int32 // that event was copied from
}

// Cursor returns a new one for the batch.
func (b *Batch) Cursor() Cursor { return Cursor{batch: b} }

// At returns the event with an index. It must not be changed, and is valid only until the next call.
func (c *Cursor) At(index int) *Event {
	if c.batch.compact == nil {
		return &c.batch.Events[index]
	}
	compact := c.batch.compact
	row := &compact.rows[index]
	if c.event == nil {
		c.event = new(*compact.patterns[row.pattern])
	} else if c.pattern != row.pattern {
		*c.event = *compact.patterns[row.pattern]
	}
	c.pattern = row.pattern
	compact.setOwnFields(c.event, row)
	return c.event
}
