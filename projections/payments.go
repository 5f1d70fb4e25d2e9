package projections

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A due is a payment that an account is owed.
type due struct {
	day      events.Date
	survivor bool // it follows the member's death
	lumpSum  bool
	units    events.Units
	value    events.UnitValue
	amount   events.Money
}

// pension returns one payment of a share of a pension.
func (t *terms) pension(s *size, share events.Decimal, value events.UnitValue) events.Money {
	amount, err := t.moneyPaidOut(t.shareOf(s.units, share), value)
	if err != nil {
		amount = events.Money(maxUnits) // too large to be posted
	}
	if least := t.minimum(s.guarantee); least.Sign() > 0 {
		guaranteed := scaled(events.Money(share), least, t.moneyPlaces)
		if guaranteed.Cmp(amount) > 0 {
			return guaranteed
		}
	}
	return amount
}

func (t *terms) shareOf(units events.Units, share events.Decimal) events.Units {
	if share.Cmp(whole) == 0 {
		return units
	}
	return scaled(units, precise.Of(share), t.UnitPlaces)
}

// dueOn returns what a pension pays on a pay day, with the units and the value of that day.
func (p *period) dueOn(a *account, day events.Date, survivor bool) due {
	share := whole
	size := a.pension.sizes.on(day)
	if survivor {
		share = a.continuingOn(p.terms.payDays, day)
	}
	value := p.pensionValueOn(day)
	return due{
		day:      day,
		survivor: survivor,
		units:    p.terms.shareOf(size.units, share),
		value:    value,
		amount:   p.terms.pension(size, share, value),
	}
}

// pensionOn returns one payment, also where the ledger has no record of a pension.
func (p *period) pensionOn(m member, day events.Date, survivor bool) events.Money {
	a := p.account(m)
	switch {
	case m == nobody:
		return events.Money{}
	case a.pension != nil:
		return p.dueOn(a, day, survivor).amount
	default:
		return p.terms.pension(&size{units: p.ownUnits(m), guarantee: a.guarantee}, whole, p.pensionValueOn(day))
	}
}

// unpaid returns what an account is owed up to a day, oldest first.
func (p *period) unpaid(m member, upTo events.Date) (dues []due) {
	a := p.account(m)
	days := p.terms.payDays
	if owed := a.deathBenefit.Sub(a.paidOnDeath); owed.Sign() > 0 && a.died <= upTo {
		dues = append(dues, due{day: a.died, survivor: true, lumpSum: true, amount: owed})
	}
	if a.pension == nil || a.pension.halted {
		return dues
	}
	add := func(d due) {
		if d.amount.Sign() > 0 {
			dues = append(dues, d)
		}
	}
	alive := min(upTo, cmp.Or(a.died, upTo))
	for i := a.paid.unpaid(a.pension.first); days.day(i) <= alive; i = a.paid.unpaid(i + 1) {
		add(p.dueOn(a, days.day(i), false))
	}
	if a.died == 0 {
		return dues
	}
	for i := a.paidToSurvivor.unpaid(days.next(a.died + 1)); days.day(i) <= upTo && a.continuingOn(days, days.day(i)).Sign() > 0; i = a.paidToSurvivor.unpaid(i + 1) {
		add(p.dueOn(a, days.day(i), true))
	}
	return dues
}

// notePayment marks a benefit as paid, or after a reversal as unpaid again. A
// payment stands for the whole instalment in which it was due, whatever its amount.
func (p *period) notePayment(e *entry) error {
	holder := e.member
	survivor := e.life.deceased != nobody
	if survivor {
		holder = e.life.deceased
	}
	paid := p.resizePayment(e, holder, survivor)
	if e.life.lumpSum {
		a := p.edit(holder)
		a.paidOnDeath = a.paidOnDeath.Add(paid)
		p.tellPaid(e, func() events.Money { return a.deathBenefit })
		return nil
	}
	day := cmp.Or(e.life.due, e.life.date)
	scheduled := false
	var units precise.Real
	if days := p.terms.payDays; holder != nobody && days != nil {
		a := p.edit(holder)
		i := days.holding(day)
		covered := &a.paid
		if survivor {
			covered = &a.paidToSurvivor
		}
		before := covered.count(i)
		*covered = covered.with(i, e.life.payments)
		scheduled = a.pension != nil && i >= a.pension.first && (before == 0 || covered.count(i) == 0)
		if scheduled {
			day = days.day(i)
			units = precise.Of(p.dueOn(a, day, survivor).units).Mul(precise.Int(int64(e.life.payments)))
		}
		p.checkPayee(e, a)
	}
	p.tellPaid(e, func() events.Money { return p.pensionOn(holder, day, survivor) })
	released := units.Mul(p.exactValue)
	if p.terms.Excess == events.Carried {
		value := precise.Of(p.pensionValueOn(day))
		released = units.Mul(value)
		if !scheduled {
			units = precise.Of(paid).Quo(value)
		}
		p.carried = p.carried.Add(units.Mul(p.exactValue.Sub(value)))
	}
	if p.terms.basis != nil {
		p.gain(Payments, released.Sub(precise.Of(paid)))
	}
	return nil
}

// resizePayment returns a payment in step with the pension that it is for, and books any change.
func (p *period) resizePayment(e *entry, holder member, survivor bool) events.Money {
	day := cmp.Or(e.life.due, e.life.date)
	cost := p.resized(e, e.cost, func() precise.Real {
		if e.life.lumpSum {
			return precise.Of(p.account(holder).deathBenefit)
		}
		if pension := p.pensionOn(holder, day, survivor); pension.Sign() > 0 {
			return precise.Of(pension)
		}
		return precise.Of(p.units).Mul(precise.Of(p.pensionValueOn(day)))
	})
	if change := cost.Sub(e.cost); change.Sign() != 0 {
		p.today.owed = p.today.owed.Add(change)
		if e.amount.Sign() != 0 {
			p.moveMoney(change)
			p.today.cash = p.today.cash.Add(change)
		}
	}
	return cost.Neg()
}

// checkPayee objects to a survivor's pension that is posted as their own, which
// the next pay run would pay again.
func (p *period) checkPayee(e *entry, a *account) {
	if a.pension != nil || e.life.deceased != nobody || e.life.payments < 0 {
		return
	}
	for _, holder := range a.named {
		if p.account(holder).continuing.Sign() > 0 {
			p.object(e, events.WrongStatus, "member %s has no pension of their own; for the survivor's pension, give %s as deceased",
				p.id(e.member), p.id(holder))
		}
	}
}
