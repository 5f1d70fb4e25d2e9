package books

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func (p *Period) takePurchase(e *Entry) error {
	if len(p.Purchases) == cap(p.Purchases) {
		p.Purchases = slices.Grow(p.Purchases, 3*len(p.Purchases)) // append's own steps are too small for a payroll
	}
	p.Purchases = append(p.Purchases, e)
	p.tryOrder(e)
	if e.Effect == Buys && e.Pension == nil && !e.Timed { // the proceeds of an exchange are not yet with the custodian
		p.Waiting = p.Waiting.Add(e.Amount)
	}
	return nil
}

func (p *Period) takeSale(e *Entry) error {
	p.tryOrder(e)
	p.Sales = append(p.Sales, e)
	return nil
}

// deal takes the waiting orders at the new unit value, purchases first.
func (p *Period) deal() error {
	if p.Unsettled != nil {
		if err := p.settleCorrections(); err != nil {
			return err
		}
	}
	rebalances := p.latestRebalances()
	var afterSales []*Entry // a rebalance must not move its own proceeds again
	for _, order := range p.Purchases {
		if rebalances != nil && rebalances[order.Member] != nil && rebalances[order.Member].Seq == order.Seq {
			afterSales = append(afterSales, order)
		} else if err := p.buy(order); err != nil {
			return err
		}
	}
	for _, order := range p.Sales {
		take := p.sell
		switch {
		case order.Effect == Unwinds:
			take = p.unwind
		case order.Effect == Splits:
			take = p.split
		case order == rebalances[order.Member]:
			take = p.rebalance
		case order.IsRebalance():
			continue
		}
		if err := take(order); err != nil {
			return err
		}
	}
	for _, order := range afterSales {
		if err := p.buy(order); err != nil {
			return err
		}
	}
	if p.Terms.Accumulates() {
		return p.payOutDeaths()
	}
	return nil
}

// Every conversion rounds in the fund's favour, so that no order is paid for by
// the other members.

// UnitsReceived returns the units that money buys.
func (t *Terms) UnitsReceived(amount events.Money, value events.UnitValue) (events.Units, error) {
	return events.UnitsFor(amount, value, t.UnitPlaces, events.Down)
}

// MoneyPaidOut returns the money that units fetch.
func (t *Terms) MoneyPaidOut(units events.Units, value events.UnitValue) (events.Money, error) {
	return events.MoneyFor(units, value, t.MoneyPlaces, events.Down)
}

// SaleInFull returns what a sale would move if the member had enough.
func (t *Terms) SaleInFull(order *Entry, value events.UnitValue) (units events.Units, amount events.Money, err error) {
	if order.Units.Given() {
		amount, err = t.MoneyPaidOut(order.Units, value)
		return order.Units, amount, err
	}
	units, err = events.UnitsFor(order.Amount, value, t.UnitPlaces, events.Up)
	return units, order.Amount, err
}

func (p *Period) buy(order *Entry) error {
	if order.IsArrival() {
		a := p.edit(order.Member)
		a.Transferred = a.Transferred.Add(order.Amount)
	}
	if p.dealsFromDeparture(order) {
		return p.buyFromDeparture(order)
	}
	return p.buyNow(order)
}

func (p *Period) buyNow(order *Entry) error {
	err := p.ReadyToBuy(order)
	var q Quote
	if err == nil {
		q, err = p.Quote(order, p.Account(order.Member))
	}
	if err != nil {
		p.lapse(order, err)
		return nil
	}
	units := order.Units
	amount := order.Amount
	if order.Effect == Buys {
		units, err = p.Terms.UnitsReceived(amount, q.Price)
	} else {
		amount, err = events.MoneyFor(units, q.Price, p.Terms.MoneyPlaces, events.Up)
	}
	if err != nil {
		return err
	}
	if order.Effect != Buys {
		p.chargeSponsor(order, amount.Sub(order.Amount))
	}
	if order.Effect == Buys && p.keepsDealFor(order) {
		p.recordDeal(order.Member, Deal{Seq: order.Seq, Kind: Bought, Units: units, Amount: amount})
	}
	return p.bookDeal(order, q, units, amount)
}

func (p *Period) sell(order *Entry) error {
	m := order.Member
	held := p.available(order)
	transfers := order.Pension != nil
	q, err := p.Quote(order, p.Account(m))
	if died := p.Members.DiedBy(m, p.End); transfers && died != 0 {
		err = refusef(events.AfterDeath, "member %s died on %v", p.Members.ID(m), died)
	}
	if err != nil {
		p.lapse(order, err)
		return nil
	}
	if !order.Late && p.hasOnlyUndividedFor(order) {
		p.refuseIfNew(order, events.TooFewUnits, "member %s has no units in source %s in fund %s, but has undivided ones; leave source empty, or post an assignment first",
			p.Members.ID(m), p.SourceName(order.Source), p.Terms.ID)
	}
	byShare := order.Carried.Sign() != 0
	switch {
	case transfers && order.Pension.share.Given():
		order = order.ofUnits(p.shareOfHolding(order, held))
	case byShare:
		order = order.ofUnits(Scaled(held, order.Carried, p.Terms.UnitPlaces))
	}
	if transfers {
		p.keepShared(order)
	}
	asked, due, err := p.Terms.SaleInFull(order, q.Price)
	if err != nil {
		return err
	}
	units := asked
	paid := due
	if units.Cmp(held) > 0 {
		p.refuseExcess(order, held, due, q.Price)
		units = held
		paid, err = p.Terms.MoneyPaidOut(held, q.Price)
		if err != nil {
			return err
		}
	}
	if transfers && !p.Terms.Accumulates() && p.lacks(paid) { // the member would lose the difference
		p.lapse(order, refusef(events.TooFewUnits,
			"fund %s has less than the reserve of %v; post it again once the fund has the money", p.Terms.ID, paid))
		return nil
	}
	paid = p.withinAssets(paid)
	if units.Cmp(asked) != 0 || paid.Cmp(due) != 0 {
		places := p.Terms.MoneyPlaces
		p.cutShort.Add(PartialFill{seq: order.Seq, units: units, amount: paid})
		p.shortfall = p.shortfall.Add(due.Sub(paid))
		p.Notify(Shortfall, order, "event %d asks for %v; %v units were sold for %v, a shortfall of %v",
			order.Seq, due.Show(places), units.Show(p.Terms.UnitPlaces), paid.Show(places), due.Sub(paid).Show(places))
	} else if byShare { // its event does not say what it moved
		p.cutShort.Add(PartialFill{seq: order.Seq, units: units, amount: paid})
	}
	if order.Effect == UndoesPurchase {
		p.chargeSponsor(order, order.Amount.Sub(paid))
	}
	if transfers && units.Sign() > 0 {
		p.queueTransfer(order, units, paid)
	}
	return p.bookDeal(order, q, units.Neg(), paid.Neg())
}

// ofUnits returns a sale by share as one of so many units.
func (e *Entry) ofUnits(units events.Units) *Entry {
	sale := *e
	sale.Units = units.Show(0)
	sale.Carried = precise.Real{}
	return &sale
}

func (p *Period) withinAssets(payment events.Money) events.Money {
	switch {
	case p.whole != nil:
		return payment
	case p.Assets.Sign() < 0:
		return events.Money{}
	case payment.Cmp(p.Assets) > 0:
		return p.Assets
	default:
		return payment
	}
}

// A Quote is the money that one of a member's units deals for, and what it adds to
// the liability if that differs.
type Quote struct{ Price, reserve events.UnitValue }

// Quote prices an order: at V, or in a benefit fund at V × the member's factor.
// A fixed pension that is converted at retirement is priced at the market's rate.
func (p *Period) Quote(order *Entry, a *Account) (q Quote, err error) {
	if p.Terms.Accumulates() {
		return Quote{Price: p.Value}, nil
	}
	at := func(basis *life.Basis) (events.UnitValue, error) {
		factor, err := p.Factor(order.Member, a, p.Now(), basis)
		return Scaled(p.Value, factor, events.MaxPlaces), err
	}
	q.Price, err = at(p.Terms.Basis)
	if err == nil && order.Pension != nil && order.Pension.converts && p.Terms.Method == events.Fixed {
		if rate := cmp.Or(order.Pension.rate, p.Terms.MarketRate); rate.Given() {
			q.reserve = q.Price
			q.Price, err = at(p.Terms.basisAt(rate))
		}
	}
	if price, given := p.ownPrice(order.Member, a); given && err == nil && order.Effect == Buys && q.Price.Sign() > 0 && !order.continuesPension() {
		q.reserve = cmp.Or(q.reserve, q.Price)
		q.Price = price
	}
	if err == nil && q.Price.Sign() <= 0 {
		err = refusef(events.OutsideTable,
			"member %s has no payments ahead in fund %s, so a unit has no price; check the birth date", p.Members.ID(order.Member), p.Terms.ID)
	}
	return q, err
}

// bookDeal moves a deal's money and units. A benefit fund's liability moves with the
// money, so that what is unfunded stays as it was. Only a market rate leaves the
// sponsor a difference.
func (p *Period) bookDeal(order *Entry, q Quote, units events.Units, amount events.Money) error {
	var reserve precise.Real
	p.MoveMoney(amount)
	if !p.Terms.Accumulates() {
		reserve = precise.Of(amount)
		if q.reserve.Given() {
			reserve = precise.Of(units).Mul(precise.Of(q.reserve))
			p.experience.booked.Add(Conversions, precise.Of(amount).Sub(reserve))
		}
		p.Liability = p.Liability.Add(reserve)
		p.dealt = p.dealt.Add(reserve)
	}
	err := p.moveDealtUnits(order, units, amount)
	if !p.Terms.Accumulates() {
		p.addToPension(order.Member, units, amount)
	}
	if p.observesMoves() {
		p.emit(Move{
			Kind:      Dealt,
			Entry:     order,
			Member:    order.Member,
			Amount:    amount,
			Liability: reserve,
			Units:     units,
			Price:     q.Price,
		})
	}
	return err
}

// ReadyToBuy prepares the account that an order's units go to, starting the
// pension that comes with them. It changes nothing if it fails.
func (p *Period) ReadyToBuy(order *Entry) error {
	m := order.Member
	if p.Terms.Accumulates() || order.Effect != Buys {
		return nil
	}
	if died := p.Members.DiedBy(m, p.Today.Date); died != 0 {
		return refusef(events.AfterDeath, "member %s died on %v", p.Members.ID(m), died)
	}
	if err := p.joinsAccount(order); err != nil {
		return err
	}
	inPayment := p.Account(m).Pension != nil && (p.underRules1() || p.OwnUnits(m).Sign() > 0)
	if order.Pension == nil || order.Pension.Form == "" || inPayment {
		return p.IncreaseForLateRetirement(m)
	}
	pension, err := p.newPension(m, order.Pension, p.Now())
	if err == nil && !order.continuesPension() {
		err = p.needEarliestAge(m, pension)
	}
	if err != nil {
		return err
	}
	return p.startPension(order.Seq, m, pension)
}

// tryOrder holds a new order against the member's facts, so that it is refused
// when posted rather than lapsing at the strike.
func (p *Period) tryOrder(order *Entry) {
	if p.newFrom != 0 && order.Pension != nil {
		p.tryShare(order)
	}
	if p.newFrom == 0 || order.Seq < p.newFrom || order.Effect != Buys && order.Effect != Sells && order.Effect != Retires {
		return
	}
	_, err := p.Quote(order, p.Account(order.Member))
	if err == nil && order.Pension != nil && order.Pension.To != nil {
		there := Period{Fund: NewFund(order.Pension.To, p.Rules), Members: p.Members, Today: p.Today}
		arrival := p.arrivalOf(order, events.Money{})
		err = there.ReadyToBuy(&arrival)
		if err == nil {
			_, err = there.Quote(&arrival, there.Account(order.Member))
		}
	}
	if err != nil && p.Members.DiedBy(order.Member, p.Today.Date) == 0 {
		p.Problems = append(p.Problems, Problem{Seq: order.Seq, Err: err})
	}
}
