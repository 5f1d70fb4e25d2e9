// Package events says what can happen to a plan: the event types, the plan's terms, the
// amounts and dates that they are made of, and how they are stored. It gives events no
// meaning; package projections does that.
//
// A plan has funds, and members hold units of them. A strike works out and publishes a
// fund's unit value for a day, and closes the fund's books to that day. In an accumulation
// fund a unit is a share of the assets. In a benefit fund a unit is a right to a pension,
// which moves with the unit value.
//
// Start with [Event] and the table of types in type.go. Then:
//
//   - plan.go, design.go and basis.go have the terms of a [Plan].
//   - number.go and date.go have the exact amounts and business dates.
//   - record.go, encoding.go, block.go and tree.go have the stored form, from one [Record]
//     to the Merkle [Tree] of a whole log.
//   - fault.go says how input is refused.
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
