package restate

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/books"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A gap is what a fund's custodian has had, less what it would have had in the true history. The
// day on which cash moved is a fact, so a market value includes the gap. It is the sponsor's:
// it shares in each return as the members' money does, and a restatement closes it.
type gap struct {
	flows  []flow // still to come, by day
	recent []flow // invested since the market last moved

	invested events.Money
	idle     events.Money // waiting to deal, or owed as fees
	income   events.Money // of invested: dividends since the market last moved

	// Each member's part is kept at a worth of 1, so that one product moves them all.
	worth  precise.Real
	stakes map[membership.Index]precise.Real
	fresh  map[membership.Index]events.Money // not in stakes yet

	priced map[events.Date]bool // the days on which the real books had a price
}

// A flow is money that the custodian has from the start of a day, and would not have had.
type flow struct {
	day    events.Date
	member membership.Index
	idle   bool
	amount events.Money
}

func newGap() *gap {
	return &gap{
		worth:  precise.One,
		stakes: map[membership.Index]precise.Real{},
		fresh:  map[membership.Index]events.Money{},
		priced: map[events.Date]bool{},
	}
}

func (g *gap) sort() {
	slices.SortStableFunc(g.flows, func(a, b flow) int { return cmp.Compare(a.day, b.day) })
}

// reach takes the flows up to a day.
func (g *gap) reach(day events.Date) {
	for ; len(g.flows) > 0 && g.flows[0].day <= day; g.flows = g.flows[1:] {
		g.take(g.flows[0])
	}
}

func (g *gap) take(f flow) {
	if f.idle {
		g.idle = g.idle.Add(f.amount)
		return
	}
	g.invested = g.invested.Add(f.amount)
	g.fresh[f.member] = g.fresh[f.member].Add(f.amount)
	if last := len(g.recent) - 1; last >= 0 && g.recent[last].day == f.day {
		g.recent[last].amount = g.recent[last].amount.Add(f.amount)
	} else {
		g.recent = append(g.recent, f)
	}
}

func (g *gap) updateStakes() {
	for m, amount := range g.fresh { // each member's sum is apart, so the order does not matter
		if amount.Sign() != 0 {
			g.stakes[m] = g.stakes[m].Add(precise.Of(amount).Quo(g.worth))
		}
	}
	clear(g.fresh)
}

// stake returns what a member's part is worth.
func (g *gap) stake(m membership.Index) precise.Real { return g.stakes[m].Mul(g.worth) }

// atWork returns the invested gap, measured as the true books measure their own money at work.
func (g *gap) atWork(p *books.Period) (theirs, gaps precise.Real) {
	gaps = precise.Of(g.invested)
	if p.Terms.Accumulates() {
		g.recent = nil
		return precise.Of(p.Assets), gaps
	}
	gaps = gaps.Sub(precise.Of(g.income))
	start := p.InvestedSince()
	g.recent = slices.DeleteFunc(g.recent, func(f flow) bool { return f.day <= start })
	days := precise.Int(int64(p.Today.Date - start + 1))
	for _, f := range g.recent {
		gaps = gaps.Sub(precise.Of(f.amount).Mul(precise.Int(int64(f.day - start))).Quo(days))
	}
	return p.Invested(), gaps
}

// share returns the true books' part of a dividend or a move of the market, and gives the gap the rest.
func (g *gap) share(p *books.Period, e *books.Entry, change events.Money) events.Money {
	g.reach(p.Today.Date)
	g.updateStakes()
	gain := change
	if e.Effect == books.SetsMarketValue {
		gain = gain.Sub(g.invested).Sub(g.idle)
	}
	theirs, gaps := g.atWork(p)
	theirs = precise.Max(theirs, precise.Real{})
	all := theirs.Add(gaps)
	var part events.Money
	switch {
	case gaps.Sign() == 0:
		part = gain
	case all.Sign() > 0:
		part = p.Terms.Money(precise.Of(gain).Mul(theirs).Quo(all))
	}
	if grown := all.Add(precise.Of(gain)); len(g.stakes) > 0 && all.Sign() > 0 && grown.Sign() > 0 {
		g.worth = g.worth.Mul(grown).Quo(all)
	}
	g.invested = g.invested.Add(gain.Sub(part))
	if e.Effect == books.Earns {
		g.income = g.income.Add(gain.Sub(part))
	} else {
		g.income = events.Money{}
	}
	return part
}
