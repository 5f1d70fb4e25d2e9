package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

func (p *period) takeDividend(e *entry) error {
	p.assets, p.dividends = p.assets.Add(e.amount), p.dividends.Add(e.amount)
	p.totals.dividends = p.totals.dividends.Add(e.amount)
	p.tellFlow(e)
	return nil
}

func (p *period) takeMarketChange(e *entry) error {
	p.moveMarket(e, e.amount)
	p.today.priced = p.today.priced || !e.late
	return nil
}

func (p *period) moveMarket(e *entry, change events.Money) {
	p.assets, p.today.gain, p.today.marked = p.assets.Add(change), p.today.gain.Add(change), true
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
	p.today.marketValue, p.today.priced = e, true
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
