package books

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A closed period never changes, so a late event or a late reversal acts in one of two ways:
//
//   - Money that is no more than money, such as an expense or a payment, is booked on the
//     first open day. So is a member's order for outside money, which deals at the next strike.
//   - Anything that changes what a member held is not booked here at all, apart from its
//     money. Package correct reruns the member's history, and a correction sets the result.

// An Outcome says what filing an event or its reversal came to.
type Outcome uint8

// The outcomes.
const (
	Booked          Outcome = iota
	ChangesNothing          // it is a price for a closed day
	NeedsCorrection         // it changes a member's closed history
)

// File enters an event in one of its funds.
func (s *State) File(f *Fund, seq events.Seq, leg *events.Event) (Entry, Outcome, error) {
	e := s.EntryFor(f, seq, leg)
	f.hasAwards = f.hasAwards || e.Effect == Awards
	f.timeCash(&e, e.Cash(), leg.CashDate, max(leg.Date, f.Closed+1))
	switch {
	case leg.Date > f.Closed:
		f.Open.Day(leg.Date).Entries.Add(e)
		return e, Booked, nil
	case f.underRules1() || e.IsBookedLate():
		return f.fileLate(e, leg.Date, s.Members.View)
	default:
		f.fileMoneyOf(&e, seq, e.Cash())
		return e, NeedsCorrection, nil
	}
}

// IsBookedLate reports whether an entry that comes late is simply booked on the first open day.
func (e *Entry) IsBookedLate() bool {
	switch {
	case e.Member == membership.None:
		return true
	case e.Effect.IsOrder():
		return e.Pension == nil
	default:
		return e.Effect == Flows && e.Units.Sign() == 0
	}
}

func (f *Fund) fileLate(e Entry, date events.Date, members membership.View) (Entry, Outcome, error) {
	switch e.Effect {
	case SetsMarketValue, SetsIndex:
		return e, ChangesNothing, nil // a price says nothing about another day
	case Opens:
		e.Effect = Flows
	case SetsLiability:
		if e.LeavesFigureToLedger() && date < f.Closed {
			return e, ChangesNothing, nil // only a restatement has the members as they were then
		}
		booked, err := f.valueLate(e, date, members)
		if err != nil {
			return e, ChangesNothing, err
		}
		booked.Seq = e.Seq
		booked.Member = e.Member
		e = booked
	default:
	}
	e.Late = true
	f.Open.Day(f.Closed + 1).Entries.Add(e)
	return e, Booked, nil
}

// fileMoneyOf books the money of an entry whose other effects are left to a correction.
// An order's money is the correction's too, since only its deal says how much it is.
func (f *Fund) fileMoneyOf(e *Entry, seq events.Seq, amount events.Money) {
	if amount.Sign() != 0 && !e.Effect.IsOrder() {
		f.Open.Day(f.Closed + 1).Entries.Add(Entry{Seq: seq, Effect: Flows, Late: true, Member: e.Member, Amount: amount})
	}
}

// Reverse cancels an event in one of its funds. It returns the event's entry, and any that undoes it.
func (s *State) Reverse(seq, target events.Seq, leg *events.Event) (original, undo Entry, outcome Outcome, err error) {
	f := s.Fund(leg.Fund)
	if f == nil {
		return original, undo, outcome, fmt.Errorf("the plan has no fund %q", leg.Fund)
	}
	original = s.EntryFor(f, target, leg)
	if s.Rules == 1 {
		s.recallTransfer(seq, target, f, original.Member)
	}
	if f.frozen {
		return original, undo, ChangesNothing, nil
	}
	day := f.EffectiveDay(target, leg.Date)
	f.timeCash(&original, original.Cash().Neg(), leg.CashDate, day)
	if f.underRules1() || original.IsBookedLate() && !original.Effect.IsOrder() {
		undo, outcome, err = f.reverseEntry(seq, original, leg.Date)
		return original, undo, outcome, err
	}
	if f.canCancel(&original, leg.Date, day) {
		f.Open.Day(day).Cancel(target)
	} else {
		f.fileMoneyOf(&original, seq, original.Cash().Neg())
	}
	if day <= f.Closed || leg.Date <= f.Closed && !original.IsBookedLate() {
		outcome = NeedsCorrection
	}
	return original, Entry{Effect: Flows, Member: original.Member}, outcome, nil
}

// canCancel reports whether an entry is still open, and no correction has taken it into account.
func (f *Fund) canCancel(e *Entry, date, day events.Date) bool {
	if day <= f.Closed {
		return false
	}
	return day == date || e.Effect.IsOrder() || e.Effect != SetsLiability && f.Open.Day(day).lastCorrection < e.Seq
}

// reverseEntry cancels an entry that is still open. One that a strike has closed is undone
// by a new entry on the first open day, which it returns.
func (f *Fund) reverseEntry(seq events.Seq, original Entry, date events.Date) (Entry, Outcome, error) {
	day := f.EffectiveDay(original.Seq, date)
	opposite := Effects[original.Effect].undo
	if f.canCancel(&original, date, day) {
		f.Open.Day(day).Cancel(original.Seq)
		if day == date || opposite != nil {
			return Entry{Effect: Flows, Member: original.Member}, Booked, nil
		}
	}
	if opposite == nil {
		return Entry{}, ChangesNothing, nil
	}
	undo, err := opposite(f, original, day)
	if err != nil {
		return Entry{}, ChangesNothing, err
	}
	undo.Seq = seq
	undo.Member = original.Member
	undo.Late = true
	f.Open.Day(f.Closed + 1).Entries.Add(undo)
	if original.Pension != nil && original.Pension.Form != "" && original.Effect == Opens { // rules 1: it started a pension
		f.fileUnwinding(seq, original.Seq, original.Member)
	}
	return undo, Booked, nil
}

// CancelRefiled cancels an event wherever a correction has filed it afresh. It reports
// whether that may have been in a period that is now closed.
func (s *State) CancelRefiled(target events.Seq, e *events.Event) (closed bool) {
	if s.Rules == 1 || e.Allocation == "" && !Rules[e.Type].SharedWithFixedFund {
		return false
	}
	for _, f := range s.Funds {
		if f.frozen || !f.hasRefiled {
			continue
		}
		day := f.EffectiveDay(target, e.Date)
		if at, found := f.Open.search(day); found && day > f.Closed {
			f.Open[at].Cancel(target)
		}
		closed = closed || day <= f.Closed
	}
	return closed
}

func (f *Fund) undoAmount(e Entry, _ events.Date) (Entry, error) {
	return Entry{Effect: e.Effect, Amount: e.Amount.Neg()}, nil
}

// carry returns the liability that a cost booked on a closed day has become: it took the
// hurdle rate and the factor of every strike since, unless a valuation has replaced it.
func (f *Fund) carry(cost events.Money, day events.Date) precise.Real {
	liability := precise.Of(cost)
	valued := f.LastValuation()
	if liability.Sign() == 0 || !f.underRules1() && valued != nil && valued.Date >= day {
		return precise.Real{}
	}
	for _, s := range f.StrikesFrom(day) {
		liability = liability.Mul(s.Terms.Growth.Over(day, s.Date)).Mul(s.Price.Factor)
		day = s.Date + 1
	}
	return liability
}

// RealDeal returns the units and the money that an order really brought into the fund, or
// if negative took out. It returns nothing for one that has not dealt.
func (f *Fund) RealDeal(order *Entry, date events.Date) (units events.Units, amount events.Money) {
	dealt := f.StrikesFrom(f.EffectiveDay(order.Seq, date))
	if f.keepsDealFor(order) {
		for d := f.Account(order.Member).Deals.Find(order.Seq); d != nil; d = d.Earlier.Find(order.Seq) {
			switch d.Kind {
			case Bought:
				units = units.Add(d.Units)
				amount = amount.Add(d.Amount)
			case Sold:
				units = units.Sub(d.Units)
				amount = amount.Sub(d.Amount)
			default:
			}
		}
		return units, amount
	}
	if len(dealt) == 0 {
		return units, amount
	}
	if order.Effect == Buys { // the strike has done these sums without an error
		units, _ = dealt[0].Terms.UnitsReceived(order.Amount, dealt[0].UnitValue)
		return units, order.Amount
	}
	if moved, short := f.PartialFill(order.Seq); short {
		return moved.units.Neg(), moved.amount.Neg()
	}
	units, amount, _ = dealt[0].Terms.SaleInFull(order, dealt[0].UnitValue)
	return units.Neg(), amount.Neg()
}
