package books

import (
	"sync"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/paydays"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
	"github.com/fundledger/fundledger/projections/internal/vesting"
)

// Terms are a fund's terms with what they need from the plan. They are shared
// and never change; an amendment makes new ones.
type Terms struct {
	events.Fund
	MoneyPlaces int
	yearStart   events.MonthDay

	Accounts      *events.AccountTerms // nil if they do not bear on the fund
	service       vesting.Rules
	scheduleNames []string // of the service's schedules: their sources
	fees          []feeTerms

	// An accumulation fund has none of these.
	Growth    *pricing.Growth
	PayDays   *paydays.Calendar // nil unless they are whole months or weeks apart
	Mortality *events.Basis
	Basis     *life.Basis // the mortality at the hurdle rate, if the plan has any
	atMarket  sync.Map    // the same at other rates, by rate

	holidays      []events.Date // only if the measuring day rolls
	assumedGrowth *pricing.Growth
	factors       planFactors
	accrualRates  accrualRates
}

func newTerms(plan *events.Plan, fund events.Fund) *Terms {
	t := &Terms{Fund: fund, MoneyPlaces: plan.MoneyPlaces, yearStart: plan.YearStart, holidays: holidaysOf(plan, &fund)}
	t.Accounts = accountTermsOf(plan, &fund)
	if !t.Accumulates() {
		t.Mortality = plan.Basis
	}
	t.prepare()
	return t
}

// holidaysOf returns the holidays that bear on a fund's figures. The rest of its schedule does not.
func holidaysOf(plan *events.Plan, fund *events.Fund) []events.Date {
	if fund.AdjustRoll == "" {
		return nil
	}
	return plan.Schedule(fund.ID).Holidays
}

// prepare works out what follows from the terms.
func (t *Terms) prepare() {
	t.prepareVesting()
	t.fees = newFeeTerms(&t.Fund)
	if t.Accumulates() {
		return
	}
	t.Growth = pricing.NewGrowth(t.yearStart, &t.Fund)
	t.factors = newPlanFactors(&t.Fund)
	t.accrualRates = newAccrualRates(&t.Fund)
	if t.Mortality != nil {
		t.Basis = life.NewBasis(t.Mortality, t.Hurdle)
	}
	if t.RecognitionYears != 0 {
		assumed := t.Fund
		assumed.Hurdle = t.AssumedReturn
		t.assumedGrowth = pricing.NewGrowth(t.yearStart, &assumed)
	}
	switch {
	case t.Monthly():
		t.PayDays = &paydays.Calendar{YearStart: t.yearStart, Months: 12 / t.PaymentsPerYear, Arrears: t.PaidInArrears}
	case t.Weekly() && (t.Basis != nil || t.FirstPayDay != 0): // with neither, its pensions are run by hand
		t.PayDays = paydays.Weekly(events.Date(364/t.PaymentsPerYear), t.Start, t.FirstPayDay, t.PaidInArrears)
	}
}

func (t *Terms) basisAt(rate events.Decimal) *life.Basis {
	basis, _ := t.atMarket.LoadOrStore(rate.Show(0), life.NewBasis(t.Mortality, rate))
	return basis.(*life.Basis)
}

// Accumulates reports whether the fund holds savings, and so owes exactly its assets.
func (t *Terms) Accumulates() bool { return t.Method == events.Accumulation }

// Money rounds a figure for a report, or gives none if it is past 10^20.
func (t *Terms) Money(figure precise.Real) events.Money {
	rounded, _ := figure.Round(t.MoneyPlaces, events.HalfUp)
	return events.Money(rounded)
}

// ShareOf returns a share of some units, rounded down.
func (t *Terms) ShareOf(units events.Units, share events.Decimal) events.Units {
	if share.Cmp(Whole) == 0 {
		return units
	}
	return Scaled(units, precise.Of(share), t.UnitPlaces)
}

// Whole is a share of 100%.
var Whole, _ = events.ParseDecimal("1")

var defaultMateriality, _ = events.ParseDecimal("0.005")

// MaterialityOf returns the error in a unit value from which a plan counts it as material.
func MaterialityOf(plan *events.Plan) events.Decimal {
	if plan.Materiality.Given() {
		return plan.Materiality
	}
	return defaultMateriality
}
