package books

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// Describes reports whether a member event gives any detail beyond the id.
func Describes(e *events.Event) bool {
	return e.BirthDate != 0 || e.Sex != "" || e.Beneficiary != "" || e.Allocation != ""
}

func (s *State) takeMember(seq events.Seq, e *events.Event) {
	m := s.Members.IndexOf(e.Member)
	s.Members.Enrol(e.Member, +1)
	if !Describes(e) {
		return
	}
	added := membership.Details{
		Seq:         seq,
		Date:        e.Date,
		Birth:       e.BirthDate,
		Sex:         Clone(e.Sex),
		Beneficiary: s.Members.IndexOf(e.Beneficiary),
		Share:       e.Share,
		Allocation:  Clone(e.Allocation),
		Corrects:    s.Rules > 1,
	}
	byDate := func(d membership.Details, date events.Date) int { return cmp.Compare(d.Date, date) }
	s.Members.Update(m, func(p *membership.Person) {
		at, _ := slices.BinarySearchFunc(p.Details, e.Date+1, byDate)
		p.Details = slices.Insert(slices.Clone(p.Details), at, added)
	})
}

func (s *State) undoMember(_, target events.Seq, e *events.Event) {
	m := s.Members.IndexOf(e.Member)
	s.Members.Enrol(e.Member, -1)
	s.Members.Update(m, func(p *membership.Person) {
		p.Details = slices.DeleteFunc(slices.Clone(p.Details), func(d membership.Details) bool { return d.Seq == target })
	})
}
