package admit

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// checkAlive refuses what cannot follow a death, and what needs one.
func (a *admitter) checkAlive(r *row) bool {
	e := r.event()
	people := &a.books.Members
	if e.Member == "" || a.WorkedOut || a.books.LastDeath == 0 && e.Deceased == "" && e.Type != events.Death {
		return true
	}
	refuse := func(code events.Code, field events.Field, format string, args ...any) bool {
		a.refuse(r, books.FaultAt(e, code, field, format, args...))
		return false
	}
	m := people.IndexOf(e.Member)
	day := cmp.Or(e.Due, e.Date)
	followsDeath := e.Type.Needs(events.FieldDeceased) || books.RuleOf(e.Type).NeedsLivingMember // a recovery may follow a false one
	if e.Deceased != "" && followsDeath && people.DiedBy(people.IndexOf(e.Deceased), day) == 0 {
		return refuse(events.WrongStatus, events.FieldDeceased, "has no death on or before %v; post that first", day)
	}
	person := people.Person(m)
	switch {
	case e.Type == events.Death && person.Died != 0:
		return refuse(events.AfterDeath, events.FieldMember,
			"died on %v, by event %d; to correct the date, reverse that first", person.Died, person.Death)
	case e.Type == events.Death && e.Date < people.DetailsOn(m, e.Date).Birth:
		return refuse(events.Malformed, events.FieldDate, "is before member %s's birth; check the year", e.Member)
	case person.Died == 0 || day <= person.Died || e.Deceased == e.Member:
		return true
	case books.RuleOf(e.Type).NeedsLivingMember:
		return refuse(events.AfterDeath, events.FieldMember,
			"died on %v, so can have no %v for %v; correct the date, or if the death is a mistake reverse event %d",
			person.Died, e.Type, day, person.Death)
	default:
		return true
	}
}
