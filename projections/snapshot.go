package projections

import (
	"bytes"
	"math/bits"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A Snapshot is a state as bytes. It is a cache: another release may refuse to restore it.
type Snapshot struct {
	Size   events.Seq
	Closed events.Date // it serves the present, and any later as-of date than this
	Data   []byte
}

// Snapshot returns the state, which must have no as-of date.
func (s *State) Snapshot() Snapshot {
	taken := Snapshot{Size: s.size, Data: s.encode(false)}
	for _, f := range s.funds {
		taken.Closed = max(taken.Closed, f.closed)
	}
	return taken
}

var versions = string([]byte{rulesVersion, layoutVersion})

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
	if c.err != nil || c.in != "" || state.size != s.Size {
		return nil, errSnapshot
	}
	state.members.positions = make(map[events.MemberID]member, len(state.members.ids))
	for at, id := range state.members.ids {
		state.members.positions[id] = member(at)
	}
	return state, nil
}

// Equal reports whether two states hold the same, down to each open event.
func (s *State) Equal(other *State) bool { return bytes.Equal(s.encode(true), other.encode(true)) }

// weight grows with the size of a snapshot.
func (s *State) weight() int {
	weight := len(s.members.ids)
	for _, f := range s.funds {
		weight += len(f.holdings) + 2*len(f.accounts) + 4*len(f.strikes.items)
	}
	return weight
}

// atMilestone reports whether the last event is a strike that is far enough from the
// last such for a snapshot to cost only a few bytes an event.
func (s *State) atMilestone() bool {
	var struck bool
	var previous events.Seq
	for _, f := range s.funds {
		for _, past := range f.strikes.items[max(len(f.strikes.items)-2, 0):] {
			if past.Seq == s.size {
				struck = true
			} else {
				previous = max(previous, past.Seq)
			}
		}
	}
	spacing := max(bits.Len(uint(2*s.weight())), 14)
	return struck && previous>>spacing != s.size>>spacing
}

// Milestone returns a snapshot, if the last event is one at which to keep one.
func (f *Fold) Milestone() (Snapshot, bool) {
	if f.state.asOf != 0 || !f.state.atMilestone() {
		return Snapshot{}, false
	}
	return f.state.Snapshot(), true
}

// SkipTo returns what a fold with an as-of date would come to by the time of some later
// books of the same log, if the events between can change none of its figures.
func (f *Fold) SkipTo(later *State) (*State, bool) {
	s := &f.state
	for _, then := range later.funds {
		if now := s.fund(then.terms.ID); (now == nil || !now.frozen) && then.terms.Start <= s.asOf {
			return nil, false
		}
	}
	// A frozen fund gives no member a number, so the two rolls could differ.
	known := s.members.ids
	if len(known) > len(later.members.ids) || !slices.Equal(known, later.members.ids[:len(known)]) {
		return nil, false
	}
	skipped := *later
	skipped.asOf, skipped.funds = s.asOf, make([]*fund, len(later.funds))
	for i, then := range later.funds {
		skipped.funds[i] = newFund(then.terms)
		if then.terms.Start <= s.asOf {
			skipped.funds[i] = s.fund(then.terms.ID).fork()
		}
	}
	return &skipped, true
}
