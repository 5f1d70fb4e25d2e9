package books

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// takeHold applies a hold or a release. Neither changes what is owed, only whether a pay run pays it.
func (s *State) takeHold(seq events.Seq, e *events.Event) {
	hold := membership.Hold{Seq: seq, Date: e.Date, Held: e.Type == events.Hold}
	s.Members.Update(s.Members.IndexOf(e.Member), func(p *membership.Person) {
		p.Holds = append(slices.Clip(p.Holds), hold)
	})
}

func (s *State) undoHold(_, target events.Seq, e *events.Event) {
	s.Members.Update(s.Members.IndexOf(e.Member), func(p *membership.Person) {
		p.Holds = slices.DeleteFunc(slices.Clone(p.Holds), func(h membership.Hold) bool { return h.Seq == target })
	})
}
