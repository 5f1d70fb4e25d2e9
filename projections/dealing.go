package projections

import (
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/worksheet"
)

// strikeAccumulation sets V* = A / N. With Duncan's accumulation unit, dividends
// I buy units instead: V* = (A − I) / N, and a holder of n units receives I·n / (N·V).
func (p *period) strikeAccumulation() error {
	exact := p.exactValue
	distributed := events.Money{}
	formula := ""
	worksheet.Exact(p.sheet, "N", "the units before dealing", "", p.units.Show(p.terms.UnitPlaces))
	if p.units.Sign() > 0 {
		formula = "A / N"
		if p.terms.Dividends == events.RaiseUnits && p.dividends.Sign() > 0 {
			distributed = p.dividends
			formula = "(A − I) / N"
		}
		exact = precise.Of(p.assets.Sub(distributed)).Quo(precise.Of(p.units))
	}
	if err := p.publish(formula, exact); err != nil {
		return err
	}
	if distributed.Sign() > 0 {
		return p.distribute(distributed)
	}
	return nil
}

func (p *period) takePurchase(e *entry) error {
	if len(p.purchases) == cap(p.purchases) {
		p.purchases = slices.Grow(p.purchases, 3*len(p.purchases)) // append's own steps are too small for a payroll
	}
	p.purchases = append(p.purchases, e)
	p.tryOrder(e)
	if e.effect == buys && e.life == nil { // the proceeds of an exchange are not yet with the custodian
		p.waiting = p.waiting.Add(e.amount)
	}
	return nil
}

func (p *period) takeSale(e *entry) error {
	p.tryOrder(e)
	p.sales = append(p.sales, e)
	return nil
}

// deal takes the waiting orders at the new unit value, purchases first.
func (p *period) deal() error {
	for _, order := range p.purchases {
		if err := p.buy(order); err != nil {
			return err
		}
	}
	for _, order := range p.sales {
		take := p.sell
		if order.effect == unwinds {
			take = p.unwind
		}
		if err := take(order); err != nil {
			return err
		}
	}
	if p.terms.accumulates() {
		return p.payOutDeaths()
	}
	return nil
}

func (p *period) distribute(dividends events.Money) error {
	income := precise.Of(dividends)
	outstanding := precise.Of(p.units)
	value := precise.Of(p.value)
	p.sheet.Step("D", "new units for each one held; a holder's are rounded down", "I / (N × V)", income.Quo(outstanding.Mul(value)))
	for m := range member(len(p.holdings)) {
		if p.holdings[m].Sign() == 0 {
			continue
		}
		share, err := precise.Share(income, precise.Of(p.holdings[m]), outstanding, value, p.terms.UnitPlaces)
		if err == nil {
			err = p.moveUnits(m, events.Units(share))
			p.tell(move{kind: Reinvested, member: m})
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

func (p *period) buy(order *entry) error {
	err := p.readyToBuy(order)
	var q quote
	if err == nil {
		q, err = p.quote(order, p.account(order.member))
	}
	if err != nil {
		p.lapse(order, err)
		return nil
	}
	units := order.units
	amount := order.amount
	if order.effect == buys {
		units, err = p.terms.unitsReceived(amount, q.price)
	} else if amount, err = events.MoneyFor(units, q.price, p.terms.moneyPlaces, events.Up); err == nil {
		p.chargeSponsor(order, amount.Sub(order.amount))
	}
	if err != nil {
		return err
	}
	if order.effect == buys && p.journals(order) {
		p.record(order.member, deal{seq: order.seq, kind: bought, units: units, amount: amount})
	}
	return p.bookDeal(order, q, units, amount)
}

func (p *period) sell(order *entry) error {
	m := order.member
	held := p.ownUnits(order.member)
	transfers := order.life != nil
	q, err := p.quote(order, p.account(m))
	if died := p.diedBy(m, p.end); transfers && died != 0 {
		err = refusal(events.AfterDeath, "member %s died on %v", p.id(m), died)
	}
	if err != nil {
		p.lapse(order, err)
		return nil
	}
	if transfers && order.life.share.Given() {
		order = &entry{
			seq:    order.seq,
			effect: order.effect,
			member: m,
			units:  p.terms.shareOf(held, order.life.share).Show(0),
			life:   order.life,
		}
	}
	asked, due, err := p.terms.saleInFull(order, q.price)
	if err != nil {
		return err
	}
	units := asked
	paid := due
	if units.Cmp(held) > 0 {
		units = held
		paid, err = p.terms.moneyPaidOut(held, q.price)
		if err != nil {
			return err
		}
	}
	if transfers && !p.terms.accumulates() && paid.Cmp(p.assets) > 0 { // the member would lose the difference
		p.lapse(order, refusal(events.TooFewUnits,
			"fund %s has less than the reserve of %v; post it again once the fund has the money", p.terms.ID, paid))
		return nil
	}
	paid = p.withinAssets(paid)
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
	if transfers && units.Sign() > 0 {
		p.depart(order, units, paid)
	}
	return p.bookDeal(order, q, units.Neg(), paid.Neg())
}

func (p *period) withinAssets(payment events.Money) events.Money {
	switch {
	case p.assets.Sign() < 0:
		return events.Money{}
	case payment.Cmp(p.assets) > 0:
		return p.assets
	default:
		return payment
	}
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
