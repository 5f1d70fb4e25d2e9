package actuary

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// Expectations are what Moran's valuation assumes of the next few years. After them the
// fund earns its hurdle rate, and living costs stand still.
type Expectations struct {
	Gain        events.Decimal   `json:"gain,omitzero"` // on the assets, at once
	Returns     []events.Decimal `json:"returns,omitzero"`
	LivingCosts []events.Decimal `json:"living_costs,omitzero"` // each year's change
	Risen       events.Decimal   `json:"risen,omitzero"`        // living costs' rise so far
	MaxFall     events.Decimal   `json:"max_fall,omitzero"`     // in purchasing power, in a year
}

// A Justified is the unit value that the expectations justify in one year. After a fund's
// last row, its unit value stays level.
type Justified struct {
	Fund            events.FundID    `json:"fund"`
	Year            int              `json:"year"`
	From            events.Date      `json:"from"`
	UnitValue       events.UnitValue `json:"unit_value"`
	PurchasingPower events.Decimal   `json:"purchasing_power"` // 1 is that of today's unit value before living costs rose

	// In the first year: the value of 1 a year at the hurdle rate, and on this path.
	Annuity        events.Decimal `json:"annuity,omitzero"`
	SpecialAnnuity events.Decimal `json:"special_annuity,omitzero"`
}

// Justify returns the unit values that each variable fund's reserve can pay for.
func Justify(q *Expectations, funds []study.Fund) (rows []Justified, err error) {
	var c events.Checklist
	CheckRates(&c, "gain", q.Gain)
	CheckRates(&c, "returns", q.Returns...)
	CheckRates(&c, "living_costs", q.LivingCosts...)
	CheckRates(&c, "risen", q.Risen)
	c.Need(max(len(q.Returns), len(q.LivingCosts)) <= 30, "returns", "look at most 30 years ahead")
	c.Need(!q.MaxFall.Given() || q.MaxFall.Sign() > 0 && precise.Of(q.MaxFall).Cmp(precise.One) < 0, "max_fall",
		"use a share above 0 and below 1, such as 5%%")
	for i := range funds {
		f := &funds[i]
		if err := cmp.Or(c.Err(), Valued(f)); err != nil {
			return nil, err
		}
		if f.Method != events.Fixed && len(f.Members) > 0 {
			found, err := q.justify(f)
			rows = append(rows, found...)
			if err != nil {
				return nil, err
			}
		}
	}
	return rows, nil
}

// weights returns the reserve, and what each year's payments at today's unit value are worth at the expected returns.
func (q *Expectations) weights(f *study.Fund) (reserve precise.Real, weights []precise.Real, err error) {
	dues, err := DuesOf(f.Members, f.Basis, life.Forever, (*study.Member).Plain)
	weights = life.ByYear(dues)
	reserve = sum(weights)
	discount := precise.One.Quo(growth(q.Gain))
	for year := 0; year < len(weights) && err == nil; year++ {
		basis := f.Basis
		rate := f.Hurdle
		start := life.Time(year) * life.Year
		if year < len(q.Returns) { // the year's own annuity, at its own rate
			basis = life.NewBasis(f.Mortality, q.Returns[year])
			rate = q.Returns[year]
			dues, err = DuesOf(f.Members, basis, start+life.Year, (*study.Member).Plain)
			weights[year] = life.ByYear(append(dues, life.Due{Time: start}))[year]
		}
		weights[year] = weights[year].Mul(basis.Growth(start)).Mul(discount)
		discount = discount.Quo(growth(rate))
	}
	return reserve, weights, err
}

func (q *Expectations) justify(f *study.Fund) (rows []Justified, err error) {
	reserve, weights, err := q.weights(f)
	if err != nil || reserve.Sign() <= 0 {
		return nil, err
	}
	costs := []precise.Real{precise.One} // of living, over today's
	for year := range weights {
		weights[year] = weights[year].Mul(costs[year])
		costs = append(costs, costs[year])
		if year < len(q.LivingCosts) {
			costs[year+1] = costs[year].Mul(growth(q.LivingCosts[year]))
		}
	}
	var pensions precise.Real
	for i := range f.Members {
		pensions = pensions.Add(f.Members[i].Pension.Mul(precise.Int(int64(f.PaymentsPerYear))))
	}
	left := reserve
	least := growth(q.Risen)
	for year := range weights {
		// The level is the unit value over today's, in today's living costs.
		level := left.Quo(sum(weights[year:]))
		least = least.Mul(precise.One.Sub(precise.Of(q.MaxFall)))
		held := q.MaxFall.Given() && least.Cmp(level) > 0
		if held {
			level = least
		}
		left = left.Sub(level.Mul(weights[year]))
		if held && left.Sign() < 0 {
			return nil, events.Refuse(events.Faultf(events.Malformed, "max_fall",
				"fund %s would run out of money in year %d; allow a steeper fall", f.ID, year+1))
		}
		row := Justified{
			Fund:            f.ID,
			Year:            year + 1,
			From:            anniversary(f.Date, year) + 1,
			UnitValue:       events.UnitValue(study.Round(f.Value.Mul(level).Mul(costs[year]), f.ValuePlaces)),
			PurchasingPower: study.Round(level.Quo(growth(q.Risen)), 6),
		}
		if year == 0 {
			row.Annuity = study.Round(reserve.Quo(pensions), 6)
			row.SpecialAnnuity = study.Round(reserve.Quo(pensions).Quo(level), 6)
		}
		rows = append(rows, row)
		if !held && year >= len(q.LivingCosts) {
			break
		}
	}
	return rows, nil
}
