package simulation

import (
	"cmp"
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

	// These last until the next strike or the end of the batch.
	changed map[events.MemberID]bool // whose closed history has changed
	stated  map[holder]*big.Rat      // the units in the ledger's corrections
	amended bool
}

type modelFund struct {
	terms    events.Fund
	closed   events.Date
	value    *big.Rat
	assets   *big.Rat
	holdings map[events.MemberID]*big.Rat
	open     []*item // in log order

	standing []*item // members' events that are not reversed, in log order
	strikes  []modelStrike
	given    map[events.MemberID]*big.Rat // of the holdings, what openings and adjustments moved
	unpaid   map[events.MemberID]*big.Rat // of the holdings, corrections whose money has yet to move
}

// A modelStrike is what a strike published, and the terms that it had.
type modelStrike struct {
	date      events.Date
	terms     events.Fund
	value     *big.Rat
	dividends *big.Rat // for each unit, if they became units
}

func newModelFund(terms events.Fund) *modelFund {
	return &modelFund{
		terms: terms, closed: terms.Start - 1, value: exact(terms.InitialValue), assets: zero,
		holdings: map[events.MemberID]*big.Rat{}, given: map[events.MemberID]*big.Rat{}, unpaid: map[events.MemberID]*big.Rat{},
	}
}

type kind int

const (
	flow kind = iota // cash and units, both signed
	accrual
	dividend
	marketValue
	purchase
	sale
)

type item struct {
	kind        kind
	date, day   events.Date // its own, and the one on which it is booked
	member      events.MemberID
	cash, units *big.Rat
	inUnits     bool // a sale that asks for units, not cash
	holds       bool // it is an opening, an accrual or an adjustment that changes a holding
}

func newModel(t *rapid.T) *model {
	return &model{
		t: t, funds: map[events.FundID]*modelFund{}, items: map[events.Seq]*item{},
		changed: map[events.MemberID]bool{}, stated: map[holder]*big.Rat{},
	}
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
		case r.Type == events.Correction:
			m.noteCorrection(&r)
		case r.Type == events.Strike:
			m.correct()
			at := slices.IndexFunc(values, func(v projections.Value) bool { return v.Seq == r.Seq })
			m.strike(f, values[at])
		case r.Type == events.Reversal:
			m.reverse(f, m.items[r.Target])
		default:
			if it := f.itemOf(&r.Event); it != nil {
				m.items[r.Seq] = it
				m.file(f, it)
			}
		}
		if r.Seq == r.Last {
			m.correct()
		}
	}
}

func (m *model) amend(plan *events.Plan) {
	m.moneyPlaces = plan.MoneyPlaces
	m.amended = true
	for _, terms := range plan.Funds {
		if m.funds[terms.ID] == nil {
			m.funds[terms.ID] = newModelFund(terms)
		}
		m.funds[terms.ID].terms = terms
	}
}

func (f *modelFund) itemOf(e *events.Event) *item {
	it := &item{date: e.Date, day: max(e.Date, f.closed+1), member: e.Member, cash: exact(e.Amount), units: exact(e.Units)}
	order := f.terms.Method == events.Accumulation && e.Member != ""
	switch e.Type {
	case events.Opening, events.Adjustment:
		it.holds = it.units.Sign() != 0 || e.Type == events.Opening && e.Member != ""
	case events.MarketChange:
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
		it.holds = true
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

func (it *item) isOrder() bool { return it.kind == purchase || it.kind == sale }

func (f *modelFund) held(id events.MemberID) *big.Rat { return cmp.Or(f.holdings[id], zero) }

func (f *modelFund) units() *big.Rat { return sum(f.holdings) }

func sum(units map[events.MemberID]*big.Rat) *big.Rat {
	total := zero
	for _, part := range units {
		total = add(total, part)
	}
	return total
}

// move changes a holding, but never to below nothing. It returns the change.
func (f *modelFund) move(it *item, units *big.Rat) *big.Rat {
	if add(f.held(it.member), units).Sign() < 0 {
		units = neg(f.held(it.member))
	}
	f.holdings[it.member] = add(f.held(it.member), units)
	if it.kind == flow {
		f.given[it.member] = add(cmp.Or(f.given[it.member], zero), units)
	}
	return units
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
	f.strikes = append(f.strikes, modelStrike{date: row.Date, terms: f.terms, value: f.value, dividends: zero})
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
	outstanding := sub(f.units(), sum(f.unpaid))
	strike := &f.strikes[len(f.strikes)-1]
	var unrounded *big.Rat
	if outstanding.Sign() > 0 {
		if f.terms.Dividends != events.RaiseUnits || dividends.Sign() < 0 {
			dividends = zero
		}
		unrounded = quo(sub(f.assets, dividends), outstanding)
		m.equal("unit value", row, f.value, round(unrounded, f.terms.ValuePlaces, f.terms.ValueRounding))
		strike.dividends = quo(dividends, outstanding)
		f.distribute(strike.dividends)
	}
	m.payForCorrections(f, strike)
	for _, it := range slices.Concat(purchases, sales) {
		before := f.assets
		moved := m.fill(f, it)
		// The others pay for whatever the units are worth at V* beyond the money.
		// The figures are the ledger's too, as its totals must equal the model's.
		if unrounded != nil {
			cost := sub(mul(moved, unrounded), sub(f.assets, before))
			if limit := new(big.Rat).Abs(mul(moved, sub(f.value, unrounded))); cost.Cmp(limit) > 0 {
				m.t.Fatalf("%v: an order of %s cost the others %s, above %s", row, it.member, cost.FloatString(14), limit.FloatString(14))
			}
		}
	}
}

// distribute turns the dividends on each unit into more units.
func (f *modelFund) distribute(dividends *big.Rat) {
	for id, held := range f.holdings {
		f.holdings[id] = add(held, round(quo(mul(dividends, held), f.value), f.terms.UnitPlaces, events.Down))
	}
}

// fill deals an order, and returns the units that it moved, signed.
func (m *model) fill(f *modelFund, it *item) *big.Rat {
	if it.kind == purchase {
		f.assets = add(f.assets, it.cash)
		return f.move(it, round(quo(it.cash, f.value), f.terms.UnitPlaces, events.Down))
	}
	asked := it.units
	paid := it.cash
	if !it.inUnits {
		asked = round(quo(it.cash, f.value), f.terms.UnitPlaces, events.Up)
	}
	moved := f.move(it, neg(asked))
	if it.inUnits || neg(moved).Cmp(asked) < 0 {
		paid = round(mul(neg(moved), f.value), m.moneyPlaces, events.Down)
	}
	f.payOut(paid)
	return moved
}

// payOut takes money from the fund, as far as it has any.
func (f *modelFund) payOut(paid *big.Rat) {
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
		f.given = maps.Clone(f.given)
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
