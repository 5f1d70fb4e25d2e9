package projections

import (
	"maps"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// A member is a position in the roll, and in each fund's holdings.
type member int32

const nobody member = -1

// The roll numbers members in the order that the log first names them.
type roll struct {
	positions map[events.MemberID]member
	census
	enrolments []int32 // member events that stand
	owned      bool
}

func (r *roll) own() {
	if !r.owned {
		positions := make(map[events.MemberID]member, len(r.positions))
		maps.Copy(positions, r.positions)
		*r = roll{positions, census{slices.Clone(r.ids), slices.Clone(r.people)}, slices.Clone(r.enrolments), true}
	}
}

// position finds a member, adding one if need be: a batch is sorted by date, so
// a member's first event may come before the enrolment.
func (r *roll) position(id events.MemberID) member {
	if id == "" {
		return nobody
	}
	at, known := r.positions[id]
	if !known {
		r.own()
		at = member(len(r.ids))
		id = clone(id)
		r.positions[id] = at
		r.ids = append(r.ids, id)
		r.enrolments = append(r.enrolments, 0)
	}
	return at
}

// clone lets go of the stored block that a record's text is part of.
func clone[T ~string](text T) T { return T(strings.Clone(string(text))) }

func (r *roll) enrol(id events.MemberID, change int32) {
	at := r.position(id)
	r.own()
	r.enrolments[at] += change
}

func (r *roll) enrolled(id events.MemberID) bool {
	at, known := r.positions[id]
	return known && r.enrolments[at] > 0
}
