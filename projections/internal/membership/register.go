// Package membership knows who the members are: their ids, birth dates,
// beneficiaries, employment and deaths. It knows nothing of money. Start with [Register].
package membership

import (
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// An Index is a member's position in the register, and in each fund's holdings.
type Index int32

// None is the index of no member.
const None Index = -1

// The Register numbers members in the order that the log first names them.
type Register struct {
	Indexes map[events.MemberID]Index
	View
	Enrolments []int32 // member events that stand
	owned      bool    // no other copy of the register shares its lists
}

// Fork returns a register that can be changed without changing r.
func (r *Register) Fork() Register {
	forked := *r
	forked.owned = false
	return forked
}

// IndexOf finds a member, adding one if need be: a batch is sorted by date, so
// a member's first event may come before the enrolment.
func (r *Register) IndexOf(id events.MemberID) Index {
	if id == "" {
		return None
	}
	at, known := r.Indexes[id]
	if !known {
		r.own()
		at = Index(len(r.IDs))
		id = events.MemberID(strings.Clone(string(id)))
		r.Indexes[id] = at
		r.IDs = append(r.IDs, id)
		r.Enrolments = append(r.Enrolments, 0)
	}
	return at
}

// Enrol counts a member event, or with −1 the reversal of one.
func (r *Register) Enrol(id events.MemberID, change int32) {
	at := r.IndexOf(id)
	r.own()
	r.Enrolments[at] += change
}

// Enrolled reports whether any member event stands for an id.
func (r *Register) Enrolled(id events.MemberID) bool {
	at, known := r.Indexes[id]
	return known && r.Enrolments[at] > 0
}

// Update replaces what is known of a member with a changed copy.
func (r *Register) Update(m Index, change func(*Person)) {
	r.own()
	updated := *r.Person(m)
	change(&updated)
	r.People = append(r.People, make([]*Person, max(int(m)+1-len(r.People), 0))...)
	r.People[m] = &updated
}

// own copies the lists before their first change.
func (r *Register) own() {
	if r.owned {
		return
	}
	indexes := make(map[events.MemberID]Index, len(r.Indexes))
	maps.Copy(indexes, r.Indexes)
	r.Indexes = indexes
	r.IDs = slices.Clone(r.IDs)
	r.People = slices.Clone(r.People)
	r.Enrolments = slices.Clone(r.Enrolments)
	r.owned = true
}
