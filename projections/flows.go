package projections

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func (p *period) takeOpening(e *entry) error {
	p.assets = p.assets.Add(e.amount)
	p.totals.opening = p.totals.opening.Add(e.amount)
	p.cash.Opening = p.cash.Opening.Add(precise.Of(e.amount))
	p.owed.Opening = p.owed.Opening.Add(precise.Of(e.cost))
	p.follow(e.amount)
	return p.takeUnits(e)
}

func (p *period) takeFlow(e *entry) error {
	p.moveMoney(e.amount)
	p.today.cash = p.today.cash.Add(e.amount)
	p.today.owed = p.today.owed.Add(e.cost)
	if e.carried.Sign() != 0 {
		p.today.carried = p.today.carried.Add(e.carried)
	}
	if e.life != nil && e.life.payments != 0 {
		p.today.payments = append(p.today.payments, e) // once the day's units are known
		p.tellFlow(e)
		return nil
	}
	return p.takeUnits(e)
}

func (p *period) takeUnits(e *entry) error {
	if p.terms.basis != nil && e.source != 0 {
		p.gain(sources[e.source-1], precise.Of(e.cost).Add(e.carried))
	}
	switch e.units.Sign() {
	case 1:
		return p.add(e)
	case -1:
		p.today.reductions = append(p.today.reductions, e) // after the day's additions
	default:
		p.tellFlow(e)
	}
	return nil
}

func (p *period) add(e *entry) error {
	if e.life != nil {
		p.openPension(e)
	}
	if p.ownUnits(e.member).Sign() == 0 {
		_ = p.catchUpLate(e.member) // the same error is met below
	}
	if err := p.explain(e, e.units); err != nil {
		p.cannot(e, err)
	}
	if e.life != nil {
		p.moveGuarantee(e.member, e.life.guarantee)
	}
	defer p.tellFlow(e)
	return p.moveUnits(e.member, e.units)
}

// explain charges an entry's source with the reserve of the units that it moves.
func (p *period) explain(e *entry, units events.Units) error {
	if p.terms.basis == nil {
		return nil
	}
	reserve, err := p.reserveFor(e.member, units)
	if e.source == 0 {
		p.today.carried = p.today.carried.Add(reserve) // it has no cost of its own
		p.tellLiability(Posted, e, reserve)
	} else {
		p.gain(sources[e.source-1], reserve.Neg())
	}
	return err
}

// reduce takes units from a member. They were there when the entry was posted,
// but a sale dated earlier may have dealt since.
func (p *period) reduce(e *entry) error {
	held := p.ownUnits(e.member)
	units, guaranteed := p.sinceAdded(e)
	if held.Add(units).Sign() < 0 {
		p.cutShort.add(movement{e.seq, held.Neg(), e.amount})
		p.notify(Shortfall, e, "event %d takes %v units, but only %v were held; it took those",
			e.seq, units.Neg().Show(p.terms.UnitPlaces), held.Show(p.terms.UnitPlaces))
		units = held.Neg()
	}
	g := p.account(e.member).guarantee
	if e.life == nil && !e.makesGood && g.accrued.Sign() != 0 && held.Sign() > 0 {
		guaranteed = g.times(precise.Of(units).Quo(precise.Of(held))) // the guarantee goes with the units
	}
	_ = p.explain(e, units) // a member who cannot be valued can still be removed
	p.moveGuarantee(e.member, guaranteed)
	defer p.tellFlow(e)
	return p.moveUnits(e.member, units)
}

// takeAccrual turns a pension into units. Without a cost of its own it costs
// amount × the member's factor.
func (p *period) takeAccrual(e *entry) error {
	units, err := p.terms.unitsReceived(e.amount, p.value)
	if err != nil {
		return err
	}
	cost := e.cost
	if p.terms.basis != nil || !cost.Given() {
		err := p.catchUpLate(e.member)
		var factor precise.Real
		if err == nil {
			factor, err = p.factor(e.member, p.account(e.member), p.now(), p.terms.basis)
		}
		if err != nil {
			p.cannot(e, err)
		}
		if reserve := p.terms.money(precise.Of(e.amount).Mul(factor)); cost.Given() {
			p.gain(Accruals, precise.Of(cost.Sub(reserve)))
		} else if cost = reserve; e.seq >= p.newFrom {
			p.costed = p.costed + 1
			p.cost = p.cost.Add(cost)
		}
	}
	p.today.owed = p.today.owed.Add(cost)
	p.moveGuarantee(e.member, guarantee{accrued: e.amount})
	if p.watches() {
		defer p.tell(move{kind: Posted, entry: e, member: e.member, liability: precise.Of(cost)})
	}
	return p.moveUnits(e.member, units)
}

// finishFlows takes, in turn, what had to wait for the rest of the day's flows.
func (p *period) finishFlows() error {
	var reversed, made []*entry
	for _, e := range p.today.payments {
		if e.life.payments < 0 {
			reversed = append(reversed, e)
		} else {
			made = append(made, e)
		}
	}
	for _, stage := range [...]struct {
		entries []*entry
		take    func(*entry) error
	}{
		{reversed, p.notePayment}, {p.today.reductions, p.reduce}, {p.today.unwindings, p.beginUnwinding}, {p.today.retirements, p.retire}, {made, p.notePayment},
		{p.today.lumpSums, p.payLumpSum},
	} {
		for _, e := range stage.entries {
			if err := stage.take(e); err != nil {
				return fmt.Errorf("event %d: %w", e.seq, err)
			}
		}
	}
	return nil
}
