package admit

import (
	"cmp"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// checkAlive refuses what cannot follow a death, and what needs one.
func (a *admitter) checkAlive(r *row) bool {
	e := r.event
	people := &a.books.Members
	if e.Member == "" || a.books.LastDeath == 0 && e.Deceased == "" && e.Type != events.Death {
		return true
	}
	refuse := func(code events.Code, field events.Field, format string, args ...any) bool {
		a.refuse(r, books.FaultAt(e, code, field, format, args...))
		return false
	}
	m := people.IndexOf(e.Member)
	day := cmp.Or(e.Due, e.Date)
	if e.Deceased != "" && people.DiedBy(people.IndexOf(e.Deceased), day) == 0 {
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

// checkRetractions refuses to undo the start of a pension while its payments
// stand. They would pass for those of the pension that takes its place.
func (a *admitter) checkRetractions(reversals []*row) {
	if len(reversals) == 0 || a.refusal.Err() != nil {
		return
	}
	for i, f := range a.books.Funds {
		if f.Terms.PayDays == nil {
			continue
		}
		before, beforeErr := a.before.View(a.before.Funds[i])
		after, afterErr := a.books.View(f)
		for _, r := range reversals {
			m := a.books.Members.IndexOf(r.target.event.Member)
			if beforeErr != nil || afterErr != nil || !before.Account(m).Deals.StartedBy(r.target.seq) {
				continue
			}
			first := before.Account(m).Pension.First
			is := after.Account(m)
			if is.Paid.PaidFrom(first) || is.PaidToSurvivor.PaidFrom(first) {
				a.refuse(r, books.FaultAt(r.event, events.Irreversible, events.FieldReverses,
					"member %s has been paid this pension from fund %s; reverse those payments first, or with this",
					before.Members.ID(m), f.Terms.ID))
			}
		}
	}
}

// noteRevival warns that undoing a death leaves what others were paid for it.
func (a *admitter) noteRevival(e *events.Event) {
	m := a.books.Members.IndexOf(e.Member)
	for _, f := range a.books.Funds {
		view, err := a.books.View(f)
		if err != nil {
			continue // the dry run refuses it
		}
		account := view.Account(m)
		if len(account.PaidToSurvivor) > 0 || account.PaidOnDeath.Sign() > 0 {
			a.note(books.Notice{Kind: books.Payable, Fund: f.Terms.ID, Date: e.Date, Member: a.books.Members.ID(m),
				Message: "payments that followed from this death still stand; reverse them, or post a recovery when they are paid back"})
		}
	}
}

// noteLumpSums warns of those that a batch's deaths turn out to have come before.
func (a *admitter) noteLumpSums(f *books.Fund) {
	warn := func(m membership.Index, seq events.Seq, day events.Date) {
		if person := a.books.Members.Person(m); person.Death >= a.first && person.Died < day {
			a.note(books.Notice{Kind: books.Payable, Fund: f.Terms.ID, Date: day, Member: a.books.Members.ID(m), Message: fmt.Sprintf(
				"event %d paid a lump sum after this death, and while it stands those units pay no survivor or death benefit; if it is void, reverse it, and post what is not paid back as a disbursement",
				seq)})
		}
	}
	for _, r := range a.accepted {
		if r.event.Type != events.Death {
			continue
		}
		m := a.books.Members.IndexOf(r.event.Member)
		for d := f.Account(m).Deals; d != nil; d = d.Earlier {
			if d.Kind == books.Commuted {
				warn(m, d.Seq, d.Through)
			}
		}
	}
	for i := range f.Open {
		for e := range f.Open[i].Standing {
			if e.Effect == books.Commutes {
				warn(e.Member, e.Seq, f.Open[i].Date)
			}
		}
	}
}
