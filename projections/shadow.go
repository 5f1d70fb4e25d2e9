package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A shadow is a fund as it should have been. It takes every entry at its true
// date, but deals no order of its own: it moves the money of the real deals when
// that really moved, since the custodian's later figures include it.
//
// Money that is no member's is the sponsor's stake, kept by the member whom it
// concerns. In an accumulation fund a stake is a holding, past the members', so
// that it shares in the unit value. A stake below zero is what the sponsor owes.
type shadow struct {
	*fund
	members member
	stakes  map[member]precise.Real // of a benefit fund, in money at a worth of 1

	// By strike: what a unit has become with dividends, or in a benefit fund a reserve of 1.
	worth []precise.Real

	pensions map[member]*pensionBalance
	adjusted map[member]events.Seq // by an adjustment that makes nothing good
}

// follow gives a fund's shadow what stands in the real books up to a date.
func (r *restater) follow(f *fund, date events.Date) (*shadow, error) {
	id := f.terms.ID
	twin := r.shadows[id]
	if twin == nil {
		twin = &shadow{
			fund: newFund(f.terms), members: member(len(r.final.members.ids)), worth: []precise.Real{precise.One},
			stakes: map[member]precise.Real{}, pensions: map[member]*pensionBalance{}, adjusted: map[member]events.Seq{},
		}
		r.shadows[id] = twin
	} else if twin.terms != f.terms {
		twin.setTerms(f.terms)
	}
	for _, m := range f.watched.items {
		twin.watched.add(m)
	}
	days := f.open.upTo(date)
	for i := range days {
		for e := range days[i].standing {
			// A purchase is kept for the cash that waits with the custodian.
			if e.effect == buys || !e.effect.isOrder() && !e.late && !r.reversed[e.seq] {
				if err := twin.file(*e, days[i].date); err != nil {
					return nil, err
				}
			}
		}
	}
	for ; len(r.late[id]) > 0 && r.late[id][0].date <= date; r.late[id] = r.late[id][1:] {
		late := &r.late[id][0]
		if r.reversed[late.entry.seq] {
			continue
		}
		r.early = append(r.early, late.entry.member)
		if late.entry.life != nil {
			r.early = append(r.early, late.entry.life.beneficiary, r.final.members.detailsOn(late.entry.member, late.date).beneficiary)
		}
		if err := twin.file(late.entry, late.date); err != nil {
			return nil, err
		}
	}
	return twin, nil
}

// file enters an entry. Of one that makes good, only the money counts here.
func (s *shadow) file(e entry, date events.Date) (err error) {
	adjusts := e.effect == flows && e.source == sourceOf(Adjustments) && e.units.Given()
	switch {
	case adjusts && !e.makesGood:
		s.adjusted[e.member] = e.seq
	case !e.makesGood:
	case e.effect == reprices:
		return nil
	case adjusts:
		e.units, err = events.Units{}, s.payIn(e.member, e.amount)
	default:
		s.pensionBalance(e.member).settle(e.amount)
	}
	s.open.day(date).entries.add(e)
	return err
}

func (r *restater) strike(twin *shadow, record *events.Record) error {
	p, err := twin.walk(record.Date, r.census(), 0, &witness{paid: r.hearOwed})
	if err != nil {
		return err
	}
	if r.struck.today.priced && !p.today.priced && p.assets.Sign() != 0 {
		r.note(Incomplete, twin.fund, record.Date, nobody,
			"its market value was reversed and not posted again, so it is restated on older figures; post the true one with --late")
	}
	for _, m := range r.struck.commuted {
		if p.value.Cmp(r.struck.strikesFrom(record.Date)[0].valueBefore) != 0 {
			r.note(Incomplete, twin.fund, record.Date, m,
				"a lump sum was paid while the unit value was wrong, and is not restated; the unit value should have been %v", p.value)
		}
	}
	p.assetYears = r.struck.assetYears
	p.feeFrom = p.end + 1 // the fee really moved too
	p.purchases = nil
	p.sales = nil
	if p.terms.accumulates() {
		p.watched = trail[member]{}
	}
	outstanding := precise.Of(p.units)
	if _, err := p.strike(record.Seq); err != nil {
		return err
	}
	growth := precise.One
	if !p.terms.accumulates() {
		growth = p.terms.growth.Over(p.owed.Start, p.end).Mul(p.strikesFrom(p.end)[0].factor)
	} else if p.terms.Dividends == events.RaiseUnits && p.dividends.Sign() > 0 && outstanding.Sign() > 0 {
		growth = growth.Add(precise.Of(p.dividends).Quo(outstanding.Mul(precise.Of(p.value))))
	}
	twin.worth = append(twin.worth, twin.worthNow().Mul(growth))
	return r.compare(record, p.value)
}

func (s *shadow) worthNow() precise.Real { return s.worth[len(s.worth)-1] }

// deal repeats a real deal. The member gets the units that its money was worth at
// the restated value of the order's own strike, and the sponsor the rest of it.
func (r *restater) deal(s *shadow, dealt *move) error {
	order := dealt.entry
	m := dealt.member
	p := &period{fund: s.fund, census: r.census(), end: s.closed, today: today{date: s.closed, over: true}}
	var price events.UnitValue
	var entitled events.Units
	p.moveMoney(dealt.amount)
	if !r.reversed[order.seq] {
		_ = p.readyToBuy(order) // the money has moved whatever this says
		price = p.priceOf(dealt)
		entitled = r.entitlement(s, p, dealt)
	}
	if p.terms.accumulates() {
		if err := s.moveStake(m, p.terms.unitsAt(dealt, p.value).Sub(entitled)); err != nil {
			return err
		}
		if err := p.moveHolding(m, entitled); err != nil {
			return err
		}
		return s.sweep(m)
	}
	p.liability = p.liability.Add(dealt.liability)
	if held := p.ownUnits(m); entitled.Sign() < 0 && held.Sign() > 0 {
		if held.Add(entitled).Sign() < 0 {
			entitled = held.Neg()
		}
		p.moveGuarantee(m, p.account(m).guarantee.times(precise.Of(entitled).Quo(precise.Of(held))))
	} else if entitled.Sign() < 0 {
		entitled = events.Units{}
	}
	if !price.Given() || entitled.Cmp(p.terms.unitsAt(dealt, price)) != 0 {
		s.stakes[m] = s.stakes[m].Add(precise.Of(dealt.amount).Sub(precise.Of(entitled).Mul(precise.Of(price))).Quo(s.worthNow()))
	}
	return p.moveUnits(m, entitled)
}

// priceOf returns what a unit of a real deal costs in these books.
func (p *period) priceOf(dealt *move) events.UnitValue {
	if q, err := p.quote(dealt.entry, p.account(dealt.member)); err == nil {
		return q.price
	}
	return dealt.price
}

func (r *restater) entitlement(s *shadow, p *period, dealt *move) events.Units {
	order := dealt.entry
	date, late := r.ownDates[order.seq]
	own := p.strikesFrom(date)
	if !late || len(own) <= 1 {
		return p.terms.unitsAt(dealt, p.priceOf(dealt))
	}
	if order.life != nil && order.life.to != nil {
		r.ownDates[order.seq] = own[0].Date // from when the proceeds would have bought
	}
	books := *p.fund
	books.value = own[0].UnitValue
	then := period{fund: &books, census: p.census, today: today{date: own[0].Date, over: true}}
	units := p.terms.unitsAt(dealt, then.priceOf(dealt))
	if !p.terms.accumulates() {
		return units
	}
	return scaled(units, s.worthNow().Quo(s.worth[len(s.worth)-len(own)]), p.terms.UnitPlaces)
}

// unitsAt returns the units that a real deal's money makes at another price.
func (t *terms) unitsAt(dealt *move, price events.UnitValue) events.Units {
	rounding := events.Down
	if dealt.units.Sign() < 0 || dealt.amount.Sign() < 0 {
		rounding = events.Up
	}
	if price.Cmp(dealt.price) == 0 {
		return dealt.units
	}
	given, err := events.UnitsFor(dealt.amount, dealt.price, t.UnitPlaces, rounding)
	if err == nil && given.Cmp(dealt.units) == 0 {
		if units, err := events.UnitsFor(dealt.amount, price, t.UnitPlaces, rounding); err == nil {
			return units
		}
	}
	// The order was in units, and its money has been rounded.
	return scaled(dealt.units, precise.Of(dealt.price).Quo(precise.Of(price)), t.UnitPlaces)
}

func (s *shadow) moveStake(m member, units events.Units) error {
	if units.Sign() == 0 {
		return nil
	}
	return s.moveHolding(s.members+m, units)
}

// overdrawn returns the units that a member was paid for and never had.
func (s *shadow) overdrawn(m member) events.Units {
	if held := s.holding(m); held.Sign() < 0 {
		return held.Neg()
	}
	return events.Units{}
}

// stake returns what the sponsor's stake for a member is worth, net of any overdraft.
func (s *shadow) stake(m member) precise.Real {
	if !s.terms.accumulates() {
		return s.stakes[m].Mul(s.worthNow())
	}
	return precise.Of(s.holding(s.members + m).Sub(s.overdrawn(m))).Mul(precise.Of(s.value))
}

// payIn takes the sponsor's money for a member, and writes off any overdraft.
func (s *shadow) payIn(m member, amount events.Money) error {
	if !s.terms.accumulates() {
		s.stakes[m] = s.stakes[m].Add(precise.Of(amount).Quo(s.worthNow()))
		return s.sweep(m)
	}
	units, err := events.UnitsFor(amount, s.value, events.MaxPlaces, events.HalfUp)
	if overdrawn := s.overdrawn(m); err == nil {
		err = s.moveStake(m, units.Sub(overdrawn))
		if err == nil {
			err = s.moveHolding(m, overdrawn)
		}
	}
	if err != nil {
		return err
	}
	return s.sweep(m)
}

// sweep leaves a stake of under a cent to the fund, as the real books do.
func (s *shadow) sweep(m member) error {
	if s.terms.accumulates() && s.holding(s.members+m).Cmp(s.overdrawn(m)) == 0 {
		return nil
	}
	whole, err := s.stake(m).Round(s.terms.moneyPlaces, events.Down)
	switch {
	case err != nil || whole.Sign() != 0:
		return err
	case s.terms.accumulates():
		return s.moveStake(m, s.overdrawn(m).Sub(s.holding(s.members+m)))
	default:
		delete(s.stakes, m)
		return nil
	}
}
