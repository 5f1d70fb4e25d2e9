package books

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Under rules 1 a payment settled its whole instalment, and a strike paid out a dead member's
// savings. The valuations of old logs rest on that. Claims are kept up all the same, so that
// they are right when a ledger adopts later rules.

// notePaymentUnderRules1 marks a benefit as paid, or after a reversal as unpaid again. A
// payment stands for the whole instalment in which it was due, whatever its amount.
func (p *Period) notePaymentUnderRules1(e *Entry) error {
	holder := e.Member
	survivor := e.Pension.Deceased != membership.None
	if survivor {
		holder = e.Pension.Deceased
	}
	paid := p.scalePayment(e, holder, survivor)
	if e.Pension.lumpSum {
		a := p.edit(holder)
		a.PaidOnDeath = a.PaidOnDeath.Add(paid)
		if a.DeathBenefit.Sign() > 0 || paid.Sign() < 0 && a.Claims != nil {
			p.payClaim(holder, p.DeathPayee(holder), paid)
		}
		return nil
	}
	day := cmp.Or(e.Pension.due, e.Pension.Date)
	scheduled := false
	var units precise.Real
	if days := p.Terms.PayDays; holder != membership.None && days != nil {
		a := p.edit(holder)
		i := days.Containing(day)
		covered := &a.Paid
		if survivor {
			covered = &a.PaidToSurvivor
		}
		before := covered.Count(i)
		*covered = covered.With(i, e.Pension.Payments)
		scheduled = a.Pension != nil && i >= a.Pension.First && (before == 0 || covered.Count(i) == 0)
		if scheduled {
			day = days.Day(i)
			units = precise.Of(p.dueOn(a, day, survivor).Units).Mul(precise.Int(int64(e.Pension.Payments)))
		}
		p.checkPayee(e, a)
		if p.isOnClaim(e, holder) {
			payee := holder
			if survivor && a.Died != 0 {
				payee = p.Payee(holder, days.Day(i))
			} else if survivor {
				payee = e.Member
			}
			p.payInstalment(holder, payee, i, e.Pension.Payments, paid)
		}
	}
	if !p.isOnClaim(e, holder) {
		p.emitPaymentByHand(e, day)
	}
	released := units.Mul(p.ExactValue)
	if p.Terms.Excess == events.Carried {
		value := precise.Of(p.PensionValueOn(day))
		released = units.Mul(value)
		if !scheduled {
			units = precise.Of(paid).Quo(value)
		}
		p.Carried = p.Carried.Add(units.Mul(p.ExactValue.Sub(value)))
	}
	if p.Terms.Basis != nil {
		p.gain(Payments, released.Sub(precise.Of(paid)))
	}
	return nil
}

// UnpaidUnderRules1 returns what an account is owed up to a day, oldest first.
func (p *Period) UnpaidUnderRules1(m membership.Index, upTo events.Date) (dues []PaymentDue) {
	a := p.Account(m)
	days := p.Terms.PayDays
	if owed := a.DeathBenefit.Sub(a.PaidOnDeath); owed.Sign() > 0 && a.Died <= upTo {
		dues = append(dues, PaymentDue{Day: a.Died, Survivor: true, LumpSum: true, Amount: owed})
	}
	if a.Pension == nil || a.Pension.halted {
		return dues
	}
	add := func(d PaymentDue) {
		if d.Amount.Sign() > 0 {
			dues = append(dues, d)
		}
	}
	alive := min(upTo, cmp.Or(a.Died, upTo))
	for i := a.Paid.Unpaid(a.Pension.First); days.Day(i) <= alive; i = a.Paid.Unpaid(i + 1) {
		add(p.dueOn(a, days.Day(i), false))
	}
	if a.Died == 0 {
		return dues
	}
	for i := a.PaidToSurvivor.Unpaid(days.Next(a.Died + 1)); days.Day(i) <= upTo && a.continuingOn(days, days.Day(i)).Sign() > 0; i = a.PaidToSurvivor.Unpaid(i + 1) {
		add(p.dueOn(a, days.Day(i), true))
	}
	return dues
}

func (p *Period) payOutUnderRules1(m membership.Index, units events.Units, paid events.Money) {
	a := p.edit(m)
	a.SoldAtDeath = a.SoldAtDeath.Add(units)
	a.DeathBenefit = a.DeathBenefit.Add(paid)
	a.PaidAtStrike = a.PaidAtStrike.Add(paid)
}
