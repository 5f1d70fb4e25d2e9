package books

import (
	"bytes"
	"math/bits"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// A Snapshot is a state as bytes. It is a cache: another release may refuse to restore it.
type Snapshot struct {
	Size   events.Seq
	Closed events.Date // it serves the present, and any later as-of date than this
	Data   []byte
}

// Snapshot returns the state, which must have no as-of date.
func (s *State) Snapshot() Snapshot {
	taken := Snapshot{Size: s.Size, Data: s.encode(false)}
	for _, f := range s.Funds {
		taken.Closed = max(taken.Closed, f.Closed)
	}
	return taken
}

var versions = string([]byte{RulesVersion, layoutVersion})

func (s *State) encode(loose bool) []byte {
	c := &coder{out: append(make([]byte, 0, 32*s.weight()), versions...), loose: loose}
	c.state(s)
	return c.out
}

// Restore returns the state that [New] with that date would have come to.
func (s Snapshot) Restore(asOf events.Date) (*State, error) {
	data, current := strings.CutPrefix(string(s.Data), versions)
	if !current || asOf != 0 && asOf <= s.Closed {
		return nil, errSnapshot
	}
	c := &coder{in: data, reading: true}
	state := New(asOf)
	c.state(state)
	if c.err != nil || c.in != "" || state.Size != s.Size {
		return nil, errSnapshot
	}
	state.Link()
	state.Members.Indexes = make(map[events.MemberID]membership.Index, len(state.Members.IDs))
	for at, id := range state.Members.IDs {
		state.Members.Indexes[id] = membership.Index(at)
	}
	return state, nil
}

// Equal reports whether two states hold the same, down to each open event.
func (s *State) Equal(other *State) bool { return bytes.Equal(s.encode(true), other.encode(true)) }

// weight grows with the size of a snapshot.
func (s *State) weight() int {
	weight := len(s.Members.IDs) + s.Securities.Weight()
	for _, f := range s.Funds {
		weight += len(f.Holdings)*(1+len(f.Sources)) + 2*len(f.Accounts) + 4*len(f.Strikes.Items)
	}
	return weight
}

// AtMilestone reports whether the last event is a strike that is far enough from the
// last such for a snapshot to cost only a few bytes an event.
func (s *State) AtMilestone() bool {
	var struck bool
	var previous events.Seq
	for _, f := range s.Funds {
		for _, past := range f.Strikes.Items[max(len(f.Strikes.Items)-2, 0):] {
			if past.Seq == s.Size {
				struck = true
			} else {
				previous = max(previous, past.Seq)
			}
		}
	}
	spacing := max(bits.Len(uint(2*s.weight())), 14)
	return struck && previous>>spacing != s.Size>>spacing
}

// Milestone returns a snapshot, if the last event is one at which to keep one.
func (f *Fold) Milestone() (Snapshot, bool) {
	if f.Books.AsOf != 0 || !f.Books.AtMilestone() {
		return Snapshot{}, false
	}
	return f.Books.Snapshot(), true
}

// SkipTo returns what a fold with an as-of date would come to by the time of some later
// books of the same log, if the events between can change none of its figures.
func (f *Fold) SkipTo(later *State) (*State, bool) {
	s := &f.Books
	// A fund that starts on the next day counts, since a lump sum is quoted from the eve of its day.
	for _, then := range later.Funds {
		if now := s.Fund(then.Terms.ID); (now == nil || !now.frozen) && then.Terms.Start <= s.AsOf+1 {
			return nil, false
		}
	}
	// A frozen fund gives no member a number, so the two registers could differ.
	known := s.Members.IDs
	if len(known) > len(later.Members.IDs) || !slices.Equal(known, later.Members.IDs[:len(known)]) {
		return nil, false
	}
	skipped := *later
	skipped.AsOf = s.AsOf
	skipped.Funds = make([]*Fund, len(later.Funds))
	for i, then := range later.Funds {
		skipped.Funds[i] = NewFund(then.Terms, then.Rules)
		if then.Terms.Start <= s.AsOf+1 {
			skipped.Funds[i] = s.Fund(then.Terms.ID).Fork()
		}
	}
	return &skipped, true
}
