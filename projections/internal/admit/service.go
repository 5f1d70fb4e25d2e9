package admit

import (
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/vesting"
)

var (
	hoursInYear, _    = events.ParseDecimal("8784")
	longestService, _ = events.ParseMoney("80")
)

// screenEmployer refuses an employer that the plan does not name, if it names any.
func (a *admitter) screenEmployer(r *row) {
	e := r.event()
	terms := a.before.Plan.Contributions
	if e.Employer == "" || terms == nil || terms.Employers == nil || terms.Employer(e.Employer) != nil {
		return
	}
	a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldEmployer,
		"not an employer of the plan, such as %q; correct it, or amend the plan to add [employers.%s]", terms.Employers[0].ID, e.Employer))
}

func (a *admitter) screenService(r *row) {
	e := r.event()
	switch {
	case e.Hours.Sign() < 0 || e.Pay.Sign() < 0:
		a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldHours, "member %s's hours and pay cannot be negative; reverse or correct the earlier event", e.Member))
	case e.Amount.Sign() < 0 || e.Amount.Cmp(longestService) > 0:
		a.refuse(r, books.FaultAt(e, events.Malformed, events.FieldAmount, "give member %s's years of service before this date, from 0 to %v", e.Member, longestService))
	}
	if a.History == nil && a.books.Rules == 1 {
		a.refuse(r, events.Faultf(events.Closed, "", "service needs the present rules, so the proposal needs its History"))
	}
}

// serviceFrom returns the first day on which an event can change a member's service. Years that are brought in replace all that came before.
func serviceFrom(e *events.Event) events.Date {
	if e.Type == events.PriorService {
		return 0
	}
	return e.Date
}

// checkService refuses service that cannot have been, once the whole batch is in.
func (a *admitter) checkService() {
	if a.books.LastService == 0 {
		return
	}
	rules := a.books.ServiceRules()
	refused := map[events.MemberID]bool{}
	for r, e := range a.withEvents(a.accepted) {
		if !e.Type.Has(events.AboutService) || refused[e.Member] {
			continue
		}
		if fault, found := a.serviceFault(e, rules); found {
			refused[e.Member] = true
			a.refuse(r, fault)
		}
	}
}

func (a *admitter) serviceFault(e *events.Event, rules *vesting.Rules) (fault events.Fault, found bool) {
	m := a.books.Members.IndexOf(e.Member)
	person := a.books.Members.Person(m)
	hired := func(change membership.Employment) bool { return !change.Leaves }
	hiredThere := func(change membership.Employment) bool {
		return hired(change) && change.Date <= e.Date && (change.Employer == e.Employer || change.Employer == "" || e.Employer == "")
	}
	switch {
	case e.Date < a.books.Members.DetailsOn(m, e.Date).Birth:
		return books.FaultAt(e, events.Malformed, events.FieldDate, "is before member %s's birth; check the year", e.Member), true
	case e.Type == events.Hire && person.Died != 0 && person.Died < e.Date:
		return books.FaultAt(e, events.AfterDeath, events.FieldMember, "died on %v; correct the date, or if the death is a mistake reverse event %d", person.Died, person.Death), true
	case e.Type == events.Leave && e.Employer != "" && len(person.EmployersOn(e.Date)) > 0 && !slices.ContainsFunc(person.Employment, hiredThere):
		return books.FaultAt(e, events.WrongStatus, events.FieldEmployer, "member %s works for %q on that date; name that employer, or none", e.Member, person.EmployersOn(e.Date)), true
	case e.Hours.Given() && rules.HoursIn(person, e.Date).Cmp(hoursInYear) > 0:
		return books.FaultAt(e, events.Malformed, events.FieldHours, "would give member %s %v hours in one plan year, which has at most %v; check the figure, and that it is not a total to date",
			e.Member, rules.HoursIn(person, e.Date).Show(0), hoursInYear), true
	default:
		return fault, false
	}
}

// screenLateService asks a reason of service that turns out to change a closed period. Most comes after a strike, and changes nothing.
func (a *admitter) screenLateService(changed []books.Correction) {
	corrected := map[events.MemberID]bool{}
	for i := range changed {
		corrected[changed[i].Member] = corrected[changed[i].Member] || changed[i].Units.Given()
	}
	for _, cause := range a.pending.causes {
		r := a.accepted[cause.Seq-a.first]
		if !cause.Subject.Type.Has(events.AboutService) || !corrected[cause.Subject.Member] {
			continue
		}
		r.late = true
		if strings.TrimSpace(a.Late) == "" && (r.target == nil || reasonOf(r.event()) == "") {
			a.refuse(r, books.FaultAt(r.event(), events.Closed, events.FieldDate,
				"changes what member %s was paid or forfeited in a closed period; post with --late REASON", cause.Subject.Member))
		}
	}
}
