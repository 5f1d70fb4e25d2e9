// Package events says what can happen to a plan: the event types, the plan's
// terms, the amounts and dates that they are made of, and how they are stored.
//
// It gives events no meaning; package projections does that.
package events

// FormatVersion is the version of the stored format that this release writes.
const FormatVersion = 1

// Limits on what may be posted.
const (
	MaxBatchEvents = 5_000_000 // events in one batch
	MaxIDBytes     = 128       // a member id, ref or source
	MaxMemoBytes   = 1024      // a memo or reason
	MaxPlaces      = 12        // decimal places of any number
	MaxWholeDigits = 15        // digits before the point in a posted number
)
