package books

import (
	"reflect"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Amend puts a plan in force. Each fund takes its terms from its first open day.
func (s *State) Amend(plan *events.Plan) {
	funds := make([]*Fund, len(plan.Funds))
	for i, given := range plan.Funds {
		f := s.Fund(given.ID)
		switch {
		case f == nil:
			f = NewFund(newTerms(plan, given), s.Rules)
		case s.keepsTerms(f) || f.Terms.UnchangedIn(plan, given):
		default:
			f.SetTerms(newTerms(plan, given))
		}
		funds[i] = f
	}
	former := s.Funds
	s.Plan = plan
	s.Funds = funds
	s.nameSources(plan, former)
	s.openPlanAccount()
	s.Securities.Adopt(plan)
	s.Link()
}

// keepsTerms reports whether an as-of view of a fund is past any amendment's reach.
func (s *State) keepsTerms(f *Fund) bool { return f.frozen || s.AsOf != 0 && f.Closed >= s.AsOf }

// SetTerms puts new terms in force from the first open day.
func (f *Fund) SetTerms(t *Terms) {
	was := f.Terms
	if t.InitialIndex.Given() && (was == nil || was.Return != events.Indexed) {
		f.Index = t.InitialIndex
		f.mismatch = precise.Real{}
	}
	if t.Basis != nil && f.basisSince == 0 {
		f.basisSince = f.Closed + 1
	}
	f.adoptYearlyTerms(t)
	f.Terms = t
}

// UnchangedIn reports whether a plan leaves a fund's terms as they are.
func (t *Terms) UnchangedIn(plan *events.Plan, given events.Fund) bool {
	return SameTerms(t.Fund, given) && sameAccountTerms(t.Accounts, accountTermsOf(plan, &given)) &&
		slices.Equal(t.holidays, holidaysOf(plan, &given)) && (t.Accumulates() || reflect.DeepEqual(t.Mortality, plan.Basis))
}

// SameTerms compares by value, so that 0.04 and 0.040 are alike.
func SameTerms(a, b events.Fund) bool { return withoutTrailingZeros(a) == withoutTrailingZeros(b) }

func withoutTrailingZeros(f events.Fund) events.Fund {
	trimNumbers(reflect.ValueOf(&f).Elem())
	return f
}

// trimNumbers finds the numbers among some terms, so that a new one need be in no list.
func trimNumbers(v reflect.Value) {
	decimal := reflect.TypeFor[events.Decimal]()
	switch {
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			trimNumbers(v.Index(i))
		}
	case v.Kind() != reflect.Struct || v.IsZero():
	case v.CanConvert(decimal):
		number, _ := reflect.TypeAssert[events.Decimal](v.Convert(decimal))
		v.Set(reflect.ValueOf(number.Show(0)).Convert(v.Type()))
	default:
		for i := range v.NumField() {
			trimNumbers(v.Field(i))
		}
	}
}
