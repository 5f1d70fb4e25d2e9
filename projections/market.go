package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

func (p *period) takeDividend(e *entry) error {
	amount := p.resized(e, e.amount, p.invested)
	p.assets = p.assets.Add(amount)
	p.dividends = p.dividends.Add(amount)
	p.totals.dividends = p.totals.dividends.Add(amount)
	p.tell(move{kind: Posted, entry: e, member: nobody, amount: amount})
	return nil
}

// invested returns the mean of the money at work since the market last moved the assets.
func (p *period) invested() precise.Real {
	span := pricing.Account{Start: p.cash.Start, Opening: p.cash.Opening}
	if n := len(p.marks); n > 0 {
		span = pricing.Account{Start: p.marks[n-1].Day + 1, Opening: p.marks[n-1].Assets}
	}
	for _, flow := range p.cash.Flows {
		if flow.Day >= span.Start {
			span.Flows = append(span.Flows, flow)
		}
	}
	span.Flows = append(span.Flows, pricing.Flow{Day: p.today.date, Amount: precise.Of(p.today.cash)})
	return span.MoneyDays(p.today.date).Quo(precise.Int(int64(p.today.date - span.Start + 1)))
}

func (p *period) takeMarketChange(e *entry) error {
	p.moveMarket(e, e.amount)
	p.today.priced = p.today.priced || !e.late
	return nil
}

func (p *period) moveMarket(e *entry, change events.Money) {
	change = p.resized(e, change, p.invested)
	p.assets = p.assets.Add(change)
	p.today.gain = p.today.gain.Add(change)
	p.today.marked = true
	p.totals.marketMovement = p.totals.marketMovement.Add(change)
	p.tell(move{kind: Posted, entry: e, member: nobody, amount: change})
}

// markTo moves the assets to a market value, less what it holds that is not the fund's.
func (p *period) markTo(marketValue *entry) {
	var waiting events.Money
	if p.terms.MarketValueIncludesOrders {
		waiting = p.waiting
	}
	p.showMarketValue(marketValue, waiting)
	p.moveMarket(marketValue, marketValue.amount.Sub(p.feesOwed).Sub(waiting).Sub(p.assets))
}

func (p *period) takeMarketValue(e *entry) error {
	p.today.marketValue = e
	p.today.priced = true
	return nil
}

func (p *period) takeIndex(e *entry) error {
	p.today.index = events.Decimal(e.amount)
	return nil
}

func (p *period) takeValuation(e *entry) error {
	p.today.valuations = append(p.today.valuations, e)
	return nil
}

// follow adds money to what the assets would be had they followed the index.
func (p *period) follow(money events.Money) {
	if p.terms.Return == events.Indexed && money.Sign() != 0 {
		p.indexUnits = p.indexUnits.Add(precise.Of(money).Quo(precise.Of(p.level)))
	}
}
