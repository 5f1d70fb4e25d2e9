package projections

import (
	"fmt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// A period is a walk through a fund's open days. It moves the fund's assets and
// units as it goes, and gathers what a strike at its end needs.
type period struct {
	*fund
	end events.Date

	cash, owed pricing.Account
	marks      []pricing.Mark
	dividends  events.Money

	purchases, sales []*entry
	waiting          events.Money // the purchases' money

	today today

	shortfall, sponsorCost events.Money
	notices                []Notice
}

// today holds what waits for a later step of the day being walked.
type today struct {
	date        events.Date
	cash, owed  events.Money
	carried     precise.Real
	reductions  []*entry
	marketValue events.Money
	marked      bool // the market moved the assets
	priced      bool // and an event of this very date says so
	gain        events.Money
	index       events.Decimal
	valuations  []*entry
}

// walk applies the open entries up to the close of a day, leaving that day's
// valuations to the caller, since a strike treats them differently.
func (f *fund) walk(end events.Date) (*period, error) {
	start := f.closed + 1
	p := &period{
		fund: f, end: end,
		cash: pricing.Account{Start: start, Opening: precise.Of(f.assets)},
		owed: pricing.Account{Start: start, Opening: f.liability},
	}
	days := f.open.upTo(end)
	for i := range days {
		p.valueAtClose()
		p.today = today{date: days[i].date}
		for entry := range days[i].standing {
			if err := effects[entry.effect].take(p, entry); err != nil {
				return nil, fmt.Errorf("event %d: %w", entry.seq, err)
			}
		}
		if err := p.closeDay(); err != nil {
			return nil, err
		}
	}
	if p.today.date != end {
		p.valueAtClose()
		p.today = today{date: end}
	}
	f.open = f.open[len(days):]
	return p, nil
}

func (p *period) takeOpening(e *entry) error {
	p.assets, p.totals.opening = p.assets.Add(e.amount), p.totals.opening.Add(e.amount)
	p.cash.Opening = p.cash.Opening.Add(precise.Of(e.amount))
	p.owed.Opening = p.owed.Opening.Add(precise.Of(e.cost))
	return p.takeUnits(e)
}

func (p *period) takeFlow(e *entry) error {
	p.moveMoney(e.amount)
	p.today.cash, p.today.owed = p.today.cash.Add(e.amount), p.today.owed.Add(e.cost)
	if e.carried.Sign() != 0 {
		p.today.carried = p.today.carried.Add(e.carried)
	}
	return p.takeUnits(e)
}

func (p *period) takeUnits(e *entry) error {
	switch e.units.Sign() {
	case 1:
		return p.moveUnits(e.member, e.units)
	case -1:
		p.today.reductions = append(p.today.reductions, e) // after the day's additions
	}
	return nil
}

func (p *period) takeAccrual(e *entry) error {
	units, err := p.terms.unitsReceived(e.amount, p.value)
	if err != nil {
		return err
	}
	p.today.owed = p.today.owed.Add(e.cost)
	return p.moveUnits(e.member, units)
}

func (p *period) takeDividend(e *entry) error {
	p.assets, p.dividends = p.assets.Add(e.amount), p.dividends.Add(e.amount)
	p.totals.dividends = p.totals.dividends.Add(e.amount)
	return nil
}

func (p *period) takeMarketChange(e *entry) error {
	p.moveMarket(e.amount)
	p.today.priced = p.today.priced || !e.late
	return nil
}

func (p *period) moveMarket(change events.Money) {
	p.assets, p.today.gain, p.today.marked = p.assets.Add(change), p.today.gain.Add(change), true
	p.totals.marketMovement = p.totals.marketMovement.Add(change)
}

func (p *period) takeMarketValue(e *entry) error {
	p.today.marketValue, p.today.priced = e.amount, true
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

func (p *period) takePurchase(e *entry) error {
	p.purchases = append(p.purchases, e)
	if e.effect == buys {
		p.waiting = p.waiting.Add(e.amount)
	}
	return nil
}

func (p *period) takeSale(e *entry) error {
	p.sales = append(p.sales, e)
	return nil
}

func (p *period) closeDay() error {
	day := &p.today
	for _, e := range day.reductions {
		if err := p.reduce(e); err != nil {
			return err
		}
	}
	if marketValue := day.marketValue; marketValue.Given() {
		if p.terms.MarketValueIncludesOrders {
			marketValue = marketValue.Sub(p.waiting)
		}
		p.moveMarket(marketValue.Sub(p.assets))
	}
	if p.terms.accumulates() {
		return nil
	}
	if day.cash.Sign() != 0 {
		p.cash.Flows = append(p.cash.Flows, pricing.Flow{Day: day.date, Amount: precise.Of(day.cash)})
	}
	if owed := precise.Of(day.owed).Add(day.carried); owed.Sign() != 0 {
		p.owed.Flows = append(p.owed.Flows, pricing.Flow{Day: day.date, Amount: owed})
	}
	if day.marked {
		p.marks = append(p.marks, pricing.Mark{Day: day.date, Assets: precise.Of(p.assets)})
	}
	return nil
}

// reduce takes units from a member. They were there when the entry was posted,
// but a sale dated earlier may have dealt since.
func (p *period) reduce(e *entry) error {
	held := p.holding(e.member)
	if held.Add(e.units).Sign() >= 0 {
		return p.moveUnits(e.member, e.units)
	}
	p.cutShort.add(movement{e.seq, held.Neg(), e.amount})
	p.notify(Shortfall, e, "event %d takes %v units, but only %v were held; it took those",
		e.seq, e.units.Neg().Show(p.terms.UnitPlaces), held.Show(p.terms.UnitPlaces))
	return p.moveUnits(e.member, held.Neg())
}
