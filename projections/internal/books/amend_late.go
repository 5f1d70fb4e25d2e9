package books

import (
	"cmp"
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
		f.Terms.LendTo(&present)
		f.reviewLeavers(s.Members.View)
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
		amended.Accounts = overlayAccounts(is.Accounts, was.Accounts, later.Accounts)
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
	return overlay(terms, withoutTrailingZeros(from), withoutTrailingZeros(to))
}

// overlayAccounts is [Overlay] for account terms, any of which may be nil.
func overlayAccounts(terms, from, to *events.AccountTerms) *events.AccountTerms {
	if terms == nil || to == nil {
		return cmp.Or(terms, to)
	}
	from = cmp.Or(from, &events.AccountTerms{Service: events.DefaultService()})
	merged := events.AccountTerms{Service: overlay(terms.Service, from.Service, to.Service), Sources: slices.Clone(terms.Sources)}
	for _, source := range to.Sources {
		at, found := slices.BinarySearchFunc(merged.Sources, source, func(a, b events.SourceTerms) int { return cmp.Compare(a.Name, b.Name) })
		if !found {
			merged.Sources = slices.Insert(merged.Sources, at, source)
		} else {
			merged.Sources[at] = overlay(merged.Sources[at], *cmp.Or(from.Source(source.Name), new(events.SourceTerms)), source)
		}
	}
	return &merged
}

// LendTo sets in a plan the plan's own terms that a fund has kept with its own.
func (t *Terms) LendTo(plan *events.Plan) {
	switch {
	case t.Accumulates():
		plan.Accounts = t.Accounts
	case t.Accounts != nil:
		plan.Accounts = new(*cmp.Or(plan.Accounts, t.Accounts))
		plan.Accounts.Service = t.Accounts.Service
		fallthrough
	default:
		plan.Basis = t.Mortality
	}
}

func overlay[Keys any](terms, from, to Keys) Keys {
	was := reflect.ValueOf(from)
	is := reflect.ValueOf(to)
	for _, key := range reflect.VisibleFields(was.Type()) {
		if !key.Anonymous && !was.FieldByIndex(key.Index).Equal(is.FieldByIndex(key.Index)) {
			reflect.ValueOf(&terms).Elem().FieldByIndex(key.Index).Set(is.FieldByIndex(key.Index))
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
