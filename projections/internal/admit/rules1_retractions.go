package admit

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// checkRetractions refuses, under rules 1, to undo the start of a pension while its payments
// stand. They would pass for those of the pension that takes its place.
func (a *admitter) checkRetractions() {
	var reversals []*row
	for _, r := range a.accepted {
		if r.target != nil && (r.target.event().Type.Takes(events.FieldForm) || r.target.event().Type.Takes(events.FieldToFund)) {
			reversals = append(reversals, r)
		}
	}
	if len(reversals) == 0 || a.refusal.Err() != nil {
		return
	}
	for i, f := range a.books.Funds {
		if f.Terms.PayDays == nil {
			continue
		}
		before, beforeErr := a.before.View(a.before.Funds[i])
		after, afterErr := a.books.View(f)
		for _, r := range reversals {
			m := a.books.Members.IndexOf(r.target.event().Member)
			if beforeErr != nil || afterErr != nil || !before.Account(m).Deals.StartedBy(r.target.seq) {
				continue
			}
			first := before.Account(m).Pension.First
			is := after.Account(m)
			if is.Paid.PaidFrom(first) || is.PaidToSurvivor.PaidFrom(first) {
				a.refuse(r, books.FaultAt(r.event(), events.Irreversible, events.FieldReverses,
					"member %s has been paid this pension from fund %s; reverse those payments first, or with this",
					before.Members.ID(m), f.Terms.ID))
			}
		}
	}
}
