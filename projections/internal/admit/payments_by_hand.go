package admit

import (
	"cmp"
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
)

// warnOfPaymentsByHand holds each pension that the poster has typed against what was due, once the fund is walked.
func (a *admitter) warnOfPaymentsByHand(p *books.Period) {
	if a.WorkedOut || !p.HasPensions || a.books.Rules == 1 {
		return
	}
	for r, e := range a.withEvents(a.accepted) {
		if e.Type != events.BenefitPayment || e.Fund != p.Terms.ID || e.Member == "" || e.Source == events.Restatement {
			continue
		}
		payee := a.books.Members.IndexOf(e.Member)
		holder := a.books.Members.IndexOf(cmp.Or(e.Deceased, e.FromMember, e.Member))
		instalment := p.Terms.PayDays.Containing(cmp.Or(e.Due, e.Date))
		due := p.Entitlement(holder, payee, instalment)
		notice := books.Notice{Kind: books.Payable, Fund: e.Fund, Date: e.Date, Member: e.Member}
		switch payments := p.Account(holder).ClaimOf(payee).Covered.Count(instalment); {
		case payments > 1 && p.Overpaid(holder, payee).Sign() > 0:
			notice.Message = fmt.Sprintf("event %d pays again for %v, and leaves %v overpaid; reverse it if it was not sent",
				r.seq, due.Day, p.Overpaid(holder, payee).Show(p.Terms.MoneyPlaces))
		case payments == 1 && due.Amount.Cmp(e.Amount) != 0:
			notice.Message = fmt.Sprintf("event %d pays %v for %v, and %v was due; owed shows the difference",
				r.seq, e.Amount.Show(p.Terms.MoneyPlaces), due.Day, due.Amount.Show(p.Terms.MoneyPlaces))
		default:
			continue
		}
		a.note(notice)
	}
}
