package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/vesting"
)

func checkRepayment(i *Inspection) {
	i.needSavingsFund("a purchase buys a pension")
	i.needPositiveAmount()
	i.need(i.Terms.schedule(i.Event.Source) != nil, events.Malformed, events.FieldSource,
		"has no vesting, so member %s has forfeited nothing from it; name the source that was forfeited, or post a contribution", i.Event.Member)
}

func repaymentEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Buys, Purpose: Repays, Amount: e.Amount}
}

// repay counts a repayment towards the payouts that cost a member a source's unvested units. A
// member has as many years from the rehire to repay as there are breaks before a forfeiture.
func (p *Period) repay(order *Entry, source SourceIndex) {
	m := order.Member
	left := order.Amount
	for i, f := range p.Account(m).Rights.OrNone().Forfeitures {
		hire, back := p.rehireAfter(m, &f, p.End)
		inTime := back && p.previousStrike() < vesting.YearsAfter(hire.Date, p.Terms.service.Breaks)
		if f.Source != p.SourceName(source) || !inTime && f.RestoredOn == 0 {
			continue
		}
		part := Lesser(left, f.Drawn.Sub(f.Repaid))
		left = left.Sub(part)
		p.editRights(m, func(r *Rights) { r.Forfeitures[i].Repaid = Plain(f.Repaid.Add(part)) })
	}
	switch {
	case left.Sign() == 0:
	case order.Late: // what it repays may be late too
		p.Notify(Incomplete, order, "%v of event %d repays no payout that the books know of; it buys vested units, and restate shows whether it should have restored a forfeiture",
			left.Show(p.Terms.MoneyPlaces), order.Seq)
	default:
		p.refuseIfNew(order, events.WrongStatus,
			"member %s has only %v to repay to source %s of fund %s; a repayment follows a rehire, in time, after a payout that forfeited the rest",
			p.Members.ID(m), order.Amount.Sub(left).Show(p.Terms.MoneyPlaces), p.SourceName(source), p.Terms.ID)
	}
}
