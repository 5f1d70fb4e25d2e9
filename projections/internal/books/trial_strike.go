package books

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// TrialStrike strikes some funds in a copy of the books, on a day that is open in each. So
// every order has dealt, every death is settled and every price has had its effect. It returns
// a period for each id, standing at that day's close, or nil where the plan has no such fund.
func (s *State) TrialStrike(day events.Date, ids []events.FundID, w *Observer) ([]*Period, error) {
	trial := s.Fork()
	seq := s.Size + 1
	periods := make([]*Period, len(ids))
	for _, f := range trial.heldFundsFirst(day) {
		id := f.Terms.ID
		i := slices.Index(ids, id)
		if i < 0 {
			continue
		}
		p, err := f.trialStrike(day, trial.Members.View, seq, w)
		if err == nil {
			_, err = trial.SendTransfers(p, seq)
		}
		if err != nil {
			return nil, fmt.Errorf("fund %s: %w", id, err)
		}
		periods[i] = p
	}
	return periods, nil
}

// trialStrike falls back on the unit value in force where no new one can be worked out, as
// in a fund that has units and no assets yet.
func (f *Fund) trialStrike(day events.Date, members membership.View, seq events.Seq, w *Observer) (*Period, error) {
	untouched := f.Fork()
	p, err := f.Walk(day, members, 0, w)
	if err != nil {
		return nil, err
	}
	p.Today.Index = cmp.Or(p.Today.Index, p.level)
	if _, err := p.Strike(seq); err == nil {
		return p, nil
	}
	*f = *untouched
	p, err = f.Walk(day, members, 0, nil)
	if err != nil {
		return nil, err
	}
	return p, p.dealAtValueInForce(seq)
}

func (p *Period) dealAtValueInForce(seq events.Seq) error {
	if err := cmp.Or(p.valueAtClose(), p.endDay()); err != nil {
		return err
	}
	if !p.Terms.Accumulates() {
		p.Liability = p.Owed.Grown(p.Terms.Growth, p.End)
	}
	p.Closed = p.End
	p.Strikes.Add(ClosedPeriod{
		Value:       Value{Date: p.End, Fund: p.Terms.ID, UnitValue: p.Value, Seq: seq},
		Price:       Price{Date: p.End, Factor: precise.One, Exact: p.ExactValue, UnitValue: p.Value},
		Terms:       p.Terms,
		ValueBefore: p.Value,
	})
	return p.deal()
}

// LastOpenDay returns the last day that has an entry or a market value, or else the first open day.
func (f *Fund) LastOpenDay() events.Date {
	if len(f.Open) == 0 {
		return max(f.Closed+1, f.LastValuedDay(events.MaxDate))
	}
	return max(f.Open[len(f.Open)-1].Date, f.LastValuedDay(events.MaxDate))
}

// UnchangedSince reports whether a fund is as it was in the books that it was forked from.
func (f *Fund) UnchangedSince(was *Fund) bool {
	if (f.HasPositions() || was.HasPositions()) && f.securities.Changed != was.securities.Changed {
		return false
	}
	return f.Terms == was.Terms && f.Closed == was.Closed && slices.EqualFunc(f.Open, was.Open, func(a, b OpenDay) bool {
		return a.Date == b.Date && a.length() == b.length()
	})
}

// length counts all that has been added to a day. Nothing is ever taken from one.
func (d *OpenDay) length() int {
	return len(d.Entries.full.Items)*piece + len(d.Entries.last.Items) + len(d.cancelled.Items) + len(d.cashTimings.Items)
}

// HasWaitingTransfer reports whether the next strike may send money to another fund.
func (f *Fund) HasWaitingTransfer() bool {
	for i := range f.Open {
		for e := range f.Open[i].Standing {
			if e.IsTransfer() {
				return true
			}
		}
	}
	return false
}
