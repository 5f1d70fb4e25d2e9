package projections

import (
	"cmp"
	"slices"
	"sync"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// terms are a fund's terms with what they need from the plan. They are shared
// and never change; an amendment makes new ones.
type terms struct {
	events.Fund
	moneyPlaces int
	yearStart   events.MonthDay

	// An accumulation fund has none of these.
	growth    *pricing.Growth
	payDays   *payDays // nil unless they are whole months apart
	mortality *events.Basis
	basis     *life.Basis // the mortality at the hurdle rate, if the plan has any
	atMarket  sync.Map    // the same at other rates, by rate
}

func newTerms(plan *events.Plan, fund events.Fund) *terms {
	t := &terms{Fund: fund, moneyPlaces: plan.MoneyPlaces, yearStart: plan.YearStart}
	if t.accumulates() {
		return t
	}
	t.growth = pricing.NewGrowth(plan.YearStart, &fund)
	t.mortality = plan.Basis
	if plan.Basis != nil {
		t.basis = life.NewBasis(plan.Basis, fund.Hurdle)
	}
	if fund.Monthly() {
		t.payDays = &payDays{plan.YearStart, 12 / fund.PaymentsPerYear, fund.PaidInArrears}
	}
	return t
}

func (t *terms) basisAt(rate events.Decimal) *life.Basis {
	basis, _ := t.atMarket.LoadOrStore(rate.Show(0), life.NewBasis(t.mortality, rate))
	return basis.(*life.Basis)
}

func (t *terms) accumulates() bool { return t.Method == events.Accumulation }

// A fund is its books at the last strike, and the entries that are open since.
// Entries touch the books only when a strike or a report walks through them by
// date, so the order in which they were posted cannot matter.
type fund struct {
	terms  *terms
	closed events.Date // the last strike, or the day before the start
	frozen bool        // struck past the state's as-of date, and deaf from then on
	known  census      // the members when it froze

	assets       events.Money
	units        events.Units
	holdings     []events.Units // by member
	ownsHoldings bool
	liability    precise.Real
	exactValue   precise.Real     // V*
	value        events.UnitValue // V, the unit value in force
	index        events.Decimal
	totals       totals
	feesOwed     events.Money
	mismatch     precise.Real // what the assets would be had they followed the index, less what they are

	accounts      []*account // by member
	ownsAccounts  bool
	hasPensions   bool
	basisSince    events.Date
	watched       trail[member] // whose deaths may not be in their accounts yet
	experience    experience
	year          year
	pensionValues trail[pensionValue]

	open calendar

	// What a late reversal or valuation needs to know of closed periods.
	strikes    trail[strike]
	cutShort   trail[movement]
	valuations trail[valuation]
	rebookings trail[rebooking]
}

// totals say where the assets came from since the fund began.
type totals struct {
	opening, moneyIn, moneyOut, dividends, marketMovement events.Money
}

// A strike is a closed period.
type strike struct {
	Value
	terms       *terms
	valueBefore events.UnitValue
	exactValue  precise.Real
	factor      precise.Real
	liability   precise.Real // after the orders
	dealt       precise.Real // what they added to it
	owed        pricing.Account
}

// A movement is the units and money that an event really moved.
type movement struct {
	seq    events.Seq
	units  events.Units
	amount events.Money
}

func newFund(t *terms) *fund {
	f := &fund{closed: t.Start - 1, value: t.InitialValue.Show(t.ValuePlaces), exactValue: precise.Of(t.InitialValue)}
	f.setTerms(t)
	return f
}

func (f *fund) fork() *fund {
	forked := *f
	forked.ownsHoldings = false
	forked.ownsAccounts = false
	forked.open = slices.Clone(f.open)
	return &forked
}

func (f *fund) holding(m member) events.Units {
	if int(m) >= len(f.holdings) {
		return events.Units{}
	}
	return f.holdings[m]
}

// maxUnits leaves room for any one movement on top, so no sum overflows.
var maxUnits, _ = events.ParseUnits("99999999999999999999")

func (f *fund) moveHolding(m member, change events.Units) error {
	if !f.ownsHoldings {
		f.holdings = slices.Clone(f.holdings)
		f.ownsHoldings = true
	}
	if missing := int(m) + 1 - len(f.holdings); missing > 0 {
		f.holdings = append(f.holdings, make([]events.Units, missing)...)
	}
	f.holdings[m] = f.holdings[m].Add(change)
	f.units = f.units.Add(change)
	if f.units.Cmp(maxUnits) > 0 {
		return events.ErrRange
	}
	return nil
}

func (f *fund) moveMoney(change events.Money) {
	f.assets = f.assets.Add(change)
	if change.Sign() >= 0 {
		f.totals.moneyIn = f.totals.moneyIn.Add(change)
	} else {
		f.totals.moneyOut = f.totals.moneyOut.Sub(change)
	}
}

// strikesFrom returns the closed periods from the one that holds the day.
func (f *fund) strikesFrom(day events.Date) []strike {
	at, _ := slices.BinarySearchFunc(f.strikes.items, day, func(s strike, day events.Date) int { return cmp.Compare(s.Date, day) })
	return f.strikes.items[at:]
}

// effectiveDay returns the day on which an event took effect: its own date, or
// the first day that was open when it was posted.
func (f *fund) effectiveDay(seq events.Seq, date events.Date) events.Date {
	earlier, _ := slices.BinarySearchFunc(f.strikes.items, seq, func(s strike, seq events.Seq) int { return cmp.Compare(s.Seq, seq) })
	if earlier == 0 {
		return date
	}
	return max(date, f.strikes.items[earlier-1].Date+1)
}
