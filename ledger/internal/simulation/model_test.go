package simulation

import (
	"maps"
	"math/big"
	"slices"

	"pgregory.net/rapid"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// A model works out cash and units from the stored events, in fractions, with
// none of the projections' code. Of a benefit fund's pricing it knows only the
// published unit values.
type model struct {
	t           *rapid.T
	moneyPlaces int
	funds       map[events.FundID]*modelFund
	items       map[events.Seq]*item
}

type modelFund struct {
	terms    events.Fund
	closed   events.Date
	value    *big.Rat
	assets   *big.Rat
	holdings map[events.MemberID]*big.Rat
	open     []*item // in log order
}

type kind int

const (
	flow kind = iota // cash and units, both signed
	accrual
	dividend
	marketValue
	purchase
	sale
	buyBack // of exact units, undoing a sale
)

type item struct {
	kind        kind
	day         events.Date
	member      events.MemberID
	cash, units *big.Rat
	inUnits     bool     // a sale that asks for units, not cash
	moved       *big.Rat // the units that it moved in the end, signed
}

func newModel(t *rapid.T) *model {
	return &model{t: t, funds: map[events.FundID]*modelFund{}, items: map[events.Seq]*item{}}
}

// take follows stored events, and checks each strike against the state's row.
func (m *model) take(records []events.Record, state *projections.State) {
	values, err := state.Values("")
	must(m.t, err)
	for _, r := range records {
		f := m.funds[r.Fund]
		switch {
		case r.Type == events.Terms:
			m.amend(r.Plan)
		case f == nil:
		case r.Type == events.Strike:
			at := slices.IndexFunc(values, func(v projections.Value) bool { return v.Seq == r.Seq })
			m.strike(f, values[at])
		case r.Type == events.Reversal:
			f.reverse(m.items[r.Target])
		default:
			if it := f.itemOf(&r.Event); it != nil {
				m.items[r.Seq] = it
				f.open = append(f.open, it)
			}
		}
	}
}

func (m *model) amend(plan *events.Plan) {
	m.moneyPlaces = plan.MoneyPlaces
	for _, terms := range plan.Funds {
		if m.funds[terms.ID] == nil {
			m.funds[terms.ID] = &modelFund{closed: terms.Start - 1, value: exact(terms.InitialValue), assets: zero, holdings: map[events.MemberID]*big.Rat{}}
		}
		m.funds[terms.ID].terms = terms
	}
}

func (f *modelFund) itemOf(e *events.Event) *item {
	it := &item{day: max(e.Date, f.closed+1), member: e.Member, cash: exact(e.Amount), units: exact(e.Units), moved: zero}
	order := f.terms.Method == events.Accumulation && e.Member != ""
	switch e.Type {
	case events.Opening, events.Adjustment, events.MarketChange:
	case events.Contribution:
		if order && it.cash.Sign() < 0 {
			it.kind = sale
			it.cash = neg(it.cash)
		} else if order {
			it.kind = purchase
		}
	case events.Disbursement, events.BenefitPayment:
		if order {
			it.kind = sale
			it.inUnits = e.Units.Given()
		} else {
			it.cash = neg(it.cash)
		}
	case events.Accrual:
		it.kind = accrual
	case events.Dividend:
		it.kind = dividend
	case events.MarketValue:
		it.kind = marketValue
		if e.Date <= f.closed {
			return nil
		}
	default:
		return nil
	}
	return it
}

func (f *modelFund) reverse(it *item) {
	if it == nil || it.day > f.closed {
		f.open = slices.DeleteFunc(f.open, func(other *item) bool { return other == it })
		return
	}
	undo := &item{kind: it.kind, day: f.closed + 1, member: it.member, cash: neg(it.cash), units: neg(it.moved)}
	switch it.kind {
	case marketValue:
		return
	case accrual:
		undo.kind = flow
		undo.cash = zero
	case purchase:
		undo.kind = sale
		undo.units = it.moved
		undo.inUnits = true
	case sale:
		undo.kind = buyBack
	default:
	}
	f.open = append(f.open, undo)
}

func (f *modelFund) held(id events.MemberID) *big.Rat {
	if units := f.holdings[id]; units != nil {
		return units
	}
	return zero
}

func (f *modelFund) units() *big.Rat {
	total := zero
	for _, units := range f.holdings {
		total = add(total, units)
	}
	return total
}

// move changes a holding, but never to below nothing.
func (f *modelFund) move(it *item, units *big.Rat) {
	if add(f.held(it.member), units).Sign() < 0 {
		units = neg(f.held(it.member))
	}
	it.moved = units
	f.holdings[it.member] = add(f.held(it.member), units)
}

// walk takes the open days up to a date, and returns what waits for a strike.
func (f *modelFund) walk(end events.Date) (purchases, sales []*item, dividends *big.Rat) {
	days := map[events.Date][]*item{}
	dividends = zero
	waiting := zero
	var later []*item
	for _, it := range f.open {
		if it.day > end {
			later = append(later, it)
		} else {
			days[it.day] = append(days[it.day], it)
		}
	}
	for _, day := range slices.Sorted(maps.Keys(days)) {
		var closing *big.Rat
		var reductions []*item
		for _, it := range days[day] {
			switch it.kind {
			case flow:
				f.assets = add(f.assets, it.cash)
				if it.units.Sign() < 0 {
					reductions = append(reductions, it)
				} else {
					f.move(it, it.units)
				}
			case accrual:
				f.move(it, round(quo(it.cash, f.value), f.terms.UnitPlaces, events.Down))
			case dividend:
				f.assets = add(f.assets, it.cash)
				dividends = add(dividends, it.cash)
			case marketValue:
				closing = it.cash
			case purchase:
				purchases = append(purchases, it)
				waiting = add(waiting, it.cash)
			case buyBack:
				purchases = append(purchases, it)
			case sale:
				sales = append(sales, it)
			}
		}
		for _, it := range reductions {
			f.move(it, it.units)
		}
		if closing != nil && f.terms.MarketValueIncludesOrders {
			f.assets = sub(closing, waiting)
		} else if closing != nil {
			f.assets = closing
		}
	}
	f.open = later
	return purchases, sales, dividends
}

func (m *model) strike(f *modelFund, row projections.Value) {
	purchases, sales, dividends := f.walk(row.Date)
	previous := f.value
	f.closed = row.Date
	f.value = exact(row.UnitValue)
	switch f.terms.Method {
	case events.Accumulation:
		m.deal(f, row, purchases, sales, dividends)
		m.equal("liability", row, exact(row.Liability), f.assets)
	case events.Fixed:
		m.equal("unit value", row, f.value, previous)
	default:
	}
	m.equal("assets", row, exact(row.Assets), f.assets)
	m.equal("units", row, exact(row.Units), f.units())
	m.equal("unfunded", row, exact(row.Unfunded), sub(exact(row.Liability), f.assets))
}

func (m *model) deal(f *modelFund, row projections.Value, purchases, sales []*item, dividends *big.Rat) {
	outstanding := f.units()
	places := f.terms.UnitPlaces
	var unrounded *big.Rat
	if outstanding.Sign() > 0 {
		if f.terms.Dividends != events.RaiseUnits || dividends.Sign() < 0 {
			dividends = zero
		}
		unrounded = quo(sub(f.assets, dividends), outstanding)
		m.equal("unit value", row, f.value, round(unrounded, f.terms.ValuePlaces, f.terms.ValueRounding))
		for id, held := range f.holdings {
			f.holdings[id] = add(held, round(quo(mul(dividends, held), mul(outstanding, f.value)), places, events.Down))
		}
	}
	for _, it := range slices.Concat(purchases, sales) {
		before := f.assets
		switch it.kind {
		case purchase:
			f.move(it, round(quo(it.cash, f.value), places, events.Down))
			f.assets = add(f.assets, it.cash)
		case buyBack:
			f.move(it, it.units)
			f.assets = add(f.assets, round(mul(it.units, f.value), m.moneyPlaces, events.Up))
		default:
			m.sell(f, it)
		}
		// The others pay for whatever the units are worth at V* beyond the money.
		// The figures are the ledger's too, as its totals must equal the model's.
		if unrounded != nil {
			cost := sub(mul(it.moved, unrounded), sub(f.assets, before))
			if limit := new(big.Rat).Abs(mul(it.moved, sub(f.value, unrounded))); cost.Cmp(limit) > 0 {
				m.t.Fatalf("%v: an order of %s cost the others %s, above %s", row, it.member, cost.FloatString(14), limit.FloatString(14))
			}
		}
	}
}

func (m *model) sell(f *modelFund, it *item) {
	asked := it.units
	paid := it.cash
	if !it.inUnits {
		asked = round(quo(it.cash, f.value), f.terms.UnitPlaces, events.Up)
	}
	f.move(it, neg(asked))
	if it.inUnits || neg(it.moved).Cmp(asked) < 0 {
		paid = round(mul(neg(it.moved), f.value), m.moneyPlaces, events.Down)
	}
	switch {
	case paid.Cmp(f.assets) <= 0:
		f.assets = sub(f.assets, paid)
	case f.assets.Sign() > 0:
		f.assets = zero
	}
}

// check compares the state's reports, open events included, with the model.
func (m *model) check(state *projections.State) {
	must(m.t, state.Check())
	for _, id := range slices.Sorted(maps.Keys(m.funds)) {
		f := *m.funds[id]
		f.holdings = maps.Clone(f.holdings)
		f.walk(events.MaxDate)
		positions, err := state.Liabilities(id)
		must(m.t, err)
		m.equal("assets", positions, exact(positions[0].Assets), f.assets)
		holdings, err := state.Holdings(id, "")
		must(m.t, err)
		total := zero
		for _, h := range holdings {
			total = add(total, exact(h.Units))
			if h.Units.Sign() <= 0 {
				m.t.Fatalf("%v is not a positive holding", h)
			}
			m.equal("units", h, exact(h.Units), f.held(h.Member))
			m.equal("value", h, exact(h.Value), round(mul(f.held(h.Member), f.value), m.moneyPlaces, events.HalfUp))
		}
		m.equal("sum of holdings", holdings, total, f.units())
	}
}

func (m *model) equal(what string, row any, got, want *big.Rat) {
	if got.Cmp(want) != 0 {
		m.t.Helper()
		m.t.Fatalf("%v: %s is %s, and the model has %s", row, what, got.FloatString(12), want.FloatString(12))
	}
}
