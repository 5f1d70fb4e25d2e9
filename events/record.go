package events

import (
	"time"

	"github.com/oklog/ulid/v2"
)

// A Seq is an event's position in the log, from 1. It alone gives the order.
type Seq int64

// A Record is an event as the log keeps it.
type Record struct {
	Seq Seq       `json:"seq"`
	ID  ulid.ULID `json:"id"`
	Event

	First Seq    `json:"batch"`     // the first event of its batch
	Last  Seq    `json:"batch_end"` // and the last
	By    string `json:"by"`        // who posted it

	Late      string    `json:"late,omitzero"`       // why it was accepted for a closed period
	Target    Seq       `json:"target,omitzero"`     // the event that a reversal cancels
	UnitValue UnitValue `json:"unit_value,omitzero"` // what a strike published
	Rules     int       `json:"rules,omitzero"`      // the version of the rules, on each strike and on the first event under a new one

	ApprovedBy string  `json:"approved_by,omitzero"` // the second person
	DealsFrom  Date    `json:"deals_from,omitzero"`  // of an order that missed the cut-off
	Office     *Office `json:"office,omitzero"`

	Payroll *Payroll `json:"payroll,omitzero"`

	// Sets is what a correction sets, as JSON. docs/reference/format.md gives its keys.
	Sets string `json:"sets,omitzero"`

	// Checks, on a checks event, are what the checks of the strike that follows it found.
	Checks *Checks `json:"checks,omitzero"`

	// Opaque is the hash of a user's token, a piece of a request's batch, or a tax table's file.
	Opaque string `json:"-"`

	// Key, on the first record of a batch, is the hash of its poster's idempotency
	// key followed by that of what was asked for.
	Key string `json:"-"`

	// Filled says which fields the ledger worked out: the amount, the allocation or
	// neither.
	Filled Filled `json:"-"`

	// Fingerprint, on the first record of a batch, identifies the rows that
	// were posted without refs.
	Fingerprint Hash `json:"fingerprint,omitzero"`
}

// Filled is the set of fields that the ledger filled in for an event's poster.
type Filled uint32

// With returns the set with a field added.
func (f Filled) With(field Field) Filled { return f | 1<<field }

// Posted returns the event as its poster gave it.
func (r *Record) Posted() Event {
	e := r.Event
	if fieldSet(r.Filled).has(FieldAmount) {
		e.Amount = Money{}
	}
	if fieldSet(r.Filled).has(FieldAllocation) {
		e.Allocation = ""
	}
	return e
}

// Dealing returns the record as the books take it: an order that missed the cut-off
// counts from a later day.
func (r *Record) Dealing() *Record {
	if r == nil || r.DealsFrom == 0 {
		return r
	}
	deferred := *r
	deferred.Date = r.DealsFrom
	return &deferred
}

// Recorded returns when the ledger accepted the event, by the writer's clock.
func (r *Record) Recorded() time.Time { return ulid.Time(r.ID.Time()).UTC() }
