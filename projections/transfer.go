package projections

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A quote is the money that one of a member's units deals for, and what it adds to
// the liability if that differs.
type quote struct{ price, reserve events.UnitValue }

// quote prices an order: at V, or in a benefit fund at V × the member's factor.
// A fixed pension that is converted at retirement is priced at the market's rate.
func (p *period) quote(order *entry, a *account) (q quote, err error) {
	if p.terms.accumulates() {
		return quote{price: p.value}, nil
	}
	at := func(basis *life.Basis) (events.UnitValue, error) {
		factor, err := p.factor(order.member, a, p.now(), basis)
		return scaled(p.value, factor, events.MaxPlaces), err
	}
	q.price, err = at(p.terms.basis)
	if err == nil && order.life != nil && order.life.converts && p.terms.Method == events.Fixed {
		if rate := cmp.Or(order.life.rate, p.terms.MarketRate); rate.Given() {
			q.reserve = q.price
			q.price, err = at(p.terms.basisAt(rate))
		}
	}
	if err == nil && q.price.Sign() <= 0 {
		err = refusal(events.OutsideTable,
			"member %s has no payments ahead in fund %s, so a unit has no price; check the birth date", p.id(order.member), p.terms.ID)
	}
	return q, err
}

// bookDeal moves a deal's money and units. A benefit fund's liability moves with the
// money, so that what is unfunded stays as it was. Only a market rate leaves the
// sponsor a difference.
func (p *period) bookDeal(order *entry, q quote, units events.Units, amount events.Money) error {
	var reserve precise.Real
	p.moveMoney(amount)
	if !p.terms.accumulates() {
		reserve = precise.Of(amount)
		if q.reserve.Given() {
			reserve = precise.Of(units).Mul(precise.Of(q.reserve))
			p.experience.booked.add(Conversions, precise.Of(amount).Sub(reserve))
		}
		p.liability = p.liability.Add(reserve)
		p.dealt = p.dealt.Add(reserve)
	}
	err := p.moveUnits(order.member, units)
	if p.watches() {
		p.tell(move{
			kind:      Dealt,
			entry:     order,
			member:    order.member,
			amount:    amount,
			liability: reserve,
			units:     units,
			price:     q.price,
		})
	}
	return err
}

// readyToBuy prepares the account that an order's units go to, starting the
// pension that comes with them. It changes nothing if it fails.
func (p *period) readyToBuy(order *entry) error {
	m := order.member
	if p.terms.accumulates() || order.effect != buys {
		return nil
	}
	if died := p.diedBy(m, p.today.date); died != 0 {
		return refusal(events.AfterDeath, "member %s died on %v", p.id(m), died)
	}
	if order.life == nil || order.life.form == "" || p.account(m).pension != nil {
		return p.catchUpLate(m)
	}
	pension, err := p.newPension(m, order.life, p.now())
	if err != nil {
		return err
	}
	return p.startPension(order.seq, m, pension)
}

// tryOrder holds a new order against the member's facts, so that it is refused
// when posted rather than lapsing at the strike.
func (p *period) tryOrder(order *entry) {
	if p.newFrom == 0 || order.seq < p.newFrom || order.effect != buys && order.effect != sells && order.effect != retires {
		return
	}
	_, err := p.quote(order, p.account(order.member))
	if err == nil && order.life != nil && order.life.to != nil {
		there := period{fund: newFund(order.life.to), census: p.census, today: p.today}
		arrival := p.arrivalOf(order, events.Money{})
		err = there.readyToBuy(&arrival)
		if err == nil {
			_, err = there.quote(&arrival, there.account(order.member))
		}
	}
	if err != nil && p.diedBy(order.member, p.today.date) == 0 {
		p.problems = append(p.problems, problem{seq: order.seq, err: err})
	}
}

// A departure is a sale's proceeds on their way to another fund.
type departure struct {
	arrival entry
	sale    *deal
}

// depart sends a sale's proceeds on. Any guarantee on the units ends with them.
func (p *period) depart(order *entry, units events.Units, paid events.Money) {
	m := order.member
	givenUp := p.account(m).guarantee.times(precise.Of(units).Quo(precise.Of(p.ownUnits(m))))
	sale := p.record(m, deal{seq: order.seq, kind: sold, units: units, amount: paid, guarantee: givenUp, to: order.life.to.ID})
	p.departures = append(p.departures, departure{p.arrivalOf(order, paid), sale})
	p.moveGuarantee(m, givenUp.neg())
}

// arrivalOf returns the purchase that a sale's proceeds make. A pension in payment
// keeps its form, and the rest of its certain period.
func (p *period) arrivalOf(sale *entry, amount events.Money) entry {
	carried := particulars{
		date:        p.today.date,
		form:        sale.life.form,
		beneficiary: sale.life.beneficiary,
		converts:    sale.life.converts,
		rate:        sale.life.rate,
	}
	if a := p.account(sale.member); a.pension != nil {
		carried.form = a.pension.form
		carried.beneficiary = a.pension.beneficiary
		carried.certainUntil = p.terms.payDays.start(a.pension.certain)
		if a.widowed != 0 {
			carried.form = events.Life
			carried.beneficiary = nobody
		}
	}
	if carried.converts {
		carried.form = cmp.Or(carried.form, events.Life)
	}
	return entry{seq: sale.seq, effect: buys, member: sale.member, amount: amount, life: &carried}
}

// dispatch sends a strike's proceeds to their funds, each to buy at its first open
// strike. Funds that one batch strikes on one date count as struck together, so
// the order of their ids decides nothing. It returns any periods that it added to.
func (s *State) dispatch(from *period, batch events.Seq) (reopened []*period, err error) {
	for _, d := range from.departures {
		to := s.fund(d.sale.to)
		last := to.strikesFrom(from.end)
		d.sale.arrives = from.end
		switch { // no other state has seen this deal yet
		case to.frozen:
		case to.closed == from.end && len(last) > 0 && last[0].Seq >= batch:
			p := &period{
				fund:      to,
				census:    from.census,
				witness:   from.witness,
				end:       to.closed,
				today:     today{date: to.closed, over: true},
				purchases: []*entry{&d.arrival},
			}
			if err := p.deal(); err != nil {
				return nil, err
			}
			p.tellDayEnds()
			reopened = append(reopened, p)
			if p.describe(&last[0]) != nil { // nor this strike
				return nil, events.ErrRange
			}
		default:
			d.sale.arrives = max(from.end, to.closed+1)
			to.open.day(d.sale.arrives).entries.add(d.arrival)
		}
	}
	return reopened, nil
}

// recall undoes the far side of a transfer that has left its fund.
func (s *State) recall(seq, target events.Seq, from *fund, m member) {
	sale := from.account(m).journal.find(target)
	if sale == nil || sale.to == "" {
		return
	}
	to := s.fund(sale.to)
	switch {
	case to.frozen:
	case sale.arrives > to.closed:
		to.open.day(sale.arrives).cancelled.add(target)
	default:
		to.fileUnwinding(seq, target, m)
	}
}
