package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func checkOpeningDetail(i *Inspection) {
	e := i.Event
	if isAccountItem(e.Item) {
		checkAccountDetail(i)
		return
	}
	if !i.needBenefitFund("the items are paid_in, paid_out and vested_units") {
		return
	}
	i.need(!e.Units.Given(), events.Malformed, events.FieldUnits, "only the item vested_units has them; give amount")
	started := e.Item == events.Started
	i.need((e.Due != 0) == started && e.Due <= e.Date, events.Malformed, events.FieldDue,
		"only the item started has one, and needs it: the day that the pension began, up to the opening's date")
	i.need(e.Amount.Given() != started, events.Malformed, events.FieldAmount, "every item but started needs one")
	if e.Item != events.Arrears {
		i.needNoSign("only arrears can be negative, for an overpayment")
	}
}

func openingDetailEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Details, Pension: &PensionDetails{item: Clone(e.Item), paid: e.Amount, units: e.Units}}
}

func (p *Period) takeOpeningDetail(e *Entry) error {
	if e.Pension.item == events.Arrears { // they need no opening, and a recovery of the same day must find them
		return p.bookOpeningDetail(e)
	}
	p.Today.details = append(p.Today.details, e) // after the day's openings
	return nil
}

func (p *Period) bookOpeningDetail(e *Entry) error {
	if isAccountItem(e.Pension.item) {
		return p.describeAccount(e)
	}
	m := e.Member
	amount := e.Pension.paid
	was := p.Account(m).Guarantee
	if problem := p.detailProblem(e); problem != "" {
		p.lapse(e, refusef(events.WrongStatus, "member %s %s of fund %s on %v, so can have no %s; post its opening on the same date",
			p.Members.ID(m), problem, p.Terms.ID, p.Today.Date, e.Pension.item))
		return nil
	}
	switch e.Pension.item {
	case events.Arrears:
		p.oweOnLumpSum(e, amount)
	case events.FirstPension:
		p.MoveGuarantee(m, Guarantee{first: amount.Sub(was.first)})
	case events.HighestPension:
		p.MoveGuarantee(m, Guarantee{highest: amount.Sub(was.highest)})
	case events.AccruedPension:
		p.MoveGuarantee(m, Guarantee{accrued: amount.Sub(was.accrued)})
	case events.Grandfathered:
		p.MoveGuarantee(m, Guarantee{Opening: amount.Sub(was.Opening)})
	case events.RefundLeft:
		p.MoveGuarantee(m, Guarantee{refund: amount.Sub(was.refund)})
		p.describePension(e)
	default:
		p.describePension(e)
	}
	return nil
}

func (p *Period) detailProblem(e *Entry) string {
	item := e.Pension.item
	pension := p.Account(e.Member).Pension
	switch {
	case item == events.Arrears:
		return ""
	case p.OwnUnits(e.Member).Sign() == 0:
		return "has no units"
	case item == events.HighestPension || item == events.AccruedPension || item == events.Grandfathered:
		return ""
	case pension == nil || !pension.broughtIn:
		return "brings in no pension in payment"
	case item == events.PopUpPension && !pension.Form.PopsUp():
		return "brings in no pop-up pension"
	case (item == events.RefundLeft || item == events.RefundPayments) && !pension.Form.Refunds():
		return "brings in no pension with a refund"
	default:
		return ""
	}
}

// describePension takes a detail of the form of a pension that is brought in. The opening is charged with any change in its reserve.
func (p *Period) describePension(e *Entry) {
	m := e.Member
	before := p.owedTo(m)
	pension := *p.Account(m).Pension
	payments := precise.Of(e.Pension.paid).Quo(precise.Of(p.OwnUnits(m)).Mul(precise.Of(p.pensionValueKnown(p.Today.Date))))
	switch e.Pension.item {
	case events.Started:
		pension.began = e.Pension.due
		certain := p.Terms.PayDays.Next(pension.began) + paydays.Instalment(life.CertainPayments(pension.Form, p.Terms.PaymentsPerYear))
		pension.certain = max(certain, pension.First)
	case events.PopUpPension:
		pension.popUp = events.Decimal(exactMoney(payments.Mul(precise.One.Add(precise.One.Quo(precise.Int(1e9)))))) // so that rounding loses no cent
	case events.RefundPayments:
		payments = precise.Of(e.Pension.paid)
		fallthrough
	default:
		pension.refundUntil = p.refundCountedFor(&pension, payments)
	}
	p.edit(m).Pension = &pension
	p.gain(Openings, before.Sub(p.owedTo(m)))
}
