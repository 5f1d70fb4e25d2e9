package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

func checkMarketValue(i *Inspection) {
	i.needNoSign("assets cannot be worth less than nothing; a fall is a market_change")
}

func checkIndex(i *Inspection) {
	i.need(i.Event.Amount.Sign() > 0, events.Malformed, events.FieldAmount, "an index level must be above zero")
}

func (p *Period) takeDividend(e *Entry) error {
	amount := p.marketFigure(e, e.Amount)
	p.Assets = p.Assets.Add(amount)
	p.Dividends = p.Dividends.Add(amount)
	p.Totals.Dividends = p.Totals.Dividends.Add(amount)
	p.emit(Move{Kind: Posted, Entry: e, Member: membership.None, Amount: amount})
	return nil
}

// Invested returns the mean of the money at work since the market last moved the assets.
func (p *Period) Invested() precise.Real {
	span := pricing.Account{Start: p.InvestedSince(), Opening: p.Cash.Opening}
	if n := len(p.marks); n > 0 {
		span.Opening = p.marks[n-1].Assets
	}
	for _, flow := range p.Cash.Flows {
		if flow.Day >= span.Start {
			span.Flows = append(span.Flows, flow)
		}
	}
	span.Flows = append(span.Flows, pricing.Flow{Day: p.Today.Date, Amount: precise.Of(p.Today.cash)})
	return span.MoneyDays(p.Today.Date).Quo(precise.Int(int64(p.Today.Date - span.Start + 1)))
}

// InvestedSince returns the day after the market last moved the assets, or the period's first.
func (p *Period) InvestedSince() events.Date {
	if n := len(p.marks); n > 0 {
		return p.marks[n-1].Day + 1
	}
	return p.Cash.Start
}

// EarnHurdle gives a benefit fund's assets the hurdle rate for a period in which nothing
// says what they earned. It returns the gain.
func (p *Period) EarnHurdle() events.Money {
	gain := p.Terms.Money(p.Cash.Grown(p.Terms.Growth, p.End).Sub(p.Cash.Posted()))
	p.Assets = p.Assets.Add(gain)
	p.Totals.MarketMovement = p.Totals.MarketMovement.Add(gain)
	return gain
}

func (p *Period) takeMarketChange(e *Entry) error {
	p.moveMarket(e, e.Amount)
	p.Today.Priced = p.Today.Priced || !e.Late
	return nil
}

func (p *Period) moveMarket(e *Entry, change events.Money) {
	change = p.marketFigure(e, change)
	p.Assets = p.Assets.Add(change)
	p.Today.Gain = p.Today.Gain.Add(change)
	p.Today.marked = true
	p.Totals.MarketMovement = p.Totals.MarketMovement.Add(change)
	p.emit(Move{Kind: Posted, Entry: e, Member: membership.None, Amount: change})
}

// closeMarket takes the day's market value, if it has one.
func (p *Period) closeMarket() {
	p.takePositions()
	if p.Today.MarketValue != nil {
		p.markTo(p.Today.MarketValue)
	}
	if p.Today.Priced {
		p.fixFeeBases()
	}
}

// markTo moves the assets to a market value, less what it holds that is not the fund's.
func (p *Period) markTo(marketValue *Entry) {
	var waiting events.Money
	if p.Terms.MarketValueIncludesOrders {
		waiting = p.Waiting
	}
	waiting = waiting.Add(p.CashAhead())
	p.showMarketValue(marketValue, waiting)
	p.moveMarket(marketValue, marketValue.Amount.Sub(p.FeesOwed).Sub(waiting).Sub(p.Assets))
}

func (p *Period) takeMarketValue(e *Entry) error {
	p.Today.MarketValue = e
	p.Today.Priced = true
	return nil
}

func (p *Period) takeIndex(e *Entry) error {
	p.Today.Index = events.Decimal(e.Amount)
	return nil
}

// followIndex adds money to what the assets would be had they followed the index.
func (p *Period) followIndex(money events.Money) {
	if p.Terms.Return == events.Indexed && money.Sign() != 0 {
		p.indexUnits = p.indexUnits.Add(precise.Of(money).Quo(precise.Of(p.level)))
	}
}
