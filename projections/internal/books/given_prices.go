package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// NewPart returns an empty copy of a fund, in which to run the history of a few members. It
// takes its prices from the whole fund, and knows nothing of the assets.
func NewPart(whole *Fund) *Fund {
	f := NewFund(whole.TermsOn(whole.Terms.Start), RulesVersion)
	f.whole = whole
	f.NameAs(whole)
	f.basisSince = whole.basisSince
	f.pensionValues = whole.pensionValues
	f.Adjustments = whole.Adjustments
	f.shoreUps = whole.shoreUps
	return f
}

// StrikePart closes a part of a fund to the whole fund's next strike. It returns nil if
// the part had nothing to do.
func (f *Fund) StrikePart(members membership.View, newFrom events.Seq, w *Observer) (*Period, error) {
	closed := f.whole.Strikes.Items[:len(f.Strikes.Items)+1]
	strike := &closed[len(closed)-1]
	closeTo := func() {
		f.Value = strike.Price.UnitValue
		f.ExactValue = strike.Price.Exact
		f.Closed = strike.Date
		f.Strikes = sharedlist.List[ClosedPeriod]{Items: closed}
	}
	vestsAsBefore := f.Terms.VestsAs(strike.Terms)
	f.Terms = strike.Terms
	idle := len(f.Open.UpTo(strike.Date)) == 0 && len(f.DeathsToSettle.Items) == 0 && !f.hasReviewBy(strike.Date) && !f.hasAwards && vestsAsBefore
	if idle && f.Liability.Sign() == 0 && (f.Units.Sign() == 0 || f.Terms.Accumulates() && strike.Price.Distributed.Sign() == 0) {
		closeTo()
		return nil, nil
	}
	p, err := f.Walk(strike.Date, members, newFrom, w)
	if err == nil {
		err = p.endDay()
	}
	if err != nil {
		return nil, err
	}
	if f.Terms.Accumulates() {
		closeTo()
		err = p.distribute(&strike.Price)
	} else {
		found := p.valueMembersFor(p.Today.valuations)
		f.ExactValue = strike.Price.Exact
		p.Carried = precise.Real{}
		p.scaleExperience(strike.Price.Factor)
		f.Liability = p.bookValuations(p.Owed.Grown(f.Terms.Growth, p.End).Mul(strike.Price.Factor), found)
		closeTo()
	}
	if err != nil {
		return nil, err
	}
	return p, p.deal()
}

// pensionValueKnown is [Fund.PensionValueOn] for turning a pension into units. A part of a fund has
// every value from its start, but the whole fund could not use one before it was struck or declared.
func (p *Period) pensionValueKnown(day events.Date) events.UnitValue {
	for i := 0; p.whole != nil && i < len(p.Adjustments.Items); i++ {
		a := &p.Adjustments.Items[i]
		undeclared := a.Declaration != 0 && a.Applies > p.Today.Date
		if a.PaidFrom <= day && (a.Date > p.Closed || undeclared) {
			return a.Before
		}
	}
	return p.PensionValueOn(day)
}

// RepeatValuation has a part of a fund take the whole fund's last valuation, which replaced
// whatever liability came before it. A figure that an actuary stated is no member's.
func (f *Fund) RepeatValuation() {
	last := f.whole.LastValuation()
	if last == nil {
		return
	}
	e := Entry{Seq: last.Seq, Effect: SetsLiability, Member: membership.None}
	if !last.ByLedger {
		e.Amount = events.Money{}.Show(0)
	}
	f.Open.Day(last.Date).Entries.Add(e)
}

// TakeTerms gives a rerun the terms that the real fund has for its next period.
func (f *Fund) TakeTerms(t *Terms) {
	switch {
	case f.whole != nil:
		f.Terms = t
	case f.Terms != t:
		f.SetTerms(t)
	}
}

// lacks reports whether the fund is known to have less than an amount.
func (f *Fund) lacks(amount events.Money) bool { return f.whole == nil && amount.Cmp(f.Assets) > 0 }
