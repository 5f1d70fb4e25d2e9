package admit

import (
	"fmt"
	"reflect"
	"strconv"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// An amendment holds a new plan against the one in force.
type amendment struct {
	date            events.Date
	changes         bool
	mayBeLate, late bool
	events.Checklist
}

func (a *amendment) keep(same bool, key string, was fmt.Stringer) {
	a.NeedAs(events.BadTerms, same, key, "never changes; keep it as %v", was)
}

type word string

func (w word) String() string { return string(w) }

func checkAmendment(s *books.State, plan *events.Plan, date events.Date, mayBeLate bool) amendment {
	a := amendment{date: date, mayBeLate: mayBeLate, changes: true}
	a.Add(plan.Check()...)
	if s.Plan == nil || a.Faults != nil {
		return a
	}
	a.changes = plan.Name != s.Plan.Name || books.MaterialityOf(plan).Cmp(books.MaterialityOf(s.Plan)) != 0 ||
		!reflect.DeepEqual(plan.Schedules, s.Plan.Schedules) || !reflect.DeepEqual(plan.Approval, s.Plan.Approval) ||
		!reflect.DeepEqual(plan.Accounts, s.Plan.Accounts) || !reflect.DeepEqual(plan.Contributions, s.Plan.Contributions) ||
		!reflect.DeepEqual(plan.Corrections, s.Plan.Corrections) || !reflect.DeepEqual(plan.Payer, s.Plan.Payer) ||
		len(plan.Funds) != len(s.Funds) || !reflect.DeepEqual(plan.Basis, s.Plan.Basis)
	a.NeedAs(events.BadTerms, plan.Basis != nil || s.Plan.Basis == nil, "basis",
		"missing; an amendment is the whole plan, and a basis is changed but never removed")
	a.keep(plan.Currency == s.Plan.Currency && plan.MoneyPlaces == s.Plan.MoneyPlaces, "currency", word(s.Plan.Currency))
	a.keep(plan.YearStart == s.Plan.YearStart, "year_start", s.Plan.YearStart)
	for _, f := range s.Funds {
		given, kept := plan.Fund(f.Terms.ID)
		a.NeedAs(events.BadTerms, kept, "funds."+string(f.Terms.ID), "missing; an amendment is the whole plan, and a fund is never removed")
		was := f.Terms
		if mayBeLate {
			was = f.TermsOn(date)
		}
		if kept && !was.UnchangedIn(plan, given) {
			a.changes = true
			a.checkSources(plan, was)
			a.checkFund(f, was, &given)
		}
		// A fund that was amended since keeps those changes, though the file lacks them.
		a.late = a.late || mayBeLate && date <= f.Closed && f.Closed >= f.Terms.Start
	}
	return a
}

// checkSources keeps every source that may have units. One fund speaks for all.
func (a *amendment) checkSources(plan *events.Plan, was *books.Terms) {
	if was.Accounts == nil || a.Faults != nil {
		return
	}
	for _, source := range was.Accounts.Sources {
		a.NeedAs(events.BadTerms, plan.Accounts.Source(source.Name) != nil, "sources."+source.Name, "missing; an amendment is the whole plan, and a source is never removed")
	}
}

func (a *amendment) checkFund(f *books.Fund, was *books.Terms, given *events.Fund) {
	key := "funds." + string(given.ID)
	before := len(a.Faults)
	a.keep(given.Method == was.Method, key+".method", word(was.Method))
	a.keep(given.Start == was.Start, key+".start", was.Start)
	a.keep(given.InitialValue.Cmp(was.InitialValue) == 0, key+".initial_value", was.InitialValue)
	if given.Return == events.Indexed && was.Return == events.Indexed {
		a.keep(given.InitialIndex.Cmp(was.InitialIndex) == 0, key+".initial_index", was.InitialIndex)
	}
	if was.Basis != nil && (!a.mayBeLate || a.date > was.Start) { // a correction may say that it never was so
		a.keep(given.RetirementAge == was.RetirementAge, key+".retirement_age", word(strconv.Itoa(was.RetirementAge)))
	}
	if was.Basis != nil || runsPensions(f) { // these say what a member's unit is
		a.keep(given.PaymentsPerYear == was.PaymentsPerYear, key+".payments_per_year", word(strconv.Itoa(was.PaymentsPerYear)))
		a.keep(given.PaidInArrears == was.PaidInArrears, key+".paid_in_arrears", word(strconv.FormatBool(was.PaidInArrears)))
		a.keep(given.FirstPayDay == was.FirstPayDay, key+".first_pay_day", was.FirstPayDay)
	}
	a.NeedAs(events.BadTerms, given.Past == was.Past || given.Past == events.Past{} || a.date <= was.Start, key+".past",
		"is of the fund's first day; to correct it, amend with --date %v and --late REASON", was.Start)
	a.NeedAs(events.BadTerms, given.MarketValueIncludesFees || f.FeesOwed.Sign() == 0 || f.FeesOwed.Cmp(f.MonthsFees()) == 0, key+".market_value_includes_fees",
		"fees of %v are owed; post their fee_payment and strike first", f.FeesOwed)
	a.NeedAs(events.BadTerms, given.ValuePlaces >= was.ValuePlaces, key+".value_places", "may only rise; use %d or more", was.ValuePlaces)
	a.NeedAs(events.BadTerms, given.UnitPlaces >= was.UnitPlaces, key+".unit_places", "may only rise; use %d or more", was.UnitPlaces)
	if len(a.Faults) > before {
		return
	}
	firstOpen := f.Closed + 1
	switch {
	case a.date < firstOpen && a.mayBeLate && f.Closed >= was.Start:
		from := periodStart(f, a.date)
		a.NeedAs(events.BadTerms, a.date <= from, key, "terms change at the start of a period; amend with --date %v", from)
	case a.date < firstOpen:
		a.NeedAs(events.Closed, false, key, "the fund's first open day is %v; amend with --date %[1]v, or correct closed periods with --late REASON", firstOpen)
	case a.date > firstOpen:
		a.NeedAs(events.BadTerms, false, key,
			"new terms start on the day after a strike; strike the fund on %v first, or amend with --date %v", a.date-1, firstOpen)
	case lacksValuationFor(f, given.Hurdle):
		a.NeedAs(events.NoValuation, false, key+".hurdle",
			"a new rate changes the liability; first post a valuation at that rate, dated %v", firstOpen)
	}
}

// periodStart returns the first day of the closed period that holds a date.
func periodStart(f *books.Fund, date events.Date) events.Date {
	earlier := len(f.Strikes.Items) - len(f.StrikesFrom(date))
	if earlier == 0 {
		return f.Terms.Start
	}
	return f.Strikes.Items[earlier-1].Date + 1
}

func runsPensions(f *books.Fund) bool {
	for e := range f.Open.On(f.Closed + 1) {
		if e.Pension != nil && e.Pension.Form != "" {
			return true
		}
	}
	return f.HasPensions
}

// lacksValuationFor reports whether the open period would run at a new hurdle
// rate on a liability valued at the old one. With a basis, the ledger revalues it.
func lacksValuationFor(f *books.Fund, hurdle events.Decimal) bool {
	last := f.StrikesFrom(f.Closed)
	if len(last) == 0 || last[0].Terms.Hurdle.Cmp(hurdle) == 0 || last[0].Terms.Basis != nil {
		return false
	}
	for e := range f.Open.On(f.Closed + 1) {
		if e.Effect == books.SetsLiability {
			return false
		}
	}
	return true
}
