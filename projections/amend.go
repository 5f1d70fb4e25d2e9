package projections

import (
	"fmt"
	"reflect"
	"strconv"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// amend puts a plan in force. Each fund takes its terms from its first open day.
func (s *State) amend(plan *events.Plan) {
	funds := make([]*fund, len(plan.Funds))
	for i, given := range plan.Funds {
		f := s.fund(given.ID)
		switch {
		case f == nil:
			f = newFund(newTerms(plan, given))
		case f.frozen || s.asOf != 0 && f.closed >= s.asOf || f.terms.stand(plan, given):
		default:
			f.setTerms(newTerms(plan, given))
		}
		funds[i] = f
	}
	s.plan, s.funds = plan, funds
}

func (f *fund) setTerms(t *terms) {
	was := f.terms
	if t.InitialIndex.Given() && (was == nil || was.Return != events.Indexed) {
		f.index = t.InitialIndex
		f.mismatch = precise.Real{}
	}
	if t.basis != nil && f.basisSince == 0 {
		f.basisSince = f.closed + 1
	}
	f.adopt(t)
	f.terms = t
}

// stand reports whether a plan leaves a fund's terms as they are.
func (t *terms) stand(plan *events.Plan, given events.Fund) bool {
	return sameTerms(t.Fund, given) && (t.accumulates() || reflect.DeepEqual(t.mortality, plan.Basis))
}

// sameTerms compares by value, so that 0.04 and 0.040 are alike.
func sameTerms(a, b events.Fund) bool {
	for _, f := range [...]*events.Fund{&a, &b} {
		f.InitialValue = f.InitialValue.Show(0)
		for _, number := range [...]*events.Decimal{
			&f.Tolerance, &f.Hurdle, &f.InitialIndex, &f.K, &f.Fee, &f.AccrualRate, (*events.Decimal)(&f.AccrualAmount),
			&f.FixedShare, &f.MarketRate, &f.FloorBenefit, &f.Cap, &f.Floor,
		} {
			if number.Given() {
				*number = number.Show(0)
			}
		}
	}
	return a == b
}

// An amendment holds a new plan against the one in force.
type amendment struct {
	date    events.Date
	changes bool
	faults  []events.Fault
}

func (a *amendment) need(holds bool, code events.Code, key, format string, args ...any) {
	if !holds {
		a.faults = append(a.faults, events.Faultf(code, key, format, args...))
	}
}

func (a *amendment) keep(same bool, key string, was fmt.Stringer) {
	a.need(same, events.BadTerms, key, "never changes; keep it as %v", was)
}

type word string

func (w word) String() string { return string(w) }

func (s *State) checkAmendment(plan *events.Plan, date events.Date) amendment {
	a := amendment{date: date, faults: plan.Check(), changes: true}
	if s.plan == nil || a.faults != nil {
		return a
	}
	a.changes = plan.Name != s.plan.Name || materialityOf(plan).Cmp(materialityOf(s.plan)) != 0 ||
		!reflect.DeepEqual(plan.Schedules, s.plan.Schedules) || !reflect.DeepEqual(plan.Approval, s.plan.Approval) ||
		len(plan.Funds) != len(s.funds) || !reflect.DeepEqual(plan.Basis, s.plan.Basis)
	a.need(plan.Basis != nil || s.plan.Basis == nil, events.BadTerms, "basis",
		"missing; an amendment is the whole plan, and a basis is changed but never removed")
	a.keep(plan.Currency == s.plan.Currency && plan.MoneyPlaces == s.plan.MoneyPlaces, "currency", word(s.plan.Currency))
	a.keep(plan.YearStart == s.plan.YearStart, "year_start", s.plan.YearStart)
	for _, f := range s.funds {
		given, kept := plan.Fund(f.terms.ID)
		a.need(kept, events.BadTerms, "funds."+string(f.terms.ID), "missing; an amendment is the whole plan, and a fund is never removed")
		if kept && !f.terms.stand(plan, given) {
			a.changes = true
			a.checkFund(f, &given)
		}
	}
	return a
}

func (a *amendment) checkFund(f *fund, given *events.Fund) {
	was := f.terms
	key := "funds." + string(given.ID)
	before := len(a.faults)
	a.keep(given.Method == was.Method, key+".method", word(was.Method))
	a.keep(given.Start == was.Start, key+".start", was.Start)
	a.keep(given.InitialValue.Cmp(was.InitialValue) == 0, key+".initial_value", was.InitialValue)
	if given.Return == events.Indexed && was.Return == events.Indexed {
		a.keep(given.InitialIndex.Cmp(was.InitialIndex) == 0, key+".initial_index", was.InitialIndex)
	}
	if was.basis != nil {
		a.keep(given.RetirementAge == was.RetirementAge, key+".retirement_age", word(strconv.Itoa(was.RetirementAge)))
	}
	if was.basis != nil || f.runsPensions() { // these say what a member's unit is
		a.keep(given.PaymentsPerYear == was.PaymentsPerYear, key+".payments_per_year", word(strconv.Itoa(was.PaymentsPerYear)))
		a.keep(given.PaidInArrears == was.PaidInArrears, key+".paid_in_arrears", word(strconv.FormatBool(was.PaidInArrears)))
	}
	a.need(given.MarketValueIncludesFees || f.feesOwed.Sign() == 0, events.BadTerms, key+".market_value_includes_fees",
		"fees of %v are owed; post their fee_payment and strike first", f.feesOwed)
	a.need(given.ValuePlaces >= was.ValuePlaces, events.BadTerms, key+".value_places", "may only rise; use %d or more", was.ValuePlaces)
	a.need(given.UnitPlaces >= was.UnitPlaces, events.BadTerms, key+".unit_places", "may only rise; use %d or more", was.UnitPlaces)
	if len(a.faults) > before {
		return
	}
	firstOpen := f.closed + 1
	switch {
	case a.date < firstOpen:
		a.need(false, events.Closed, key, "the fund's first open day is %v; amend with --date %[1]v", firstOpen)
	case a.date > firstOpen:
		a.need(false, events.BadTerms, key,
			"new terms start on the day after a strike; strike the fund on %v first, or amend with --date %v", a.date-1, firstOpen)
	case f.lacksValuationFor(given.Hurdle):
		a.need(false, events.NoValuation, key+".hurdle",
			"a new rate changes the liability; first post a valuation at that rate, dated %v", firstOpen)
	}
}

func (f *fund) runsPensions() bool {
	for e := range f.open.on(f.closed + 1) {
		if e.life != nil && e.life.form != "" {
			return true
		}
	}
	return f.hasPensions
}

// lacksValuationFor reports whether the open period would run at a new hurdle
// rate on a liability valued at the old one. With a basis, the ledger revalues it.
func (f *fund) lacksValuationFor(hurdle events.Decimal) bool {
	last := f.strikesFrom(f.closed)
	if len(last) == 0 || last[0].terms.Hurdle.Cmp(hurdle) == 0 || last[0].terms.basis != nil {
		return false
	}
	for e := range f.open.on(f.closed + 1) {
		if e.effect == setsLiability {
			return false
		}
	}
	return true
}
