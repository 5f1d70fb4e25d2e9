package admit

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// ChangedDetails reports whether the batch changes, for anyone who was known before it, who
// is paid after their death, and the birth date or sex on which their pension is valued.
func (a *Admission) ChangedDetails() (beneficiary, life bool) {
	before := a.before.Members.View
	after := a.State.Members.View
	for e := range a.subjects {
		if !e.Type.Has(events.AboutMember) && e.Beneficiary == "" {
			continue
		}
		m, known := a.before.Members.Indexes[e.Member]
		if !known {
			continue
		}
		if !e.Type.Has(events.AboutMember) { // a pension can name its own
			beneficiary = beneficiary || e.Beneficiary != before.ID(before.DetailsOn(m, e.Date).Beneficiary)
			continue
		}
		for _, day := range daysOfChange(before.Person(m), after.Person(m)) {
			was := before.DetailsOn(m, day)
			is := after.DetailsOn(m, day)
			beneficiary = beneficiary || !slices.EqualFunc(before.BeneficiariesOn(m, day), after.BeneficiariesOn(m, day), sameShare)
			life = life || is.Birth != was.Birth || is.Sex != was.Sex
		}
	}
	return beneficiary, life
}

// daysOfChange returns each day from which either record of a person says something new.
func daysOfChange(was, is *membership.Person) []events.Date {
	days := []events.Date{events.MinDate}
	for _, d := range slices.Concat(was.Details, is.Details) {
		days = append(days, d.Date)
	}
	return days
}

func sameShare(a, b membership.Beneficiary) bool {
	return a.Member == b.Member && a.Share.Cmp(b.Share) == 0
}
