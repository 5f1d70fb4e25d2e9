package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// enter files an entry under its date, or under the first open day if that date
// is closed. It reports whether the entry can change any figure.
func (f *fund) enter(e entry, date events.Date, members census) (filed entry, matters bool, err error) {
	if date <= f.closed {
		seq := e.seq
		member := e.member
		switch e.effect {
		case setsMarketValue, setsIndex:
			return e, false, nil // a price says nothing about another day
		case opens:
			e.effect = flows
		case setsLiability:
			e, err = f.valueLate(e, date, members)
			if err != nil {
				return e, false, err
			}
		default:
		}
		e.seq = seq
		e.member = member
		e.late = true
		date = f.closed + 1
	}
	f.open.day(date).entries.add(e)
	return e, true, nil
}

// reverse cancels the original entry of an event with the given date. One that
// is still open simply no longer stands. One that a strike has closed is undone
// by a new entry on the first open day, which reverse returns.
func (f *fund) reverse(seq events.Seq, original entry, date events.Date) (undo entry, matters bool, err error) {
	day := f.effectiveDay(original.seq, date)
	bookedLate := original.effect == setsLiability && day != date
	if day > f.closed && !bookedLate {
		f.open.day(day).cancelled.add(original.seq)
		return entry{effect: flows, member: original.member}, day == date || effects[original.effect].undo != nil, nil
	}
	if effects[original.effect].undo == nil {
		return entry{}, false, nil
	}
	undo, err = effects[original.effect].undo(f, original, day)
	if err != nil {
		return entry{}, false, err
	}
	undo.seq = seq
	undo.member = original.member
	undo.late = true
	f.open.day(f.closed + 1).entries.add(undo)
	if original.life != nil && original.life.form != "" && original.effect == opens { // it started a pension
		f.fileUnwinding(seq, original.seq, original.member)
	}
	return undo, true, nil
}

// moved returns what an event moved if it was cut short.
func (f *fund) moved(seq events.Seq) (movement, bool) {
	for _, m := range f.cutShort.items {
		if m.seq == seq {
			return m, true
		}
	}
	return movement{}, false
}

func (f *fund) undoAmount(e entry, _ events.Date) (entry, error) {
	return entry{effect: e.effect, amount: e.amount.Neg()}, nil
}

func (f *fund) undoFlow(e entry, _ events.Date) (entry, error) {
	if moved, short := f.moved(e.seq); short {
		e.units = moved.units
	}
	undo := entry{
		effect:    flows,
		makesGood: e.makesGood,
		source:    e.source,
		amount:    e.amount.Neg(),
		units:     e.units.Neg(),
		cost:      e.cost.Neg(),
	}
	if e.life != nil {
		unpaid := *e.life
		unpaid.payments, undo.life = -1, &unpaid
	}
	return undo, nil
}

func (f *fund) undoOpening(e entry, day events.Date) (entry, error) {
	undo := entry{
		effect:  flows,
		source:  e.source,
		amount:  e.amount.Neg(),
		units:   e.units.Neg(),
		carried: f.carry(e.cost, day).Neg(),
	}
	if e.life != nil {
		undo.life = &particulars{added: day, guarantee: e.life.guarantee.neg()}
	}
	return undo, nil
}

func (f *fund) undoAccrual(e entry, day events.Date) (entry, error) {
	period := &f.strikesFrom(day)[0]
	units, err := period.terms.unitsReceived(e.amount, period.valueBefore)
	undo := entry{
		effect: flows,
		units:  units.Neg(),
		life:   &particulars{added: day, guarantee: guarantee{accrued: e.amount.Neg()}},
	}
	if e.cost.Given() { // or else the units are valued as they go
		undo.source, undo.carried = sourceOf(Accruals), f.carry(e.cost, day).Neg()
	}
	return undo, err
}

// carry returns the liability that a cost booked on a closed day has become: it
// took the hurdle rate and the factor of every strike since.
func (f *fund) carry(cost events.Money, day events.Date) precise.Real {
	liability := precise.Of(cost)
	if liability.Sign() == 0 {
		return liability
	}
	for _, s := range f.strikesFrom(day) {
		liability = liability.Mul(s.terms.growth.Over(day, s.Date)).Mul(s.factor)
		day = s.Date + 1
	}
	return liability
}

func (f *fund) undoPurchase(e entry, day events.Date) (entry, error) {
	if f.journals(&e) {
		return f.undoDeals(e, day)
	}
	dealt := &f.strikesFrom(day)[0]
	units, err := dealt.terms.unitsReceived(e.amount, dealt.UnitValue)
	return entry{effect: undoesPurchase, units: units, amount: e.amount}, err
}

func (f *fund) undoSale(e entry, day events.Date) (entry, error) {
	if f.journals(&e) {
		return f.undoDeals(e, day)
	}
	if moved, short := f.moved(e.seq); short {
		return entry{effect: undoesSale, units: moved.units, amount: moved.amount}, nil
	}
	dealt := &f.strikesFrom(day)[0]
	units, amount, err := dealt.terms.saleInFull(&e, dealt.UnitValue)
	return entry{effect: undoesSale, units: units, amount: amount}, err
}
