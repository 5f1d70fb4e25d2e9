package simulation

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// The model's rules for a closed period:
//
//   - Plain money that comes late, or is reversed, is booked on the first open day.
//   - A late order deals at the next strike.
//   - When anything else changes a member's closed history, the member at once holds what the
//     true history gives at the published unit values, in every fund.
//   - The next strike moves the money for those units, at its own value. Units that an opening
//     or an adjustment gave or took cost nothing, so none moves for them.

type holder struct {
	fund   events.FundID
	member events.MemberID
}

func (m *model) file(f *modelFund, it *item) {
	if it.holds || it.isOrder() {
		f.standing = append(f.standing, it)
	}
	if it.holds && it.date <= f.closed {
		m.changed[it.member] = true
		f.bookMoney(it, it.cash)
	} else {
		f.open = append(f.open, it)
	}
}

func (m *model) reverse(f *modelFund, it *item) {
	isIt := func(other *item) bool { return other == it }
	f.standing = slices.DeleteFunc(f.standing, isIt)
	if it == nil || slices.Contains(f.open, it) {
		f.open = slices.DeleteFunc(f.open, isIt)
		return
	}
	if it.holds || it.isOrder() {
		m.changed[it.member] = true
	}
	f.bookMoney(it, neg(it.cash))
}

// bookMoney books on the first open day the plain money of an item, if it has any.
func (f *modelFund) bookMoney(it *item, cash *big.Rat) {
	if it.kind == flow || it.kind == dividend {
		f.open = append(f.open, &item{kind: it.kind, day: f.closed + 1, cash: cash, units: zero})
	}
}

// noteCorrection keeps what the ledger says that it corrected, to be held against the model's
// own figure. An amendment may also have a member's history run again.
func (m *model) noteCorrection(r *events.Record) {
	if r.Ref != "" || r.Amount.Given() {
		m.t.Fatalf("event %d, a correction, has a ref or moves money at once: %+v", r.Seq, r.Event)
	}
	if r.Member == "" { // it is of the liability alone
		return
	}
	if !m.changed[r.Member] && !m.amended {
		m.t.Fatalf("event %d corrects member %s, whose closed history has not changed", r.Seq, r.Member)
	}
	m.changed[r.Member] = true
	key := holder{r.Fund, r.Member}
	m.stated[key] = add(cmp.Or(m.stated[key], zero), exact(r.Units))
}

// correct brings the members whose closed history has changed to their true holdings.
func (m *model) correct() {
	for _, member := range slices.Sorted(maps.Keys(m.changed)) {
		for _, id := range slices.Sorted(maps.Keys(m.funds)) {
			f := m.funds[id]
			truth := m.trueHistory(f, member)
			due := sub(truth.held(member), f.held(member))
			key := holder{id, member}
			m.equal("the correction", key, cmp.Or(m.stated[key], zero), due)
			if f.terms.Method == events.Accumulation {
				free := sub(sum(truth.given), cmp.Or(f.given[member], zero))
				f.unpaid[member] = add(cmp.Or(f.unpaid[member], zero), sub(due, free))
			}
			f.holdings[member] = truth.held(member)
			f.given[member] = sum(truth.given)
		}
	}
	clear(m.changed)
	clear(m.stated)
	m.amended = false
}

// trueHistory runs one member's standing events, each at its own date, through a fund's
// strikes. It leaves out the orders that have yet to deal.
func (m *model) trueHistory(f *modelFund, member events.MemberID) *modelFund {
	truth := newModelFund(f.terms)
	for _, it := range f.standing {
		if it.member == member && !slices.Contains(f.open, it) {
			onTime := *it
			onTime.day = it.date
			truth.open = append(truth.open, &onTime)
		}
	}
	for _, strike := range f.strikes {
		truth.terms = strike.terms
		purchases, sales, _ := truth.walk(strike.date)
		truth.value = strike.value
		truth.distribute(strike.dividends)
		for _, it := range slices.Concat(purchases, sales) {
			m.fill(truth, it)
		}
	}
	return truth
}

// payForCorrections moves the money for corrected units, in before out and in the fund's
// favour. They share in the strike's dividends, so their price includes those.
func (m *model) payForCorrections(f *modelFund, strike *modelStrike) {
	price := add(strike.value, round(strike.dividends, events.MaxPlaces, events.Down))
	out := zero
	for _, units := range f.unpaid {
		if units.Sign() > 0 {
			f.assets = add(f.assets, round(mul(units, price), m.moneyPlaces, events.Up))
		} else {
			out = add(out, round(mul(neg(units), price), m.moneyPlaces, events.Down))
		}
	}
	f.payOut(out)
	clear(f.unpaid)
}
