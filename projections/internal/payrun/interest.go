package payrun

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// A paymentHistory is what has been paid for each instalment, to the payees who are owed a balance.
type paymentHistory map[instalmentKey]events.Money

type instalmentKey struct {
	fund          events.FundID
	holder, payee events.MemberID
	instalment    paydays.Instalment
}

func readPayments(owings []*owing, log truehistory.Log) (paymentHistory, error) {
	calendars := map[events.FundID]*paydays.Calendar{}
	wanted := map[events.MemberID]bool{}
	for _, o := range owings {
		if o.Dues[0].Arrears && o.Dues[0].Day != 0 {
			calendars[o.view.Terms.ID] = o.view.Terms.PayDays
			wanted[o.view.Members.ID(o.Payee)] = true
		}
	}
	past := paymentHistory{}
	if len(wanted) == 0 {
		return past, nil
	}
	type payment struct {
		key    instalmentKey
		amount events.Money
	}
	payments := map[events.Seq]payment{}
	for r, err := range log(slices.Sorted(maps.Keys(wanted))...) {
		if err != nil {
			return nil, err
		}
		if reversed, found := payments[r.Target]; found {
			past[reversed.key] = past[reversed.key].Sub(reversed.amount)
			delete(payments, r.Target)
		}
		days := calendars[r.Fund]
		if !wanted[r.Member] || days == nil || !r.Type.Takes(events.FieldDue) || r.Source == events.Restatement || r.Amount.Sign() <= 0 {
			continue
		}
		key := instalmentKey{r.Fund, cmp.Or(r.Deceased, r.FromMember, r.Member), r.Member, days.Containing(cmp.Or(r.Due, r.Date))}
		payments[r.Seq] = payment{key, r.Amount}
		past[key] = past[key].Add(r.Amount)
	}
	return past, nil
}

// interestOn returns simple interest, at 365 days a year, from each pay day that was paid
// short. The current pay day earns none. Money that was paid later went to the oldest
// shortfall first, so a balance belongs to the latest ones.
func (r *run) interestOn(o *owing, due *books.PaymentDue, amount events.Money, past paymentHistory) precise.Real {
	p := o.view
	since := func(day events.Date, amount events.Money) precise.Real {
		if day >= r.currentPayDay(p) {
			return precise.Real{}
		}
		return precise.Of(amount).Mul(precise.Of(r.terms.ArrearsInterest)).Mul(precise.Int(int64(r.date - day))).Quo(precise.Int(365))
	}
	switch {
	case due.LumpSum || due.Day == 0:
		return precise.Real{}
	case !due.Arrears:
		return since(due.Day, amount)
	}
	var interest precise.Real
	for _, i := range slices.Backward(slices.Collect(o.claim().Covered.From(0))) {
		entitled := p.Entitlement(o.holder, o.Payee, i)
		paid := past[instalmentKey{p.Terms.ID, p.Members.ID(o.holder), p.Members.ID(o.Payee), i}]
		if short := books.Lesser(amount, entitled.Amount.Sub(paid)); short.Sign() > 0 {
			interest = interest.Add(since(entitled.Day, short))
			amount = amount.Sub(short)
		}
	}
	return interest
}
