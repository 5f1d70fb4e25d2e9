package admit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/vesting"
)

var (
	hoursInYear, _    = events.ParseDecimal("8784")
	longestService, _ = events.ParseMoney("80")
)

// longestPayPeriod is how many days after the work its hours may be dated without remark.
const longestPayPeriod = 31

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
		a.warnOfUnlikelyHours(r, e, rules)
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
	case e.Type == events.PriorService && priorServicesOn(person, e.Date) > 1:
		return books.FaultAt(e, events.WrongStatus, events.FieldDate, "member %s already has prior service at this date; correct that event, or leave this one out", e.Member), true
	case e.Hours.Given() && rules.HoursIn(person, e.Date).Cmp(hoursInYear) > 0:
		return books.FaultAt(e, events.Malformed, events.FieldHours, "would give member %s %v hours in one plan year, which has at most %v; check the figure, and that it is not a total to date",
			e.Member, rules.HoursIn(person, e.Date).Show(0), hoursInYear), true
	default:
		return fault, false
	}
}

// priorServicesOn counts the events of a date that bring years in, and have not been reversed.
func priorServicesOn(person *membership.Person, day events.Date) (count int) {
	for credit := person.Credits; credit != nil; credit = credit.Earlier {
		if credit.Type == events.PriorService && credit.Date == day {
			count += credit.Amount.Sign()
		}
	}
	return count
}

// warnOfUnlikelyHours notices hours that count towards vesting, though their date is probably wrong.
func (a *admitter) warnOfUnlikelyHours(r *row, e *events.Event, rules *vesting.Rules) {
	if e.Type != events.Hours || e.Hours.Sign() == 0 {
		return
	}
	notice := books.Notice{Kind: books.Incomplete, Date: e.Date, Member: e.Member}
	left := a.books.Members.Person(a.books.Members.IndexOf(e.Member)).LeftBy(e.Date).Date
	days := e.Date - rules.YearStart.In(vesting.PlanYear(rules.YearStart, e.Date)) + 1 + longestPayPeriod
	switch {
	case left != 0 && e.Date > left+longestPayPeriod:
		notice.Message = fmt.Sprintf("event %d gives hours to a member who left on %v, and they count as service; post a hire, or correct the date", r.seq, left)
	case precise.Of(e.Hours).Cmp(precise.Int(24*int64(days))) > 0:
		notice.Message = fmt.Sprintf("event %d gives %v hours, which is more than its plan year has had so far; date hours at the end of their period", r.seq, e.Hours.Show(0))
	default:
		return
	}
	a.note(notice)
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
