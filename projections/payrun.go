package projections

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// PayRun returns an event, dated on the given day, for every pension and death
// benefit that is due by then and unpaid, by fund, payee and pay day. Once they
// are posted it returns none.
func (s *State) PayRun(date events.Date, fund events.FundID) ([]events.Event, []Notice, error) {
	funds, err := s.chosen(fund)
	if err != nil {
		return nil, nil, err
	}
	var payments []events.Event
	var notices []Notice
	for _, f := range funds {
		if f.terms.accumulates() {
			continue
		}
		books, err := s.viewAt(f, max(date, s.lastDeath, f.closed), nil)
		if err != nil {
			return nil, nil, err
		}
		first := len(payments)
		payments = slices.Grow(payments, len(books.accounts))
		for m := range member(len(books.accounts)) {
			for _, due := range books.unpaid(m, date) {
				if err := f.checkAdjusted(due.day); err != nil {
					return nil, nil, err
				}
				payments = append(payments, books.payment(m, due, date))
			}
		}
		slices.SortStableFunc(payments[first:], func(a, b events.Event) int { return cmp.Compare(a.Member, b.Member) })
		notices = append(notices, books.waitingToMove(date)...)
	}
	if len(payments) == 0 {
		return nil, notices, nil
	}
	return payments, notices, nil
}

func (p *period) payment(m member, d due, date events.Date) events.Event {
	e := events.Event{
		Type:   events.BenefitPayment,
		Date:   date,
		Fund:   p.terms.ID,
		Member: p.id(m),
		Amount: d.amount.Show(p.terms.moneyPlaces),
	}
	if d.survivor {
		e.Member, e.Deceased = p.id(p.payee(m, d.day)), p.id(m)
	}
	if d.lumpSum {
		e.Type, e.Member = events.DeathBenefit, p.id(p.payee(m, date))
		return e
	}
	e.Due = d.day
	e.Memo = fmt.Sprintf("%v units at %v", d.units.Show(p.terms.UnitPlaces), d.value)
	if variable, _ := p.terms.moneyPaidOut(d.units, d.value); variable.Cmp(d.amount) < 0 {
		e.Memo += ", raised to the guarantee"
	}
	return e
}

// waitingToMove warns of pensioners whose units an earlier-dated strike would move
// to another fund, which would then pay the same instalment.
func (p *period) waitingToMove(date events.Date) (notices []Notice) {
	for _, sale := range p.sales {
		if sale.life != nil && sale.life.to != nil && sale.life.date < date && len(p.unpaid(sale.member, date)) > 0 {
			notices = append(notices, Notice{
				Kind:   Waiting,
				Fund:   p.terms.ID,
				Date:   date,
				Member: p.id(sale.member),
				Message: fmt.Sprintf(
					"event %d is waiting to move units to fund %s; if a strike before this pay day deals it, reverse this payment",
					sale.seq, sale.life.to.ID),
			})
		}
	}
	return notices
}
