package books

import (
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// AmendFrom corrects the terms from a closed date. The plan is as it should have been on that
// date, and what later amendments changed is changed again on top of it. Published values
// stand, and a restatement works out what they should have been.
func (s *State) AmendFrom(plan *events.Plan, date events.Date) {
	present := *plan
	present.Funds = slices.Clone(plan.Funds)
	for i, given := range plan.Funds {
		f := s.Fund(given.ID)
		if f == nil || date > f.Closed || f.Closed < f.Terms.Start || s.keepsTerms(f) {
			continue
		}
		f.correctTerms(plan, given, date)
		present.Funds[i] = f.Terms.Fund
		if !f.Terms.Accumulates() {
			present.Basis = f.Terms.Mortality
		}
	}
	s.Amend(&present)
}

func (f *Fund) correctTerms(plan *events.Plan, given events.Fund, date events.Date) {
	was := f.TermsOn(date)
	if was.UnchangedIn(plan, given) {
		return
	}
	is := newTerms(plan, given)
	follow := func(later *Terms) *Terms {
		if later == was {
			return is
		}
		amended := *plan
		amended.Basis = is.Mortality
		if !reflect.DeepEqual(was.Mortality, later.Mortality) {
			amended.Basis = later.Mortality
		}
		is = newTerms(&amended, Overlay(is.Fund, was.Fund, later.Fund))
		was = later
		return is
	}
	if first := max(date, f.Terms.Start); is.Basis != nil && (f.basisSince == 0 || first < f.basisSince) {
		f.basisSince = first
	}
	f.Strikes = sharedlist.List[ClosedPeriod]{Items: slices.Clone(f.Strikes.Items)}
	closed := f.StrikesFrom(date)
	for i := range closed {
		closed[i].Terms = follow(closed[i].Terms)
	}
	f.SetTerms(follow(f.Terms))
	for m := range membership.Index(len(f.Accounts)) { // a death benefit follows the terms of its day
		if f.Account(m).Died != 0 {
			f.DeathsToSettle.Add(m)
		}
	}
}

// Overlay returns a fund's terms with each key that differs between two other versions of
// them set as in the second.
func Overlay(terms, from, to events.Fund) events.Fund {
	was := reflect.ValueOf(withoutTrailingZeros(from))
	is := reflect.ValueOf(withoutTrailingZeros(to))
	for _, key := range reflect.VisibleFields(was.Type()) {
		if !key.Anonymous && !was.FieldByIndex(key.Index).Equal(is.FieldByIndex(key.Index)) {
			reflect.ValueOf(&terms).Elem().FieldByIndex(key.Index).Set(reflect.ValueOf(to).FieldByIndex(key.Index))
		}
	}
	return terms
}

// TermsOn returns the terms of the period that holds a day.
func (f *Fund) TermsOn(day events.Date) *Terms {
	if day > f.Closed {
		return f.Terms
	}
	if closed := f.StrikesFrom(day); len(closed) > 0 {
		return closed[0].Terms
	}
	return f.Terms
}
