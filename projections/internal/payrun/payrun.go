// Package payrun works out what a pay run posts: each payee's entitlement to date, less what they
// have been paid. It also applies holds, set-offs, and the plan's terms on arrears and overpayments.
// Start with [Make].
package payrun

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/truehistory"
)

// An owing is how one payee stands with one account.
type owing struct {
	books.Owing
	view   *books.Period
	holder membership.Index
	known  events.Date // a day by which any overpayment has arisen
}

func (o *owing) claim() *books.Claim { return o.view.Account(o.holder).ClaimOf(o.Payee) }

type run struct {
	date  events.Date
	terms events.CorrectionTerms

	overpaid map[membership.Index][]*owing // by payee
	events   []events.Event
	notices  []books.Notice
}

// Make returns a run's events. Without a log it adds no interest.
func Make(s *books.State, date events.Date, fund events.FundID, log truehistory.Log) ([]events.Event, []books.Notice, error) {
	if _, err := s.ChosenFunds(fund); err != nil || s.Plan == nil {
		return nil, nil, err
	}
	r := &run{date: date, overpaid: map[membership.Index][]*owing{}}
	if s.Plan.Corrections != nil {
		r.terms = *s.Plan.Corrections
	}
	owings, err := r.find(s.UnderLatestRules(), fund)
	if err != nil {
		return nil, nil, err
	}
	var past paymentHistory
	if r.terms.ArrearsInterest.Sign() > 0 && log != nil {
		past, err = readPayments(owings, log)
		if err != nil {
			return nil, nil, err
		}
	}
	r.events = slices.Grow(r.events, len(owings)) // events are large, so growing the list step by step is slow
	for _, o := range owings {
		if err := r.pay(o, past); err != nil {
			return nil, nil, err
		}
	}
	if len(r.events) == 0 {
		return nil, r.notices, nil
	}
	slices.SortStableFunc(r.events, func(a, b events.Event) int {
		return cmp.Or(cmp.Compare(a.Fund, b.Fund), cmp.Compare(a.Member, b.Member), cmp.Compare(cmp.Or(a.Due, a.Date), cmp.Or(b.Due, b.Date)))
	})
	return r.events, r.notices, nil
}

// find returns what the chosen funds owe, and notes what every fund has overpaid.
func (r *run) find(s *books.State, fund events.FundID) (owings []*owing, err error) {
	for _, f := range s.Funds {
		if f.Terms.Accumulates() && len(f.Accounts) == 0 && !f.HasCorrections() {
			continue
		}
		view, err := s.ViewAt(f, max(r.date, s.LastDeath, f.Closed), nil)
		if err != nil {
			return nil, err
		}
		chosen := fund == "" || fund == f.Terms.ID
		for m := range membership.Index(len(view.Accounts)) {
			for _, found := range view.Owings(m, r.date) {
				o := &owing{Owing: found, view: view, holder: m, known: f.Closed + 1}
				if view.Account(m).Shortpaid.Sign() < 0 { // its lump sum may be dated after the run
					o.known = max(o.known, s.ReportDate(f))
				}
				if o.Overpaid.Sign() > 0 {
					r.overpaid[o.Payee] = append(r.overpaid[o.Payee], o)
				}
				if chosen && len(o.Dues) > 0 {
					owings = append(owings, o)
				}
			}
		}
		if chosen {
			r.warnOfTransfers(view)
		}
	}
	return owings, nil
}

func (r *run) pay(o *owing, past paymentHistory) error {
	p := o.view
	if p.Members.HeldOn(o.Payee, r.date) {
		r.note(books.Held, p, o.Payee, "payments are held, so %v stays owed until a release", o.Net().Add(o.Overpaid).Show(p.Terms.MoneyPlaces))
		return nil
	}
	var interest precise.Real
	for _, due := range o.Dues {
		if err := p.CheckAdjusted(due.Day); err != nil {
			return err
		}
		e := r.event(o, &due)
		r.setOff(o, &due, &e)
		if past != nil {
			interest = interest.Add(r.interestOn(o, &due, e.Amount, past))
		}
		r.keepBack(o, &due, &e)
		if e.Amount.Sign() > 0 {
			r.events = append(r.events, e)
		}
	}
	if amount := p.Terms.Money(interest); amount.Sign() > 0 {
		r.events = append(r.events, events.Event{
			Type:   events.Disbursement,
			Date:   r.date,
			Fund:   p.Terms.ID,
			Member: p.Members.ID(o.Payee),
			Amount: amount,
			Source: events.InterestOnArrears,
			Memo:   "interest on arrears",
		})
	}
	return nil
}

// event returns the payment of what is due, in full.
func (r *run) event(o *owing, due *books.PaymentDue) events.Event {
	p := o.view
	e := events.Event{Type: events.BenefitPayment, Date: r.date, Fund: p.Terms.ID, Member: p.Members.ID(o.Payee), Amount: due.Amount.Show(p.Terms.MoneyPlaces)}
	if died := p.Members.Person(o.holder).Died; due.Survivor || died != 0 && cmp.Or(due.Day, r.date) > died {
		e.Deceased = p.Members.ID(o.holder)
	}
	if !due.LumpSum {
		p.NameHolder(&e, o.holder, o.Payee, cmp.Or(due.Day, r.date))
	}
	if p.Terms.Accumulates() { // the money is outside the fund, so its strikes do not concern it
		e.Date = max(r.date, p.Closed+1)
	}
	switch {
	case due.LumpSum || p.Terms.Accumulates() && o.Payee != o.holder:
		e.Type = events.DeathBenefit
		if due.MoneyBack {
			e.Source = events.MoneyBack
		}
	case p.Terms.Accumulates():
		e.Type = events.Refund
		e.Deceased = ""
		e.Memo = "the rest of a withdrawal"
	case due.Arrears && due.Day == 0:
		e.Source = events.Restatement // which stands for no instalment
		e.Memo = "arrears"
	case due.Arrears:
		e.Due = due.Day
		e.Memo = "arrears, up to this pay day"
	default:
		e.Due = due.Day
		e.Memo = fmt.Sprintf("%v units at %v", due.Units.Show(p.Terms.UnitPlaces), due.Value)
		variable, _ := p.Terms.MoneyPaidOut(due.Units, due.Value)
		switch {
		case due.Shared:
			e.Memo = "a part of the pension, under a split"
		case variable.Cmp(due.Amount) < 0:
			e.Memo += ", raised to the guarantee"
		case variable.Cmp(due.Amount) > 0:
			e.Memo += ", less what was overpaid"
		}
	}
	return e
}

// currentPayDay returns a fund's latest pay day up to the run's date.
func (r *run) currentPayDay(p *books.Period) events.Date {
	if p.Terms.PayDays == nil {
		return r.date
	}
	return p.Terms.PayDays.Day(p.Terms.PayDays.Next(r.date+1) - 1)
}

// setOff lowers arrears by what the same person was overpaid from another account, as when a
// pension turns out to have been due from another fund. No money is sent for that part.
func (r *run) setOff(o *owing, due *books.PaymentDue, e *events.Event) {
	for _, other := range r.overpaid[o.Payee] {
		past := r.currentPayDay(o.view) - 1
		if covered := other.claim().Covered; covered != nil {
			past = max(past, other.view.Terms.PayDays.Day(covered.Last()))
		}
		amount := books.Lesser(e.Amount, other.Overpaid)
		if other == o || amount.Sign() <= 0 || !due.Arrears && !due.LumpSum && due.Day > past {
			continue
		}
		other.Overpaid = other.Overpaid.Sub(amount)
		e.Amount = e.Amount.Sub(amount)
		paid := events.Event{Type: events.SetOff, Date: e.Date, Fund: e.Fund, Member: e.Member, Amount: amount, Due: e.Due, Deceased: e.Deceased, FromMember: e.FromMember}
		recovered := events.Event{Type: events.SetOff, Date: max(r.date, other.known), Fund: other.view.Terms.ID, Member: e.Member, Amount: amount.Neg()}
		if other.holder != o.Payee {
			recovered.Deceased = o.view.Members.ID(other.holder)
		}
		other.view.NameHolder(&recovered, other.holder, o.Payee, recovered.Date)
		r.events = append(r.events, paid, recovered)
		r.note(books.Payable, o.view, o.Payee, "%v of arrears is set off against an overpayment; move it from this fund to fund %s",
			amount.Show(o.view.Terms.MoneyPlaces), recovered.Fund)
	}
}

// keepBack lowers an instalment to recover an overpayment, as far as the plan's terms allow.
func (r *run) keepBack(o *owing, due *books.PaymentDue, e *events.Event) {
	if !r.terms.RecoverFromPayment.Given() || o.Overpaid.Sign() <= 0 || due.Arrears || due.LumpSum {
		return
	}
	t := o.view.Terms
	claim := o.claim()
	if years := r.terms.RecoverWithinYears; years != 0 && claim.KeptBack.Sign() == 0 && claim.OverpaidSince != 0 {
		year, month, day := claim.OverpaidSince.Time().Date()
		if r.date > events.NewDate(year+years, month, day) {
			return
		}
	}
	amount := books.Lesser(o.Overpaid, books.Scaled(e.Amount, precise.Of(r.terms.RecoverFromPayment), t.MoneyPlaces))
	if r.terms.RecoverEachYear.Given() {
		whole := o.view.Overpaid(o.holder, o.Payee).Add(claim.KeptBack)
		eachPayment := precise.Of(whole).Mul(precise.Of(r.terms.RecoverEachYear)).Quo(precise.Int(int64(t.PaymentsPerYear)))
		limit, _ := eachPayment.Round(t.MoneyPlaces, events.Down) // less than the overpayment
		amount = books.Lesser(amount, events.Money(limit))
	}
	if amount.Sign() > 0 {
		o.Overpaid = o.Overpaid.Sub(amount)
		e.Amount = e.Amount.Sub(amount)
		e.Memo += fmt.Sprintf(", less %v for an overpayment", amount.Show(t.MoneyPlaces))
	}
}

// warnOfTransfers names the pensioners whose units an earlier-dated strike would move to
// another fund, which would then owe the same instalment.
func (r *run) warnOfTransfers(p *books.Period) {
	for _, sale := range p.Sales {
		if sale.Pension != nil && sale.Pension.To != nil && sale.Pension.Date < r.date && p.NetOwed(sale.Member, r.date).Sign() > 0 {
			r.note(books.Waiting, p, sale.Member,
				"event %d is waiting to move units to fund %s; if a strike before this pay day deals it, a later run sets this payment off against that fund's",
				sale.Seq, sale.Pension.To.ID)
		}
	}
}

func (r *run) note(kind books.NoticeKind, p *books.Period, m membership.Index, format string, args ...any) {
	if len(r.notices) < events.MaxFaults {
		r.notices = append(r.notices, books.Notice{Kind: kind, Fund: p.Terms.ID, Date: r.date, Member: p.Members.ID(m), Message: fmt.Sprintf(format, args...)})
	}
}
