package projections

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
)

// PayRun returns an event, dated on the given day, for every pension and death
// benefit that is due by then and unpaid, by fund, payee and pay day. Once they
// are posted it returns none.
func (s *State) PayRun(date events.Date, fund events.FundID) ([]events.Event, []Notice, error) {
	funds, err := s.books.ChosenFunds(fund)
	if err != nil {
		return nil, nil, err
	}
	var payments []events.Event
	var notices []Notice
	for _, f := range funds {
		if f.Terms.Accumulates() {
			continue
		}
		view, err := s.books.ViewAt(f, max(date, s.books.LastDeath, f.Closed), nil)
		if err != nil {
			return nil, nil, err
		}
		first := len(payments)
		payments = slices.Grow(payments, len(view.Accounts))
		for m := range membership.Index(len(view.Accounts)) {
			for _, due := range view.Unpaid(m, date) {
				if err := f.CheckAdjusted(due.Day); err != nil {
					return nil, nil, err
				}
				payments = append(payments, payment(view, m, due, date))
			}
		}
		slices.SortStableFunc(payments[first:], func(a, b events.Event) int { return cmp.Compare(a.Member, b.Member) })
		notices = append(notices, waitingToMove(view, date)...)
	}
	if len(payments) == 0 {
		return nil, notices, nil
	}
	return payments, notices, nil
}

func payment(p *books.Period, m membership.Index, d books.PaymentDue, date events.Date) events.Event {
	e := events.Event{
		Type:   events.BenefitPayment,
		Date:   date,
		Fund:   p.Terms.ID,
		Member: p.Members.ID(m),
		Amount: d.Amount.Show(p.Terms.MoneyPlaces),
	}
	if d.Survivor {
		e.Member = p.Members.ID(p.Payee(m, d.Day))
		e.Deceased = p.Members.ID(m)
	}
	if d.LumpSum {
		e.Type = events.DeathBenefit
		e.Member = p.Members.ID(p.Payee(m, date))
		return e
	}
	e.Due = d.Day
	e.Memo = fmt.Sprintf("%v units at %v", d.Units.Show(p.Terms.UnitPlaces), d.Value)
	if variable, _ := p.Terms.MoneyPaidOut(d.Units, d.Value); variable.Cmp(d.Amount) < 0 {
		e.Memo += ", raised to the guarantee"
	}
	return e
}

// waitingToMove warns of pensioners whose units an earlier-dated strike would move
// to another fund, which would then pay the same instalment.
func waitingToMove(p *books.Period, date events.Date) (notices []Notice) {
	for _, sale := range p.Sales {
		if sale.Pension != nil && sale.Pension.To != nil && sale.Pension.Date < date && len(p.Unpaid(sale.Member, date)) > 0 {
			notices = append(notices, Notice{
				Kind:   Waiting,
				Fund:   p.Terms.ID,
				Date:   date,
				Member: p.Members.ID(sale.Member),
				Message: fmt.Sprintf(
					"event %d is waiting to move units to fund %s; if a strike before this pay day deals it, reverse this payment",
					sale.Seq, sale.Pension.To.ID),
			})
		}
	}
	return notices
}
