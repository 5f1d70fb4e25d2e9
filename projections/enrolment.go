package projections

import (
	"fmt"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// screenMembers refuses events for unknown members, or with Enrol adds a row
// that enrols each on the date of their earliest event.
func (a *admitter) screenMembers(rows []*row) []*row {
	joining := map[events.MemberID]*row{}
	known := lookAlikes{roll: &a.before.members}
	for i := range a.Events {
		e := &a.Events[i]
		if e.Type != events.Member {
			continue
		}
		_, joins := joining[e.Member]
		if joins || i < len(a.Skip) && a.Skip[i] || a.before.Enrolled(e.Member) {
			continue
		}
		// A member event is how one says that two such ids are two people.
		if other := known.like(e.Member); other != "" {
			a.note(Notice{
				Kind:    LooksAlike,
				member:  nobody,
				Message: fmt.Sprintf("member %s is new, and is not member %s", e.Member, other),
			})
		}
		joining[e.Member] = nil
		known.add(e.Member)
	}
	var added []*row
	var linked []*row
	for _, r := range rows {
		if r.event.Beneficiary != "" || r.event.Deceased != "" {
			linked = append(linked, r)
		}
		id := r.event.Member
		if id == "" || a.before.Enrolled(id) {
			continue
		}
		enrolment, joins := joining[id]
		switch {
		case enrolment != nil:
			enrolment.date = min(enrolment.date, r.date)
		case joins:
		case known.like(id) != "":
			a.refuse(r, faultAt(r.event, events.UnknownMember, events.FieldMember,
				"not enrolled; did you mean %q? Correct the id, or if this is someone else post a member event", known.like(id)))
		case a.Enrol:
			joining[id] = &row{event: &events.Event{Type: events.Member, Member: id}, index: r.index, date: r.date}
			added = append(added, joining[id])
			known.add(id)
		default:
			a.refuse(r, faultAt(r.event, events.UnknownMember, events.FieldMember,
				"not enrolled; post a member event, or post with --enrol"))
		}
	}
	for _, r := range linked {
		for _, field := range [...]events.Field{events.FieldBeneficiary, events.FieldDeceased} {
			id := events.MemberID(r.event.Get(field))
			if _, joins := joining[id]; id != "" && !joins && !a.before.Enrolled(id) {
				a.refuse(r, faultAt(r.event, events.UnknownMember, field, "not enrolled; post a member event for them too"))
			} else if id != "" && id == r.event.Member && field == events.FieldBeneficiary {
				a.refuse(r, faultAt(r.event, events.Malformed, field, "the same as member; name someone else"))
			}
		}
	}
	for _, r := range added {
		r.event.Date = r.date
	}
	a.Enrolled = len(added)
	return append(rows, added...)
}

// lookAlikes finds a member whose id differs from another only by case or by the
// leading zeros that a spreadsheet drops. It reads the roll when first asked.
type lookAlikes struct {
	roll   *roll
	byLook map[string]events.MemberID
}

func lookOf(id events.MemberID) string { return strings.ToLower(strings.TrimLeft(string(id), "0")) }

func (l *lookAlikes) like(id events.MemberID) events.MemberID {
	if l.byLook == nil {
		l.byLook = make(map[string]events.MemberID, len(l.roll.ids))
		for at, id := range l.roll.ids {
			if l.roll.enrolments[at] > 0 {
				l.add(id)
			}
		}
	}
	return l.byLook[lookOf(id)]
}

func (l *lookAlikes) add(id events.MemberID) {
	if l.like(id) == "" {
		l.byLook[lookOf(id)] = id
	}
}
