package projections

import (
	"cmp"
	"strings"

	"github.com/fundledger/fundledger/events"
)

func (a *admitter) screenPersonal(r *row) {
	e := r.event
	if e.Type == events.Member {
		if e.BirthDate > e.Date {
			a.refuse(r, faultAt(e, events.Malformed, events.FieldBirthDate,
				"member %s is enrolled before being born; check the year", e.Member))
		}
		for _, part := range e.Allocation.Parts() {
			if f := a.before.fund(part.Fund); f == nil {
				a.refuse(r, a.before.unknownFund(part.Fund, events.FieldAllocation))
			} else if !f.terms.accumulates() && f.terms.basis == nil {
				a.refuse(r, faultAt(e, events.NoBasis, events.FieldAllocation,
					"fund %s has no mortality to price a pension with; %s", part.Fund, addBasis))
			}
		}
		return
	}
	r.step = dying
	if e.Date > a.Today {
		a.refuse(r, faultAt(e, events.Malformed, events.FieldDate, "is in the future; check the date of member %s's death", e.Member))
	}
	if f := a.before.closedFor(e); f != nil {
		a.screenLate(r, f)
	}
}

// closedFor returns a fund that an event moves and that is closed on its date.
func (s *State) closedFor(e *events.Event) (closed *fund) {
	if e.Type != events.Death {
		_ = s.eachLeg(e, func(leg *events.Event) error {
			if f := s.fund(leg.Fund); f != nil && e.Date <= f.closed {
				closed = f
			}
			return nil
		})
		return closed
	}
	m, known := s.members.positions[e.Member]
	for _, f := range s.funds {
		if known && e.Date <= f.closed && (f.holding(m).Sign() != 0 || f.account(m) != blankAccount) {
			closed = f
		}
	}
	return closed
}

func (a *admitter) screenLate(r *row, f *fund) {
	r.late = true
	if strings.TrimSpace(a.Late) == "" {
		a.refuse(r, faultAt(r.event, events.Closed, events.FieldDate,
			"fund %s is closed to %v; post with --late REASON", f.terms.ID, f.closed))
	}
}

// checkAlive refuses what cannot follow a death, and what needs one.
func (a *admitter) checkAlive(r *row) bool {
	e := r.event
	people := &a.books.members
	if e.Member == "" || a.books.lastDeath == 0 && e.Deceased == "" && e.Type != events.Death {
		return true
	}
	refuse := func(code events.Code, field events.Field, format string, args ...any) bool {
		a.refuse(r, faultAt(e, code, field, format, args...))
		return false
	}
	m := people.position(e.Member)
	day := cmp.Or(e.Due, e.Date)
	if e.Deceased != "" && people.diedBy(people.position(e.Deceased), day) == 0 {
		return refuse(events.WrongStatus, events.FieldDeceased, "has no death on or before %v; post that first", day)
	}
	person := people.person(m)
	switch {
	case e.Type == events.Death && person.died != 0:
		return refuse(events.AfterDeath, events.FieldMember,
			"died on %v, by event %d; to correct the date, reverse that first", person.died, person.death)
	case e.Type == events.Death && e.Date < people.detailsOn(m, e.Date).birth:
		return refuse(events.Malformed, events.FieldDate, "is before member %s's birth; check the year", e.Member)
	case person.died == 0 || day <= person.died || e.Deceased == e.Member:
		return true
	case e.Type == events.Accrual, e.Type == events.Purchase, e.Type == events.Retire, e.Type == events.Exchange, e.Type == events.LumpSum,
		e.Type == events.BenefitPayment, e.Type == events.BenefitDue, e.Type == events.DeathBenefit:
		return refuse(events.AfterDeath, events.FieldMember,
			"died on %v, so can have no %v for %v; correct the date, or if the death is a mistake reverse event %d",
			person.died, e.Type, day, person.death)
	default:
		return true
	}
}

// fill stores with an event what the terms in force make of it, so that the log
// shows that and a reversal undoes the same.
func (a *admitter) fill(r *row) bool {
	given := r.event
	f := a.books.fund(given.Fund)
	partlyFixed := f != nil && f.terms.FixedShare.Sign() > 0 && (given.Type == events.Accrual || given.Type == events.Retire)
	if f != nil && !partlyFixed && (given.Type != events.Accrual || given.Amount.Given()) {
		return true
	}
	e := *given
	r.event = &e
	if e.Type == events.Accrual && !e.Amount.Given() {
		e.Amount = f.terms.earned(e.Pay)
		r.filled = r.filled.With(events.FieldAmount)
	}
	switch {
	case partlyFixed:
		e.Allocation, _ = events.NewAllocation( // of checked terms
			events.Part{Fund: e.Fund, Share: whole.Sub(f.terms.FixedShare)}, events.Part{Fund: f.terms.FixedFund, Share: f.terms.FixedShare})
	case f != nil:
		return true
	case e.Allocation == "":
		e.Allocation = a.books.members.detailsOn(a.books.members.position(e.Member), e.Date).allocation
		if e.Allocation == "" {
			a.refuse(r, faultAt(&e, events.Malformed, events.FieldFund,
				"missing; name one, or give member %s an allocation in a member event", e.Member))
			return false
		}
	}
	if given.Allocation == "" {
		r.filled = r.filled.With(events.FieldAllocation)
	}
	return a.screenLegs(r)
}

func (a *admitter) screenLegs(r *row) bool {
	before := len(a.refusal.Faults) + a.refusal.More
	for _, leg := range a.books.legs(r.event) {
		f := a.books.fund(leg.Fund)
		switch {
		case f == nil:
			a.refuse(r, a.books.unknownFund(leg.Fund, events.FieldAllocation))
		case leg.Date < f.terms.Start:
			a.refuse(r, notStarted(&leg, f))
		case r.event.Type == events.Contribution:
			i := inspection{event: &leg, terms: f.terms}
			rules[leg.Type].check(&i)
			a.refuse(r, i.faults...)
		}
	}
	if f := a.before.closedFor(r.event); f != nil && !r.late {
		a.screenLate(r, f)
	}
	return len(a.refusal.Faults)+a.refusal.More == before
}

// checkRetractions refuses to undo the start of a pension while its payments
// stand. They would pass for those of the pension that takes its place.
func (a *admitter) checkRetractions(reversals []*row) {
	if len(reversals) == 0 || a.refusal.Err() != nil {
		return
	}
	for i, f := range a.books.funds {
		if f.terms.payDays == nil {
			continue
		}
		before, beforeErr := a.before.view(a.before.funds[i])
		after, afterErr := a.books.view(f)
		for _, r := range reversals {
			m := a.books.members.position(r.target.event.Member)
			if beforeErr != nil || afterErr != nil || !before.account(m).journal.startedBy(r.target.seq) {
				continue
			}
			first := before.account(m).pension.first
			is := after.account(m)
			if is.paid.paidFrom(first) || is.paidToSurvivor.paidFrom(first) {
				a.refuse(r, faultAt(r.event, events.Irreversible, events.FieldReverses,
					"member %s has been paid this pension from fund %s; reverse those payments first, or with this",
					before.id(m), f.terms.ID))
			}
		}
	}
}

// noteRevival warns that undoing a death leaves what others were paid for it.
func (a *admitter) noteRevival(e *events.Event) {
	m := a.books.members.position(e.Member)
	for _, f := range a.books.funds {
		books, err := a.books.view(f)
		if err != nil {
			continue // the trial refuses it
		}
		account := books.account(m)
		if len(account.paidToSurvivor) > 0 || account.paidOnDeath.Sign() > 0 {
			a.note(Notice{Kind: Payable, Fund: f.terms.ID, Date: e.Date, member: m,
				Message: "payments that followed from this death still stand; reverse them, or post a recovery when they are paid back"})
		}
	}
}
