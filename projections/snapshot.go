package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// A Snapshot is a state as bytes. It is a cache: another release may refuse to restore it.
type Snapshot struct {
	Size   events.Seq
	Closed events.Date // it serves the present, and any later as-of date than this
	Data   []byte
}

// Snapshot returns the state, which must have no as-of date.
func (s *State) Snapshot() Snapshot { return Snapshot(s.books.Snapshot()) }

// Restore returns the state that [New] with that date would have come to.
func (s Snapshot) Restore(asOf events.Date) (*State, error) {
	restored, err := books.Snapshot(s).Restore(asOf)
	return stateOf(restored), err
}

// Equal reports whether two states hold the same, down to each open event.
func (s *State) Equal(other *State) bool { return s.books.Equal(&other.books) }

// Milestone returns a snapshot, if the last event is one at which to keep one.
func (f *Fold) Milestone() (Snapshot, bool) {
	taken, ok := f.fold.Milestone()
	return Snapshot(taken), ok
}
