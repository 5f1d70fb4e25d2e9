package proof

import (
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// portfolios are the part of a story that prices funds from their positions.
type portfolios struct {
	funds []events.FundID
	// unitValues are the true ones of the first fund, which the others hold, by period. The
	// careful office finds them, and both offices' custodians report at them.
	unitValues map[int]events.UnitValue
}

// addPricing gives some funds positions or named fees, with mistakes of their own. It has its
// own random numbers, so that it leaves the rest of a story as it was.
func (a *author) addPricing(seed uint64) {
	a.Rand = rand.New(rand.NewPCG(seed, 1))
	a.portfolios.unitValues = map[int]events.UnitValue{}
	for _, f := range a.design.funds {
		strikes := 0
		for _, p := range a.prices {
			if p.fund == f.id {
				strikes++
			}
		}
		regular := strikes == a.periods+quietPeriods
		if regular && a.oneIn(3) {
			a.addPositions(f.id)
		}
		if a.oneIn(3) {
			a.addNamedFees(f.id, regular && a.months == 1)
		}
	}
}

func (a *author) addPositions(fund events.FundID) {
	a.portfolios.funds = append(a.portfolios.funds, fund)
	a.design.set(sectionOf(fund), "price_source='first'", a.sometimes(2,
		"max_price_age=3; max_position_age=0; hold_unchanged=true; price_tolerance='10%'; source_tolerance='1%'; custodian_tolerance='0.1%'",
		"benchmark='index-"+string(fund)+"'; benchmark_tolerance='2%'; needs_release=true"))
	for i := range a.prices {
		p := &a.prices[i]
		if p.fund != fund || p.period >= a.periods || !a.oneIn(3) {
			continue
		}
		p.mistyped = pick(a, events.Position, events.Price, events.Price, events.FXRate, events.Benchmark)
		p.percent = int64(pick(a, 0, a.between(80, 125), a.between(80, 125)))
		p.putRight = a.later(p.period)
	}
}

// addNamedFees leaves a fund to settle them by itself only if it is struck every month, since this
// custodian hears of a fee at a strike.
func (a *author) addNamedFees(fund events.FundID, monthly bool) {
	d := &a.design
	switch {
	case d.has(fund, "market_value_includes_fees"):
	case d.has(fund, "fee"):
		return
	case !monthly:
		d.set(sectionOf(fund), "market_value_includes_fees=true")
	}
	d.set(sectionOf(fund), "fees.management.rate={2023-01-01='0.5%', 2023-02-15='0.4%'}", a.sometimes(2, "fees.management.base='net'"),
		a.sometimes(2, "fees.custody.tiers={0='0.3%', 50000='0.2%', 400000='0.1%'}; fees.custody.days='actual'; fees.custody.charged={2023-03-10=false, 2023-04-01=true}"))
	period := a.between(1, a.periods-1)
	if a.oneIn(3) && !slices.ContainsFunc(a.changes, func(c change) bool { return c.period == period }) { // an office amends once in a period
		changed := term{sectionOf(fund), "fees.management.rate", "'0.9%'"}
		a.changes = append(a.changes, change{period: period, term: changed, isFalse: a.oneIn(2), putRight: a.later(period)})
		slices.SortStableFunc(a.changes, func(x, y change) int { return x.period - y.period })
	}
}

func (d *design) settlesMonthly(fund events.FundID) bool {
	return d.has(fund, "fees.management.rate") && !d.has(fund, "market_value_includes_fees")
}

// settleFees has the custodian pay, at the start of a period, the fees of the month before.
func (o *office) settleFees(p *price) {
	c := o.custodians[p.fund]
	c.holdIdle(o.start(p.period), -c.feesToSettle)
	c.feesToSettle = 0
}

// freeFees puts back to work what a restatement has found to be set aside in error.
func (o *office) freeFees(restatement []*events.Record) {
	for _, r := range restatement {
		var sets struct {
			Fund *struct {
				FeesOwed events.Money `json:"fees_owed"`
			} `json:"fund"`
		}
		if !o.design.settlesMonthly(r.Fund) || json.Unmarshal([]byte(r.Sets), &sets) != nil || sets.Fund == nil {
			continue
		}
		c := o.custodians[r.Fund]
		freed := c.feesToSettle - cents(sets.Fund.FeesOwed)
		c.feesToSettle -= freed
		c.holdIdle(r.Date, -freed)
		c.invest(r.Date, freed)
	}
}

// foreignPrices has a way of quoting for each fund, so that each has a rate of its own to get wrong.
var foreignPrices = []struct {
	quoted, currency string
	per, ratePer     int64
	parts            int64 // of the currency, in which the price is
}{{"GBX", "GBP", 1, 1, 100}, {"CHF", "CHF", 100, 1, 1}, {"JPY", "JPY", 1, 100, 1}, {"CAD", "CAD", 100, 1, 1}, {"SEK", "SEK", 1, 1, 1}}

// positionsWorth returns a custodian's and two vendors' reports, in which cash makes up a total.
// They are sized by that, and priced by the period alone.
func (o *office) positionsWorth(p *price, total int64) (report []events.Event) {
	add := func(format string, args ...any) {
		e := event(format, args...)
		e.Date = o.end(p.period)
		e.Ref = fmt.Sprint("market-", p.fund, "-", p.period, "-", len(report))
		report = append(report, *e)
	}
	cash := total
	hold := func(security, own string, worthOfOne *big.Rat) {
		quantity := new(big.Rat).Quo(big.NewRat(max(total, 0), 600), worthOfOne).FloatString(0)
		if security == string(o.design.funds[0].id) { // few, since a restated unit value is right only to its rounding
			quantity = fmt.Sprint(min(max(total, 0)/100_000, 200))
		}
		worth, _ := new(big.Rat).SetString(quantity)
		rounded, _ := events.ParseMoney(worth.Mul(worth, worthOfOne).FloatString(2))
		cash -= cents(rounded)
		add("position fund=%s security=%s quantity=%s %s", p.fund, security, quantity, own)
	}
	at := slices.IndexFunc(o.design.funds, func(f fundDesign) bool { return f.id == p.fund })
	stock, bond, rate := 4000+p.growth, 9800+17*int64(p.period), 125+int64(p.period)
	add("price security=stock-%s price=%v source=first", p.fund, money(stock))
	add("price security=stock-%s price=%v source=second", p.fund, money(stock+1))
	hold("stock-"+string(p.fund), "", big.NewRat(stock, 100))
	f := foreignPrices[at%len(foreignPrices)]
	add("fx_rate currency=%s rate=%v per=%d", f.currency, money(rate), f.ratePer)
	own := fmt.Sprintf("price=%v currency=%s per=%d", money(bond), f.quoted, f.per)
	if p.asChange { // a vendor prices it this time
		add("price security=bond-%s %s", p.fund, own)
		own = ""
	}
	hold("bond-"+string(p.fund), own, big.NewRat(bond*rate, 100*100*f.per*f.ratePer*f.parts))
	if value := o.portfolios.unitValues[p.period]; at > 0 && value.Given() {
		hold(string(o.design.funds[0].id), "", exactly(value))
	}
	add("position fund=%s security=cash amount=%v", p.fund, money(cash))
	add("benchmark security=index-%s amount=%v", p.fund, money(stock))
	return report
}

// foresee notes the first fund's unit value for a period, given its report.
func (o *office) foresee(p *price, report []events.Event) {
	if p.fund != o.design.funds[0].id || o.portfolios.funds == nil {
		return
	}
	strike := events.Event{Type: events.Strike, Date: o.end(p.period), Fund: p.fund, Force: "a trial"}
	batch := events.Batch{Events: append(slices.Clip(report), strike)}
	if tried, err := o.books.Admit(projections.Proposal{Batch: &batch, Today: events.MaxDate, History: o.history}); err == nil {
		o.portfolios.unitValues[p.period] = tried.Values[0].UnitValue
	}
}

// misprice returns market data with its figures at a percentage of the right ones.
func misprice(e events.Event, percent int64) events.Event {
	scaled := func(figure events.Decimal) events.Decimal {
		if !figure.Given() {
			return figure
		}
		return events.Decimal(money(cents(events.Money(figure)) * percent / 100))
	}
	e.Amount = events.Money(scaled(events.Decimal(e.Amount)))
	e.Price = scaled(e.Price)
	e.Rate = scaled(e.Rate)
	return e
}
