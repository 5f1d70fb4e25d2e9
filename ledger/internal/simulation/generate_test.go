package simulation

import (
	"fmt"
	"math/big"
	"time"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
)

var (
	firstDay = events.NewDate(1999, time.December, 20) // a year's end and a leap day lie just ahead
	members  = []events.MemberID{"A", "B", "C"}
	methods  = []events.Method{events.Accumulation, events.Hurdle, events.SmithMcKelvey, events.Pooled, events.Fixed}
)

// A generator draws plans and events.
type generator struct {
	t           *rapid.T
	moneyPlaces int
	refs        int

	// By default the events are acceptable in any order. An unrestricted generator's
	// overdraw holdings, empty funds and are often refused.
	unrestricted bool
}

func (g *generator) between(low, high int) int { return rapid.IntRange(low, high).Draw(g.t, "n") }

func (g *generator) oneIn(n int) bool { return g.between(1, n) == n }

func pick[T any](g *generator, choices ...T) T { return choices[g.between(0, len(choices)-1)] }

func decimal(text string) events.Decimal {
	n, err := events.ParseDecimal(text)
	if err != nil {
		panic(err)
	}
	return n
}

// number is in a range of whole numbers, plus any fraction with the given places.
func (g *generator) number(low, high, places int) events.Decimal {
	fraction := big.NewRat(int64(g.between(0, 9999)), 10007)
	return decimal(fmt.Sprint(g.between(low, high))).Add(decimal(round(fraction, places, events.Down).FloatString(places)))
}

func (g *generator) money(low, high int) events.Money {
	return events.Money(g.number(low, high, g.moneyPlaces))
}

func (g *generator) units(f events.Fund, low, high int) events.Units {
	return events.Units(g.number(low, high, f.UnitPlaces))
}

func (g *generator) plan() events.Plan {
	g.moneyPlaces = pick(g, 2, 0, 3)
	plan := events.Plan{
		Name: "Generated", Currency: "XTS", MoneyPlaces: g.moneyPlaces,
		YearStart: events.MonthDay{Month: pick(g, time.January, time.March, time.July), Day: pick(g, 1, 6)},
	}
	for i := range g.between(1, 3) {
		plan.Funds = append(plan.Funds, g.fund(i, firstDay))
	}
	return plan
}

func (g *generator) fund(position int, start events.Date) events.Fund {
	f := events.Fund{
		ID: events.FundID(fmt.Sprint("f", position)), Method: pick(g, methods...), Start: start,
		InitialValue: events.UnitValue(decimal(pick(g, "1", "10", "2.5"))),
		ValuePlaces:  pick(g, 6, 2, 4, 12), UnitPlaces: pick(g, 6, 0, 3, 12),
	}
	g.options(&f)
	return f
}

// options draws the terms that an amendment may change.
func (g *generator) options(f *events.Fund) {
	f.ValueRounding = pick(g, events.HalfUp, events.HalfEven, events.Down)
	f.Tolerance = (events.Decimal{})
	if g.unrestricted && g.oneIn(4) {
		f.Tolerance = decimal("0.1")
	}
	if f.Method == events.Accumulation {
		f.Dividends = pick(g, events.RaiseValue, events.RaiseUnits)
		f.MarketValueIncludesOrders = g.oneIn(2)
		return
	}
	if !f.Hurdle.Given() || g.oneIn(3) {
		f.Hurdle = decimal(pick(g, "0.04", "0", "0.035", "0.12"))
	}
	f.PaymentsPerYear = pick(g, 12, 1, 52)
	f.Interest = pick(g, events.Compound, events.Simple)
	if f.Method == events.SmithMcKelvey {
		f.K = decimal(pick(g, "1", "0", "0.4"))
	}
	if f.Method == events.Hurdle {
		f.Return = pick(g, events.TimeWeighted, events.Balanced, events.Dietz, events.Indexed)
		f.Adjustment = pick(g, events.Ratio, events.Difference)
		f.InitialIndex = events.Decimal{}
		if f.Return == events.Indexed {
			f.InitialIndex = decimal("100")
		}
	}
}

func termsOn(date events.Date, plan events.Plan) events.Batch {
	return events.Batch{Events: []events.Event{{Type: events.Terms, Date: date, Plan: &plan}}}
}

// keyed gives an event a new ref, so that it is never taken for a repeat.
func (g *generator) keyed(e events.Event) events.Event {
	g.refs++
	e.Ref = fmt.Sprint("r", g.refs)
	return e
}

func (g *generator) enrolments() (rows []events.Event) {
	for _, id := range members {
		rows = append(rows, g.keyed(events.Event{Type: events.Member, Date: firstDay, Member: id}))
	}
	return rows
}

// size is about what a fund opens with, and what its market values stay near.
func (g *generator) size() int {
	if g.unrestricted {
		return 3_000
	}
	return 300_000
}

func (g *generator) openings(f events.Fund) []events.Event {
	opening := events.Event{Type: events.Opening, Date: f.Start, Fund: f.ID}
	assets := opening
	assets.Amount = g.money(g.size(), g.size()*11/10)
	rows := []events.Event{g.keyed(assets)}
	for _, id := range members {
		held := opening
		held.Member = id
		held.Units = g.units(f, g.size()/30, g.size()/10)
		if f.Method != events.Accumulation {
			held.Cost = g.money(g.size()/3, g.size()/2)
		}
		rows = append(rows, g.keyed(held))
	}
	return rows
}

// event draws anything that the fund's method has a use for.
func (g *generator) event(f events.Fund, date events.Date) events.Event {
	types := []events.Type{
		events.Contribution, events.BenefitPayment, events.Disbursement, events.Adjustment,
		events.Dividend, events.MarketChange, events.MarketValue, events.Index,
	}
	accumulates := f.Method == events.Accumulation
	if !accumulates {
		types = append([]events.Type{events.Accrual, events.Valuation}, types...)
	}
	if !accumulates && f.Method != events.Pooled {
		types = append(types, events.BenefitDue)
	}
	e := events.Event{Type: pick(g, types...), Date: date, Fund: f.ID, Member: pick(g, members...), Amount: g.money(0, 500)}
	switch e.Type {
	case events.Contribution:
		e.Amount = g.money(-200, 900)
	case events.BenefitPayment, events.Disbursement:
		switch {
		case accumulates && g.oneIn(3):
			e.Amount = events.Money{}
			e.Units = g.units(f, 0, 150)
		case g.unrestricted && g.oneIn(4):
			e.Amount = g.money(1000, 5000)
		case e.Type == events.Disbursement && g.oneIn(3):
			e.Member = ""
		}
	case events.Adjustment:
		e.Units = g.units(f, -150, 150)
		if g.oneIn(2) {
			e.Amount = events.Money{}
		}
	case events.Accrual:
		e.Amount = g.money(0, 50)
		e.Cost = g.money(0, 900)
	case events.Dividend, events.MarketChange:
		e.Member = ""
		e.Amount = g.money(-100, 300)
	case events.MarketValue, events.Index:
		return g.price(e.Type, f, date)
	case events.Valuation:
		return g.valuation(f, date)
	default:
	}
	return g.keyed(e)
}

func (g *generator) price(of events.Type, f events.Fund, date events.Date) events.Event {
	e := events.Event{Type: of, Date: date, Fund: f.ID, Amount: g.money(g.size()*9/10, g.size()*12/10)}
	if of == events.Index {
		e.Amount = events.Money(g.number(90, 120, events.MaxIndexPlaces))
	}
	return g.keyed(e)
}

func (g *generator) valuation(f events.Fund, date events.Date) events.Event {
	e := events.Event{Type: events.Valuation, Date: date, Fund: f.ID}
	if f.Method == events.Pooled || g.oneIn(2) {
		e.Units = g.units(f, g.size(), g.size()*12/10)
	} else {
		e.Amount = g.money(g.size(), g.size()*15/10)
	}
	return g.keyed(e)
}

// prices are what a strike needs on its day.
func (g *generator) prices(f events.Fund, date events.Date) []events.Event {
	rows := []events.Event{g.price(events.MarketValue, f, date)}
	if f.Return == events.Indexed {
		rows = append(rows, g.price(events.Index, f, date))
	}
	return rows
}

func (g *generator) reversal(of events.Event) events.Event {
	return g.keyed(events.Event{Type: events.Reversal, Reverses: of.Ref, Reason: "a mistake"})
}
