package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// Enter files an entry under its date, or under the first open day if that date
// is closed. It reports whether the entry can change any figure.
func (f *Fund) Enter(e Entry, date events.Date, members membership.View) (filed Entry, matters bool, err error) {
	if date <= f.Closed {
		seq := e.Seq
		member := e.Member
		switch e.Effect {
		case SetsMarketValue, SetsIndex:
			return e, false, nil // a price says nothing about another day
		case Opens:
			e.Effect = Flows
		case SetsLiability:
			e, err = f.valueLate(e, date, members)
			if err != nil {
				return e, false, err
			}
		default:
		}
		e.Seq = seq
		e.Member = member
		e.Late = true
		date = f.Closed + 1
	}
	f.Open.Day(date).Entries.Add(e)
	return e, true, nil
}

// reverse cancels the original entry of an event with the given date. One that
// is still open simply no longer stands. One that a strike has closed is undone
// by a new entry on the first open day, which reverse returns.
func (f *Fund) reverse(seq events.Seq, original Entry, date events.Date) (undo Entry, matters bool, err error) {
	day := f.EffectiveDay(original.Seq, date)
	bookedLate := original.Effect == SetsLiability && day != date
	if day > f.Closed && !bookedLate {
		f.Open.Day(day).cancelled.Add(original.Seq)
		return Entry{Effect: Flows, Member: original.Member}, day == date || Effects[original.Effect].undo != nil, nil
	}
	if Effects[original.Effect].undo == nil {
		return Entry{}, false, nil
	}
	undo, err = Effects[original.Effect].undo(f, original, day)
	if err != nil {
		return Entry{}, false, err
	}
	undo.Seq = seq
	undo.Member = original.Member
	undo.Late = true
	f.Open.Day(f.Closed + 1).Entries.Add(undo)
	if original.Pension != nil && original.Pension.Form != "" && original.Effect == Opens { // it started a pension
		f.fileUnwinding(seq, original.Seq, original.Member)
	}
	return undo, true, nil
}

// PartialFill returns what an event moved if it was cut short.
func (f *Fund) PartialFill(seq events.Seq) (PartialFill, bool) {
	for _, m := range f.cutShort.Items {
		if m.seq == seq {
			return m, true
		}
	}
	return PartialFill{}, false
}

func (f *Fund) undoAmount(e Entry, _ events.Date) (Entry, error) {
	return Entry{Effect: e.Effect, Amount: e.Amount.Neg()}, nil
}

// carry returns the liability that a cost booked on a closed day has become: it
// took the hurdle rate and the factor of every strike since.
func (f *Fund) carry(cost events.Money, day events.Date) precise.Real {
	liability := precise.Of(cost)
	if liability.Sign() == 0 {
		return liability
	}
	for _, s := range f.StrikesFrom(day) {
		liability = liability.Mul(s.Terms.Growth.Over(day, s.Date)).Mul(s.Factor)
		day = s.Date + 1
	}
	return liability
}

func (f *Fund) undoPurchase(e Entry, day events.Date) (Entry, error) {
	if f.keepsDealFor(&e) {
		return f.undoDeals(e, day)
	}
	dealt := &f.StrikesFrom(day)[0]
	units, err := dealt.Terms.UnitsReceived(e.Amount, dealt.UnitValue)
	return Entry{Effect: UndoesPurchase, Units: units, Amount: e.Amount}, err
}

func (f *Fund) undoSale(e Entry, day events.Date) (Entry, error) {
	if f.keepsDealFor(&e) {
		return f.undoDeals(e, day)
	}
	if moved, short := f.PartialFill(e.Seq); short {
		return Entry{Effect: UndoesSale, Units: moved.units, Amount: moved.amount}, nil
	}
	dealt := &f.StrikesFrom(day)[0]
	units, amount, err := dealt.Terms.SaleInFull(&e, dealt.UnitValue)
	return Entry{Effect: UndoesSale, Units: units, Amount: amount}, err
}
