package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// strikeAccumulation sets V* = A / N and deals the waiting orders at V. With
// Duncan's accumulation unit, dividends I buy units instead: V* = (A − I) / N,
// and a holder of n units receives I·n / (N·V).
func (p *period) strikeAccumulation() error {
	exact, distributed := p.exactValue, events.Money{}
	if p.units.Sign() > 0 {
		if p.terms.Dividends == events.RaiseUnits && p.dividends.Sign() > 0 {
			distributed = p.dividends
		}
		exact = precise.Of(p.assets.Sub(distributed)).Quo(precise.Of(p.units))
	}
	if err := p.publish(exact); err != nil {
		return err
	}
	if distributed.Sign() > 0 {
		if err := p.distribute(distributed); err != nil {
			return err
		}
	}
	for _, order := range p.purchases {
		if err := p.buy(order); err != nil {
			return err
		}
	}
	for _, order := range p.sales {
		if err := p.sell(order); err != nil {
			return err
		}
	}
	return nil
}

func (p *period) distribute(dividends events.Money) error {
	income, outstanding, value := precise.Of(dividends), precise.Of(p.units), precise.Of(p.value)
	for m := range member(len(p.holdings)) {
		if p.holdings[m].Sign() == 0 {
			continue
		}
		share, err := precise.Share(income, precise.Of(p.holdings[m]), outstanding, value, p.terms.UnitPlaces)
		if err == nil {
			err = p.moveUnits(m, events.Units(share))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Every conversion rounds in the fund's favour, so that no order is paid for by
// the other members.

func (t *terms) unitsReceived(amount events.Money, value events.UnitValue) (events.Units, error) {
	return events.UnitsFor(amount, value, t.UnitPlaces, events.Down)
}

func (t *terms) moneyPaidOut(units events.Units, value events.UnitValue) (events.Money, error) {
	return events.MoneyFor(units, value, t.moneyPlaces, events.Down)
}

// saleInFull returns what a sale would move if the member had enough.
func (t *terms) saleInFull(order *entry, value events.UnitValue) (units events.Units, amount events.Money, err error) {
	if order.units.Given() {
		amount, err = t.moneyPaidOut(order.units, value)
		return order.units, amount, err
	}
	units, err = events.UnitsFor(order.amount, value, t.UnitPlaces, events.Up)
	return units, order.amount, err
}

func (p *period) buy(order *entry) (err error) {
	units, amount := order.units, order.amount
	if order.effect == buys {
		units, err = p.terms.unitsReceived(amount, p.value)
	} else if amount, err = events.MoneyFor(units, p.value, p.terms.moneyPlaces, events.Up); err == nil {
		p.chargeSponsor(order, amount.Sub(order.amount))
	}
	if err != nil {
		return err
	}
	p.moveMoney(amount)
	return p.moveUnits(order.member, units)
}

func (p *period) sell(order *entry) error {
	asked, due, err := p.terms.saleInFull(order, p.value)
	if err != nil {
		return err
	}
	units, paid := asked, due
	if held := p.holding(order.member); units.Cmp(held) > 0 {
		units = held
		if paid, err = p.terms.moneyPaidOut(held, p.value); err != nil {
			return err
		}
	}
	if paid.Cmp(p.assets) > 0 {
		if paid = p.assets; paid.Sign() < 0 {
			paid = events.Money{}
		}
	}
	if units.Cmp(asked) != 0 || paid.Cmp(due) != 0 {
		places := p.terms.moneyPlaces
		p.cutShort.add(movement{order.seq, units, paid})
		p.shortfall = p.shortfall.Add(due.Sub(paid))
		p.notify(Shortfall, order, "event %d asks for %v; %v units were sold for %v, a shortfall of %v",
			order.seq, due.Show(places), units.Show(p.terms.UnitPlaces), paid.Show(places), due.Sub(paid).Show(places))
	}
	if order.effect == undoesPurchase {
		p.chargeSponsor(order, order.amount.Sub(paid))
	}
	p.moveMoney(paid.Neg())
	return p.moveUnits(order.member, units.Neg())
}

// chargeSponsor reports the gap between an order's original money and what
// undoing its units costs now. No other member bears it.
func (p *period) chargeSponsor(reversal *entry, cost events.Money) {
	if cost.Sign() == 0 {
		return
	}
	outcome := "cost"
	if cost.Sign() < 0 {
		outcome = "gain"
	}
	p.sponsorCost = p.sponsorCost.Add(cost)
	p.notify(SponsorCost, reversal, "event %d undoes %v units that first dealt for %v; the difference of %v is the sponsor's %s",
		reversal.seq, reversal.units.Show(p.terms.UnitPlaces), reversal.amount.Show(p.terms.moneyPlaces),
		cost.Abs().Show(p.terms.moneyPlaces), outcome)
}
