package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A Fold applies stored events to a state, one by one. The state that it began
// from is unaffected. It is not safe for concurrent use.
type Fold struct{ fold books.Fold }

// Fold returns a fold that continues from s.
func (s *State) Fold() *Fold { return &Fold{fold: *s.books.Fold()} }

// State returns the state so far. The fold can go on without changing it.
func (f *Fold) State() *State { return stateOf(f.fold.State()) }

// Current has [Fold.TraceOpen] stop at today, as [State.Current] does. Call it after the
// last event.
func (f *Fold) Current(today events.Date) { f.fold.Books.Today = today }

// Apply takes the log's next record, and with a reversal the record that it
// cancels. A strike is worked out afresh and must give the stored unit value.
// After an error the fold is of no use.
func (f *Fold) Apply(r, target *events.Record) error { return f.fold.Apply(r, target) }

// SkipTo returns what a fold with an as-of date would come to by the time of some later
// books of the same log, if the events between can change none of its figures.
func (f *Fold) SkipTo(later *State) (*State, bool) {
	skipped, ok := f.fold.SkipTo(&later.books)
	return stateOf(skipped), ok
}
