package correct

import (
	"maps"
	"slices"

	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// households returns, in order, the causes' members and everyone tied to one of them as a
// beneficiary or a payee. One person's birth date or death changes the others' accounts.
func households(actual *truehistory.Actual, causes []Cause) []membership.Index {
	ties := map[membership.Index][]membership.Index{}
	tie := func(a, b membership.Index) {
		if a != b && b != membership.None {
			ties[a] = append(ties[a], b)
			ties[b] = append(ties[b], a)
		}
	}
	for m := range membership.Index(len(actual.Members.IDs)) {
		for _, details := range actual.Members.Person(m).Details {
			tie(m, details.Beneficiary)
		}
		for _, f := range actual.Funds {
			account := f.Account(m)
			if account.Pension != nil {
				tie(m, account.Pension.Beneficiary)
			}
			for i := range account.Claims {
				tie(m, account.Claims[i].Payee)
			}
			for _, payee := range account.Rights.OrNone().Payees {
				tie(m, payee.Member)
			}
		}
	}
	var next []membership.Index
	for _, cause := range causes {
		next = append(next, cause.Member)
		tie(cause.Member, actual.Members.IndexOf(cause.Subject.Beneficiary))
		tie(cause.Member, actual.Members.IndexOf(cause.Subject.ToMember))
	}
	if account := actual.Funds[0].PlanAccount; account != membership.None { // it may gain or lose by anyone's history
		next = append(next, account)
	}
	found := map[membership.Index]bool{}
	for len(next) > 0 {
		m := next[0]
		next = next[1:]
		if !found[m] {
			found[m] = true
			next = append(next, ties[m]...)
		}
	}
	return slices.Sorted(maps.Keys(found))
}
