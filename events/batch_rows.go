package events

import (
	"encoding/json"
	"iter"
)

// A compactRow is an event of a compact batch. The rows of a payroll differ in little but
// these fields, so they share one pattern that has all the others.
type compactRow struct {
	pattern     *Event
	member      MemberID
	ref         string
	amount, pay Money
}

// ownFields are those that each compactRow has for itself.
const ownFields fieldSet = 1<<FieldMember | 1<<FieldRef | 1<<FieldAmount | 1<<FieldPay

func (r *compactRow) setOwnFields(e *Event) {
	e.Member = r.member
	e.Ref = r.ref
	e.Amount = r.amount
	e.Pay = r.pay
}

// compactRows are the events of a compact batch.
type compactRows struct {
	rows []compactRow

	// latest finds the pattern that a new row is likeliest to share.
	latest map[patternKey]*Event
	last   *Event
	given  fieldSet // by last, apart from ownFields
}

type patternKey struct {
	kind   Type
	date   Date
	fund   FundID
	source string
}

func (c *compactRows) append(e *Event) {
	given := e.given() &^ ownFields
	if c.last == nil || given != c.given || !e.agrees(c.last, given) {
		key := patternKey{e.Type, e.Date, e.Fund, e.Source}
		c.last = c.latest[key]
		c.given = given
		if c.last == nil || given != c.last.given()&^ownFields || !e.agrees(c.last, given) {
			c.last = new(*e)
			c.latest[key] = c.last
		}
	}
	c.rows = append(c.rows, compactRow{c.last, e.Member, e.Ref, e.Amount, e.Pay})
}

// agrees reports whether two events have the same type and plan, and spell alike some fields that both give.
func (e *Event) agrees(other *Event, fields fieldSet) bool {
	if e.Type != other.Type || e.Date != other.Date || e.Fund != other.Fund || e.Plan != other.Plan {
		return false
	}
	for field := range (fields &^ (1<<FieldDate | 1<<FieldFund)).all {
		text, number, date := e.text(field), e.number(field), e.date(field)
		if text != nil && *text != *other.text(field) || number != nil && *number != *other.number(field) || date != nil && *date != *other.date(field) {
			return false
		}
	}
	return true
}

// Compact has a batch keep its events, and those that are appended, in a form that needs a
// seventh of the memory for a payroll. It makes room for so many more. Events is then empty, so
// read the batch with [Batch.All] or [Batch.At], or call [Batch.Expand].
func (b *Batch) Compact(room int) {
	compact := &compactRows{rows: make([]compactRow, 0, b.Len()+room), latest: map[patternKey]*Event{}}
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

// MarshalJSON writes a compact batch like any other.
func (b Batch) MarshalJSON() ([]byte, error) {
	type fields Batch // without this method
	b.Expand()
	return json.Marshal(fields(b))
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
	batch          *Batch
	event, pattern *Event
}

// Cursor returns a new one for the batch.
func (b *Batch) Cursor() Cursor { return Cursor{batch: b} }

// At returns the event with an index. It must not be changed, and is valid only until the next call.
func (c *Cursor) At(index int) *Event {
	if c.batch.compact == nil {
		return &c.batch.Events[index]
	}
	row := &c.batch.compact.rows[index]
	if c.event == nil {
		c.event = new(Event)
	}
	if c.pattern != row.pattern {
		c.pattern = row.pattern
		*c.event = *row.pattern
	}
	row.setOwnFields(c.event)
	return c.event
}
