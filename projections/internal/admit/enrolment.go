package admit

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// screenMembers refuses events for unknown members, or with Enrol adds a row
// that enrols each on the date of their earliest event.
func (a *admitter) screenMembers(rows []*row) []*row {
	joining := map[events.MemberID]*row{}
	known := membership.LookAlikes{Register: &a.before.Members}
	for i, e := range a.All() {
		if e.Type != events.Member {
			continue
		}
		_, joins := joining[e.Member]
		if joins || i < len(a.Skip) && a.Skip[i] || a.before.Members.Enrolled(e.Member) {
			continue
		}
		// A member event is how one says that two such ids are two people.
		if other := known.Like(e.Member); other != "" {
			a.note(books.Notice{
				Kind:    books.LooksAlike,
				Message: fmt.Sprintf("member %s is new, and is not member %s", e.Member, other),
			})
		}
		joining[e.Member] = nil
		known.Add(e.Member)
	}
	var added []*row
	var linked []*row
	for r, e := range a.withEvents(rows) {
		if e.Beneficiary != "" || e.Deceased != "" || e.ToMember != "" || e.FromMember != "" {
			linked = append(linked, r)
		}
		id := e.Member
		if id == "" || a.before.Members.Enrolled(id) {
			continue
		}
		enrolment, joins := joining[id]
		switch {
		case enrolment != nil:
			enrolment.date = min(enrolment.date, r.date)
		case joins:
		case known.Like(id) != "":
			a.refuse(r, books.FaultAt(e, events.UnknownMember, events.FieldMember,
				"not enrolled; did you mean %q? Correct the id, or if this is someone else post a member event", known.Like(id)))
		case a.Enrol:
			joining[id] = &row{own: &events.Event{Type: events.Member, Member: id}, index: r.index, date: r.date}
			added = append(added, joining[id])
			known.Add(id)
		default:
			a.refuse(r, books.FaultAt(e, events.UnknownMember, events.FieldMember,
				"not enrolled; post a member event, or post with --enrol"))
		}
	}
	for r, e := range a.withEvents(linked) {
		for _, field := range [...]events.Field{events.FieldBeneficiary, events.FieldDeceased, events.FieldToMember, events.FieldFromMember} {
			id := events.MemberID(e.Get(field))
			if _, joins := joining[id]; id != "" && !joins && !a.before.Members.Enrolled(id) {
				a.refuse(r, books.FaultAt(e, events.UnknownMember, field, "not enrolled; post a member event for them too"))
			} else if id == events.ForfeitureAccount && a.hasPlanAccount() {
				a.refuse(r, books.FaultAt(e, events.Malformed, field, "is the plan's own account; name a person"))
			} else if id != "" && id == e.Member && field == events.FieldBeneficiary {
				a.refuse(r, books.FaultAt(e, events.Malformed, field, "the same as member; name someone else"))
			}
		}
	}
	for _, r := range added {
		r.own.Date = r.date
	}
	a.Enrolled = len(added)
	return append(rows, added...)
}

// checkEnrolmentReversal refuses to undo the enrolment of a member who is still in a fund.
func (a *admitter) checkEnrolmentReversal(r *row) {
	id := r.target.event().Member
	if a.books.Members.Enrolled(id) {
		return
	}
	m := a.books.Members.IndexOf(id)
	for _, f := range a.books.Funds {
		inFund := f.Holding(m).Sign() != 0
		for i := range f.Open {
			for e := range f.Open[i].Standing {
				inFund = inFund || e.Member == m
			}
		}
		if inFund {
			a.refuse(r, books.FaultAt(r.event(), events.Irreversible, events.FieldReverses,
				"member %s has units or open events in fund %s; reverse those first", id, f.Terms.ID))
		}
	}
}

// warnOfShares names the members whose beneficiaries' shares the batch leaves short of 100%, or over it.
func (a *admitter) warnOfShares() {
	warned := map[events.MemberID]bool{}
	for _, e := range a.withEvents(a.accepted) {
		if e.Type != events.Member || !e.Share.Given() || warned[e.Member] {
			continue
		}
		var all events.Decimal
		for _, b := range a.books.Members.BeneficiariesOn(a.books.Members.IndexOf(e.Member), e.Date) {
			all = all.Add(b.Share)
		}
		if all.Cmp(books.Whole) != 0 {
			warned[e.Member] = true
			a.note(books.Notice{Kind: books.Incomplete, Member: e.Member, Date: e.Date, Message: fmt.Sprintf(
				"the beneficiaries' shares add up to %v, so they share in proportion; name the rest on the same date, or correct a share", all.Show(0))})
		}
	}
}
