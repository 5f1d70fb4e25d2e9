// Package books applies accepted events and strikes unit values. It owns the funds,
// the members' accounts, the open entries, each event type's rule, and snapshots.
//
// It judges nothing. Package admit decides whether a new batch is acceptable, and
// books never imports it, so an old log is not held to controls that came later.
//
// An event reaches the figures in three steps:
//
//  1. [Fold.Apply] looks the event's type up in [Rules], reduces it to an [Entry], and
//     files that under its day in the [Fund].
//  2. [Fund.Walk] takes the open entries in order of day, making a [Period]. Reports walk
//     a copy of the fund.
//  3. [Period.Strike] sets the unit value, deals the waiting orders and closes the period.
//
// Start with rules.go, then period.go and strike.go. The code of each event type is in
// a file whose name starts with event_.
package books
