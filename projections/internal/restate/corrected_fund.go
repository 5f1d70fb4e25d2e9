package restate

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// A correctedFund is a fund as it should have been. It takes every entry at its true
// date, but deals no order of its own: it moves the money of the real deals when
// that really moved, since the custodian's later figures include it.
//
// Money that is no member's is the sponsor's stake, kept by the member whom it
// concerns. In an accumulation fund a stake is a holding, past the members', so
// that it shares in the unit value. A stake below zero is what the sponsor owes.
type correctedFund struct {
	*books.Fund
	members membership.Index
	stakes  map[membership.Index]precise.Real // of a benefit fund, in money at a worth of 1

	// By strike: what a unit has become with dividends, or in a benefit fund a reserve of 1.
	worth []precise.Real

	pensions map[membership.Index]*pensionBalance
	adjusted map[membership.Index]events.Seq // by an adjustment that makes nothing good
}

// follow gives a fund's corrected copy what stands in the real books up to a date.
func (r *restater) follow(f *books.Fund, date events.Date) (*correctedFund, error) {
	id := f.Terms.ID
	corrected := r.corrected[id]
	if corrected == nil {
		corrected = &correctedFund{
			Fund: books.NewFund(f.Terms), members: membership.Index(len(r.final.Members.IDs)), worth: []precise.Real{precise.One},
			stakes: map[membership.Index]precise.Real{}, pensions: map[membership.Index]*pensionBalance{}, adjusted: map[membership.Index]events.Seq{},
		}
		r.corrected[id] = corrected
	} else if corrected.Terms != f.Terms {
		corrected.SetTerms(f.Terms)
	}
	for _, m := range f.DeathsToSettle.Items {
		corrected.DeathsToSettle.Add(m)
	}
	days := f.Open.UpTo(date)
	for i := range days {
		for e := range days[i].Standing {
			// A purchase is kept for the cash that waits with the custodian.
			if e.Effect == books.Buys || !e.Effect.IsOrder() && !e.Late && !r.reversed[e.Seq] {
				if err := corrected.file(*e, days[i].Date); err != nil {
					return nil, err
				}
			}
		}
	}
	for ; len(r.late[id]) > 0 && r.late[id][0].date <= date; r.late[id] = r.late[id][1:] {
		late := &r.late[id][0]
		if r.reversed[late.entry.Seq] {
			continue
		}
		r.early = append(r.early, late.entry.Member)
		if late.entry.Pension != nil {
			r.early = append(r.early, late.entry.Pension.Beneficiary, r.final.Members.DetailsOn(late.entry.Member, late.date).Beneficiary)
		}
		if err := corrected.file(late.entry, late.date); err != nil {
			return nil, err
		}
	}
	return corrected, nil
}

// file enters an entry. Of one that makes good, only the money counts here.
func (s *correctedFund) file(e books.Entry, date events.Date) (err error) {
	adjusts := e.Effect == books.Flows && e.GainSource == books.GainSourceOf(books.Adjustments) && e.Units.Given()
	switch {
	case adjusts && !e.MakesGood:
		s.adjusted[e.Member] = e.Seq
	case !e.MakesGood:
	case e.Effect == books.Reprices:
		return nil
	case adjusts:
		e.Units, err = events.Units{}, s.payIn(e.Member, e.Amount)
	default:
		s.pensionBalance(e.Member).settle(e.Amount)
	}
	s.Open.Day(date).Entries.Add(e)
	return err
}

func (r *restater) strike(corrected *correctedFund, record *events.Record) error {
	p, err := corrected.Walk(record.Date, r.membersAsKnown(), 0, &books.Observer{OnPayment: r.onCorrectedPayment})
	if err != nil {
		return err
	}
	if r.struck.Today.Priced && !p.Today.Priced && p.Assets.Sign() != 0 {
		r.note(books.Incomplete, corrected.Fund, record.Date, membership.None,
			"its market value was reversed and not posted again, so it is restated on older figures; post the true one with --late")
	}
	for _, m := range r.struck.Commuted {
		if p.Value.Cmp(r.struck.StrikesFrom(record.Date)[0].ValueBefore) != 0 {
			r.note(books.Incomplete, corrected.Fund, record.Date, m,
				"a lump sum was paid while the unit value was wrong, and is not restated; the unit value should have been %v", p.Value)
		}
	}
	p.AssetYears = r.struck.AssetYears
	p.FeeFrom = p.End + 1 // the fee really moved too
	p.Purchases = nil
	p.Sales = nil
	if p.Terms.Accumulates() {
		p.DeathsToSettle = sharedlist.List[membership.Index]{}
	}
	outstanding := precise.Of(p.Units)
	if _, err := p.Strike(record.Seq); err != nil {
		return err
	}
	growth := precise.One
	if !p.Terms.Accumulates() {
		growth = p.Terms.Growth.Over(p.Owed.Start, p.End).Mul(p.StrikesFrom(p.End)[0].Factor)
	} else if p.Terms.Dividends == events.RaiseUnits && p.Dividends.Sign() > 0 && outstanding.Sign() > 0 {
		growth = growth.Add(precise.Of(p.Dividends).Quo(outstanding.Mul(precise.Of(p.Value))))
	}
	corrected.worth = append(corrected.worth, corrected.worthNow().Mul(growth))
	return r.compare(record, p.Value)
}

func (s *correctedFund) worthNow() precise.Real { return s.worth[len(s.worth)-1] }

// deal repeats a real deal. The member gets the units that its money was worth at
// the restated value of the order's own strike, and the sponsor the rest of it.
func (r *restater) deal(s *correctedFund, dealt *books.Move) error {
	order := dealt.Entry
	m := dealt.Member
	p := &books.Period{Fund: s.Fund, Members: r.membersAsKnown(), End: s.Closed, Today: books.Today{Date: s.Closed, Over: true}}
	var price events.UnitValue
	var entitled events.Units
	p.MoveMoney(dealt.Amount)
	if !r.reversed[order.Seq] {
		_ = p.ReadyToBuy(order) // the money has moved whatever this says
		price = priceOf(p, dealt)
		entitled = r.entitlement(s, p, dealt)
	}
	if p.Terms.Accumulates() {
		if err := s.moveStake(m, unitsAt(p.Terms, dealt, p.Value).Sub(entitled)); err != nil {
			return err
		}
		if err := p.MoveHolding(m, entitled); err != nil {
			return err
		}
		return s.sweep(m)
	}
	p.Liability = p.Liability.Add(dealt.Liability)
	if held := p.OwnUnits(m); entitled.Sign() < 0 && held.Sign() > 0 {
		if held.Add(entitled).Sign() < 0 {
			entitled = held.Neg()
		}
		p.MoveGuarantee(m, p.Account(m).Guarantee.Times(precise.Of(entitled).Quo(precise.Of(held))))
	} else if entitled.Sign() < 0 {
		entitled = events.Units{}
	}
	if !price.Given() || entitled.Cmp(unitsAt(p.Terms, dealt, price)) != 0 {
		s.stakes[m] = s.stakes[m].Add(precise.Of(dealt.Amount).Sub(precise.Of(entitled).Mul(precise.Of(price))).Quo(s.worthNow()))
	}
	return p.MoveUnits(m, entitled)
}

// priceOf returns what a unit of a real deal costs in these books.
func priceOf(p *books.Period, dealt *books.Move) events.UnitValue {
	if q, err := p.Quote(dealt.Entry, p.Account(dealt.Member)); err == nil {
		return q.Price
	}
	return dealt.Price
}

func (r *restater) entitlement(s *correctedFund, p *books.Period, dealt *books.Move) events.Units {
	order := dealt.Entry
	date, late := r.ownDates[order.Seq]
	own := p.StrikesFrom(date)
	if !late || len(own) <= 1 {
		return unitsAt(p.Terms, dealt, priceOf(p, dealt))
	}
	if order.Pension != nil && order.Pension.To != nil {
		r.ownDates[order.Seq] = own[0].Date // from when the proceeds would have bought
	}
	view := *p.Fund
	view.Value = own[0].UnitValue
	then := books.Period{Fund: &view, Members: p.Members, Today: books.Today{Date: own[0].Date, Over: true}}
	units := unitsAt(p.Terms, dealt, priceOf(&then, dealt))
	if !p.Terms.Accumulates() {
		return units
	}
	return books.Scaled(units, s.worthNow().Quo(s.worth[len(s.worth)-len(own)]), p.Terms.UnitPlaces)
}

// unitsAt returns the units that a real deal's money makes at another price.
func unitsAt(t *books.Terms, dealt *books.Move, price events.UnitValue) events.Units {
	rounding := events.Down
	if dealt.Units.Sign() < 0 || dealt.Amount.Sign() < 0 {
		rounding = events.Up
	}
	if price.Cmp(dealt.Price) == 0 {
		return dealt.Units
	}
	given, err := events.UnitsFor(dealt.Amount, dealt.Price, t.UnitPlaces, rounding)
	if err == nil && given.Cmp(dealt.Units) == 0 {
		if units, err := events.UnitsFor(dealt.Amount, price, t.UnitPlaces, rounding); err == nil {
			return units
		}
	}
	// The order was in units, and its money has been rounded.
	return books.Scaled(dealt.Units, precise.Of(dealt.Price).Quo(precise.Of(price)), t.UnitPlaces)
}

func (s *correctedFund) moveStake(m membership.Index, units events.Units) error {
	if units.Sign() == 0 {
		return nil
	}
	return s.MoveHolding(s.members+m, units)
}

// overdrawn returns the units that a member was paid for and never had.
func (s *correctedFund) overdrawn(m membership.Index) events.Units {
	if held := s.Holding(m); held.Sign() < 0 {
		return held.Neg()
	}
	return events.Units{}
}

// stake returns what the sponsor's stake for a member is worth, net of any overdraft.
func (s *correctedFund) stake(m membership.Index) precise.Real {
	if !s.Terms.Accumulates() {
		return s.stakes[m].Mul(s.worthNow())
	}
	return precise.Of(s.Holding(s.members + m).Sub(s.overdrawn(m))).Mul(precise.Of(s.Value))
}

// payIn takes the sponsor's money for a member, and writes off any overdraft.
func (s *correctedFund) payIn(m membership.Index, amount events.Money) error {
	if !s.Terms.Accumulates() {
		s.stakes[m] = s.stakes[m].Add(precise.Of(amount).Quo(s.worthNow()))
		return s.sweep(m)
	}
	units, err := events.UnitsFor(amount, s.Value, events.MaxPlaces, events.HalfUp)
	if overdrawn := s.overdrawn(m); err == nil {
		err = s.moveStake(m, units.Sub(overdrawn))
		if err == nil {
			err = s.MoveHolding(m, overdrawn)
		}
	}
	if err != nil {
		return err
	}
	return s.sweep(m)
}

// sweep leaves a stake of under a cent to the fund, as the real books do.
func (s *correctedFund) sweep(m membership.Index) error {
	if s.Terms.Accumulates() && s.Holding(s.members+m).Cmp(s.overdrawn(m)) == 0 {
		return nil
	}
	whole, err := s.stake(m).Round(s.Terms.MoneyPlaces, events.Down)
	switch {
	case err != nil || whole.Sign() != 0:
		return err
	case s.Terms.Accumulates():
		return s.moveStake(m, s.overdrawn(m).Sub(s.Holding(s.members+m)))
	default:
		delete(s.stakes, m)
		return nil
	}
}
