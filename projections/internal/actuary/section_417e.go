package actuary

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// section417e is the least lump sum that a US plan may pay, by 26 CFR 1.417(e)-1(d).
const section417e LumpSumMethod = "417e"

// The regulation's examples round a factor to three places, and a lump sum to the dollar.
const (
	usualFactorPlaces = 3
	mostFactorPlaces  = 10
	lumpSumPlaces     = 0
)

func (t *Commutation) check417e(c *events.Checklist, m *Market, method LumpSumMethod) {
	type term struct {
		key   string
		given bool
	}
	behindFactor := []term{
		{"table", t.Table != nil},
		{"factor_places", t.FactorPlaces != nil},
		{"no_deaths_before_start", t.NoDeathsBeforeStart},
		{"employee_pension", t.EmployeePension.Given()},
		{"early_factor", t.EarlyFactor.Given()},
	}
	if method != section417e {
		for _, term := range append(behindFactor, term{"factor", t.Factor.Given()}) {
			c.Need(!term.given, term.key, "only for method 417e; choose that method, or leave this out")
		}
		return
	}
	c.Need(len(m.Curve) == 0, "curve", "not used by method 417e; give the segment rates")
	c.Need(!m.ExpectedReturn.Given(), "expected_return", "not used by method 417e, which values a level pension; leave it out")
	if t.Factor.Given() {
		c.Need(t.Factor.Sign() > 0 && precise.Of(t.Factor).Cmp(precise.Int(100)) < 0, "factor", "use the value of 1 a year, such as 10.432")
		for _, term := range append(behindFactor, term{"segment_rates", m.given()}) {
			c.Need(!term.given, term.key, "not used with a stated factor; leave one of them out")
		}
		return
	}
	c.Need(m.given(), "segment_rates", "missing; method 417e discounts at the three rates of the plan's lookback month")
	c.Need(t.Table != nil, "table", "missing; method 417e needs the applicable mortality table of the year")
	if t.Table != nil {
		c.Add((&events.Mortality{Table: *t.Table}).Check()...)
		c.Need(!t.Table.EndsEarly(), "table", "stops while many are still alive; use one that runs to the end of life")
	}
	c.Need(t.FactorPlaces == nil || *t.FactorPlaces >= 1 && *t.FactorPlaces <= mostFactorPlaces, "factor_places", "use 1 to %d", mostFactorPlaces)
	c.Need(t.EmployeePension.Sign() >= 0, "employee_pension", "is negative; drop its sign")
	c.Need(!t.EmployeePension.Given() || !t.NoDeathsBeforeStart, "employee_pension",
		"makes no difference when no deaths before the start are counted; leave one of them out")
	c.Need(!t.EarlyFactor.Given() || t.EarlyFactor.Sign() > 0 && precise.Of(t.EarlyFactor).Cmp(precise.One) <= 0, "early_factor",
		"use a share above 0 and up to 1, such as 0.75")
}

// quote417e values the pension as it stands, with no further adjustment:
//
//	lump sum = pension × payments a year × factor
//
// With an early factor it is the greater of that, and the same for the early pension.
func (t *Commutation) quote417e(m *Market, f *study.Fund, member *study.Member) ([]wholeQuote, error) {
	q := wholeQuote{Quote: quoteAtReserve(f, member)}
	q.Method = section417e
	q.Pension = member.Increased
	q.Agreed = f.Yearly() // the pension stands until the next adjustment, whatever the unit value does
	valueOf := func(pension events.Money, factor events.Decimal) precise.Real {
		return precise.Of(pension).Mul(precise.Int(int64(f.PaymentsPerYear))).Mul(precise.Of(factor))
	}
	benefit := member.Benefit
	deferred := benefit.CoverTerm > 0
	if deferred { // a benefit on death before retirement is no part of the pension
		benefit = life.Benefit{Life: benefit.Life, Annuity: benefit.Annuity}
	}
	var c events.Checklist
	c.Need(t.EmployeePension.Cmp(q.Pension) <= 0, "employee_pension", "is more than the whole pension of %v; check it", q.Pension)
	c.Need(deferred || !t.EarlyFactor.Given(), "early_factor", "member %s's pension has started, or is due to; leave it out", member.ID)
	err := c.Err()
	q.Factor = t.Factor
	if err == nil && !t.Factor.Given() {
		q.Factor, err = t.factor(m, benefit, deferred && t.NoDeathsBeforeStart)
	}
	if err == nil && t.EmployeePension.Given() {
		q.EmployeeFactor, err = t.factor(m, benefit, deferred)
	}
	if err != nil {
		return nil, err
	}
	q.value = valueOf(q.Pension.Sub(t.EmployeePension), q.Factor).Add(valueOf(t.EmployeePension, q.EmployeeFactor))
	if t.EarlyFactor.Given() {
		benefit.Annuity.First = 0
		factor, err := t.factor(m, benefit, false)
		if err != nil {
			return nil, err
		}
		early := f.Money(precise.Of(q.Pension).Mul(precise.Of(t.EarlyFactor)))
		if value := valueOf(early, factor); value.Cmp(q.value) > 0 {
			q.value = precise.Of(study.Round(value, lumpSumPlaces))
			q.Factor = factor
			q.EmployeeFactor = events.Decimal{}
			q.EarlyPension = early
		}
	}
	q.LumpSum = f.Money(precise.Of(study.Round(q.value, lumpSumPlaces)))
	return []wholeQuote{q}, nil
}

// factor returns the value of 1 a year. Each payment is discounted for its whole term at the
// rate of its own segment. With p(k) the chance of living k years, and v a year's discount at
// the rate for year k, monthly payments from a birthday come to
//
//	Σ 13/24 × p(k) × v^k + 11/24 × p(k+1) × v^(k+1)
//
// which is what a [life.Basis] at that rate gives for the payments of year k.
func (t *Commutation) factor(m *Market, benefit life.Benefit, livesToStart bool) (events.Decimal, error) {
	mortality := &events.Basis{Unisex: &events.Mortality{Table: *t.Table}}
	benefit.Life.Selected = false
	var total precise.Real
	for segment, rate := range m.SegmentRates {
		value, err := m.segmentValue(life.NewBasis(mortality, rate), segment, benefit, livesToStart)
		if _, outside := errors.AsType[*life.OutsideTable](err); outside {
			err = events.Refuse(events.Faultf(events.OutsideTable, "table", "%v; check the birth dates, or use another table", err))
		}
		if err != nil {
			return events.Decimal{}, err
		}
		total = total.Add(value)
	}
	places := usualFactorPlaces
	if t.FactorPlaces != nil {
		places = *t.FactorPlaces
	}
	return total.Quo(precise.Int(int64(benefit.Annuity.PerYear))).Round(places, events.HalfUp)
}

// segmentValue returns the value on a basis of those payments of 1 that fall in one segment.
func (m *Market) segmentValue(basis *life.Basis, segment int, benefit life.Benefit, livesToStart bool) (value precise.Real, err error) {
	schedule := basis.Schedule(life.Forever)
	if err := schedule.Add(benefit, precise.One); err != nil {
		return value, err
	}
	for _, due := range schedule.Dues() {
		if m.segmentOf(due.Time) == segment {
			value = value.Add(due.Value)
		}
	}
	if !livesToStart || value.Sign() == 0 {
		return value, nil
	}
	endowment, _, err := basis.Endowments(benefit.Life)
	start := benefit.Annuity.First
	return value.Quo(endowment(start).Mul(basis.Growth(start))), err
}
