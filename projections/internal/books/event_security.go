package books

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/securities"
)

// Positions, prices and rates are no entries of a fund. They go into the plan's book of
// securities, and a walk turns them into a market value for each day that has any.

// Link lets each fund see the book of securities and the other funds. It follows any change of
// those pointers. A frozen fund keeps the book that it had.
func (s *State) Link() {
	s.LinkAccounts()
	for _, f := range s.Funds {
		f.siblings = s.Funds
		if !f.frozen {
			f.securities = s.Securities
		}
	}
}

// takeMarketData applies a stored position, price, rate or level, or the reversal of one.
func (s *State) takeMarketData(r, target *events.Record) error {
	subject := r
	if r.Type == events.Reversal {
		subject = target
	}
	switch {
	case s.Plan == nil, subject.Type == events.Position && s.Fund(subject.Fund) == nil:
		return fmt.Errorf("the plan has no fund %q", subject.Fund)
	case subject == r:
		s.Securities.Take(r.Seq, &r.Event)
	case r.Sets == "":
		s.Securities.Undo(r.Seq, target.Seq, &target.Event)
	}
	return nil
}

// keepSecurities leaves a fund that has just been frozen with the book as it stands.
func (s *State) keepSecurities() {
	s.Securities = s.Securities.Fork()
	s.Link()
}

// HasPositions reports whether the fund is priced from positions.
func (f *Fund) HasPositions() bool { return f.securities.HasPositions(f.Terms.ID) }

// Sibling returns the fund of the plan that a security stands for, or nil.
func (f *Fund) Sibling(security string) *Fund {
	return (&State{Funds: f.siblings}).Fund(events.FundID(security))
}

// HeldFunds returns the other funds of the plan whose units the fund holds on a day.
func (f *Fund) HeldFunds(day events.Date) (held []*Fund) {
	if !f.HasPositions() {
		return nil
	}
	portfolio := f.securities.Holder(f.Terms.ID).On(day)
	isFund := func(position securities.Position) bool { return f.Sibling(position.Security) != nil }
	if portfolio == nil || !slices.ContainsFunc(portfolio.Positions.Items, isFund) {
		return nil
	}
	for _, position := range portfolio.Standing() {
		if other := f.Sibling(position.Security); other != nil && position.Quantity.Sign() != 0 {
			held = append(held, other)
		}
	}
	return held
}

// heldFundsFirst returns the funds, each after those that it holds on a day.
func (s *State) heldFundsFirst(day events.Date) (order []*Fund) {
	seen := map[*Fund]bool{}
	var add func(*Fund)
	add = func(f *Fund) {
		if seen[f] {
			return
		}
		seen[f] = true
		for _, held := range f.HeldFunds(day) {
			add(held)
		}
		order = append(order, f)
	}
	for _, f := range s.Funds {
		add(f)
	}
	return order
}

// ValuePositions values the fund's portfolio on a day, or returns nil if it has none.
func (f *Fund) ValuePositions(day events.Date) *securities.Valuation {
	if !f.HasPositions() {
		return nil
	}
	return f.securities.Value(f.Terms.ID, day, securities.Pricing{Source: f.TermsOn(day).PriceSource, UnitValue: f.unitValueOf})
}

func (f *Fund) unitValueOf(security string, day events.Date) (quote securities.Quote, isFund bool) {
	other := f.Sibling(security)
	if other == nil {
		return quote, false
	}
	if strike := other.StrikeUpTo(day); strike != nil {
		quote = securities.Quote{Seq: strike.Seq, Date: strike.Date, Own: true, Price: events.Decimal(strike.Price.UnitValue)}
	}
	return quote, true
}

// StrikeUpTo returns the last strike on or before a day, or nil.
func (f *Fund) StrikeUpTo(day events.Date) *ClosedPeriod {
	if earlier := len(f.Strikes.Items) - len(f.StrikesFrom(day+1)); earlier > 0 {
		return &f.Strikes.Items[earlier-1]
	}
	return nil
}

// daysToValue returns, in order, the open days up to one that may have a position, a price or a rate for the fund.
func (f *Fund) daysToValue(end events.Date) (days []events.Date) {
	if !f.HasPositions() {
		return nil
	}
	portfolios := f.securities.Holder(f.Terms.ID).Portfolios
	first := max(f.Closed+1, portfolios[0].Date)
	from, _ := slices.BinarySearch(f.securities.Days, first)
	for _, day := range f.securities.Days[from:] {
		if day > end {
			break
		}
		days = append(days, day)
	}
	for at := len(f.securities.Holder(f.Terms.ID).UpTo(end)) - 1; at >= 0 && portfolios[at].Date >= first; at-- {
		days = append(days, portfolios[at].Date)
	}
	for _, other := range f.siblings {
		for strikes := other.StrikesFrom(first); len(strikes) > 0 && strikes[0].Date <= end; strikes = strikes[1:] {
			days = append(days, strikes[0].Date)
		}
	}
	slices.Sort(days)
	return slices.Compact(days)
}

// LastValuedDay returns the last open day, up to a given one, that the positions give a market value. It may be 0.
func (f *Fund) LastValuedDay(end events.Date) events.Date {
	for _, day := range slices.Backward(f.daysToValue(end)) {
		if v := f.ValuePositions(day); v.Seq != 0 && v.Complete {
			return day
		}
	}
	return 0
}

// A valuedDay is a market value that the positions give.
type valuedDay struct {
	date     events.Date
	entry    Entry
	payables events.Money
}

// valueOpenDays values the positions on each day of the walk that has any, or a price for them.
// A day that lacks a price is passed over, unless the walk ends on it.
func (p *Period) valueOpenDays() {
	if p.End <= p.Closed {
		return
	}
	if p.End != events.MaxDate {
		p.Portfolio = p.ValuePositions(p.End)
	}
	for _, day := range p.daysToValue(p.End) {
		v := p.Portfolio
		if day != p.End || v == nil {
			v = p.ValuePositions(day)
		}
		if v.Seq == 0 || !v.Complete && day != p.End {
			continue
		}
		entry := Entry{Seq: v.Seq, Effect: SetsMarketValue, Member: membership.None, Amount: v.Total}
		p.valued = append(p.valued, valuedDay{date: day, entry: entry, payables: v.Assets.Sub(v.Total)})
		p.Open.Day(day)
	}
}

// takePositions makes their sum the day's market value. One that was posted is then only the custodian's own total.
func (p *Period) takePositions() {
	if len(p.valued) == 0 || p.valued[0].date != p.Today.Date {
		return
	}
	day := &p.valued[0]
	p.valued = p.valued[1:]
	p.Today.CustodianTotal = p.Today.MarketValue
	p.Today.MarketValue = &day.entry
	p.Today.FromPositions = true
	p.Today.Priced = true
	p.Today.payables = day.payables
	p.showPositions(day)
}

// BenchmarkLevels returns the series of the index that the plan names for a fund. It is empty if there is none.
func (s *State) BenchmarkLevels(fund events.FundID) *securities.Series {
	return s.Securities.Benchmarks.Find(s.Plan.Schedule(fund).Benchmark)
}
