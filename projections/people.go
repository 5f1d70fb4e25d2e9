package projections

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A person is what is known of a member beyond the id. It never changes.
type person struct {
	details []details // by date, then log order
	died    events.Date
	death   events.Seq
}

// details are what one member event says, or what several add up to.
type details struct {
	seq         events.Seq
	date        events.Date
	birth       events.Date
	sex         events.Sex
	beneficiary member
	allocation  events.Allocation
}

// A census is the members as a fund sees them.
type census struct {
	ids    []events.MemberID
	people []*person // shorter than ids, or nil, where nothing is known
}

var stranger = new(person)

func (c census) person(m member) *person {
	if m == nobody || int(m) >= len(c.people) || c.people[m] == nil {
		return stranger
	}
	return c.people[m]
}

func (c census) id(m member) events.MemberID {
	if m == nobody {
		return ""
	}
	return c.ids[m]
}

// snapshot returns a census that later events leave as it is.
func (c census) snapshot() census { return census{c.ids, slices.Clone(c.people)} }

// diedBy returns the date of a member's death, if it is no later than a day.
func (c census) diedBy(m member, day events.Date) events.Date {
	if died := c.person(m).died; died <= day {
		return died
	}
	return 0
}

// detailsOn returns what is in force on a day. The first details count from any
// date, as an enrolment does, and so do the first birth date and sex.
func (c census) detailsOn(m member, day events.Date) details {
	known := details{beneficiary: nobody}
	for i, d := range c.person(m).details {
		if i > 0 && d.date > day {
			known.birth = cmp.Or(known.birth, d.birth)
			known.sex = cmp.Or(known.sex, d.sex)
			continue
		}
		known.birth = cmp.Or(d.birth, known.birth)
		known.sex = cmp.Or(d.sex, known.sex)
		known.allocation = cmp.Or(d.allocation, known.allocation)
		if d.beneficiary != nobody {
			known.beneficiary = d.beneficiary
		}
	}
	return known
}

func (r *roll) update(m member, change func(*person)) {
	r.own()
	updated := *r.person(m)
	change(&updated)
	r.people = append(r.people, make([]*person, max(int(m)+1-len(r.people), 0))...)
	r.people[m] = &updated
}

func describes(e *events.Event) bool {
	return e.BirthDate != 0 || e.Sex != "" || e.Beneficiary != "" || e.Allocation != ""
}

// personal reports whether an event is about a member, in no one fund.
func personal(t events.Type) bool { return t == events.Member || t == events.Death }

// takePersonal applies a member or death event.
func (s *State) takePersonal(seq events.Seq, e *events.Event) {
	m := s.members.position(e.Member)
	if e.Type == events.Death {
		s.members.update(m, func(p *person) {
			p.died = e.Date
			p.death = seq
		})
		s.watch(m)
		return
	}
	s.members.enrol(e.Member, +1)
	if !describes(e) {
		return
	}
	added := details{seq, e.Date, e.BirthDate, clone(e.Sex), s.members.position(e.Beneficiary), clone(e.Allocation)}
	s.members.update(m, func(p *person) {
		at, _ := slices.BinarySearchFunc(p.details, e.Date+1, func(d details, date events.Date) int { return cmp.Compare(d.date, date) })
		p.details = slices.Insert(slices.Clone(p.details), at, added)
	})
}

// undoPersonal applies the reversal of a member or death event.
func (s *State) undoPersonal(seq, target events.Seq, e *events.Event) {
	m := s.members.position(e.Member)
	if e.Type == events.Member {
		s.members.enrol(e.Member, -1)
		s.members.update(m, func(p *person) {
			p.details = slices.DeleteFunc(slices.Clone(p.details), func(d details) bool { return d.seq == target })
		})
		return
	}
	s.members.update(m, func(p *person) {
		p.died = 0
		p.death = 0
	})
	s.watch(m)
	for _, f := range s.funds {
		if !f.frozen && f.account(m).journal.find(target) != nil { // the holding was paid out
			f.fileUnwinding(seq, target, m)
		}
	}
}

// watch tells each fund that a member's death is to be looked at.
func (s *State) watch(m member) {
	s.lastDeath = max(s.lastDeath, s.members.person(m).died)
	for _, f := range s.funds {
		if !f.frozen {
			f.watched.add(m)
		}
	}
}
