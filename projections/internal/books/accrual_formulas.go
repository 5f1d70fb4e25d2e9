package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// accrualRates are a fund's dated rates, ready to be looked up.
type accrualRates struct {
	formula    []events.DatedRate
	surcharges [][]events.DatedRate
}

func newAccrualRates(f *events.Fund) accrualRates {
	rates := accrualRates{formula: f.AccrualChanges.Rates()}
	for _, surcharge := range f.Surcharges {
		if surcharge.Rates != "" {
			rates.surcharges = append(rates.surcharges, surcharge.Rates.Rates())
		}
	}
	return rates
}

func rateOn(rates []events.DatedRate, day events.Date, before events.Decimal) precise.Real {
	for _, r := range rates {
		if r.From <= day {
			before = r.Rate
		}
	}
	return precise.Of(before)
}

// checkAccrualBase refuses an accrual that lacks what the fund's formula applies to.
func (i *Inspection) checkAccrualBase() {
	e := i.Event
	t := i.Terms
	const orAmount = ", or the pension as amount"
	i.need(t.AccrualFormula().Given(), events.Malformed, events.FieldAmount,
		"missing; give the pension earned, or give fund %s an accrual_rate or accrual_amount", t.ID)
	i.need(e.Pay.Given() || !t.AccrualRate.Given(), events.Malformed, events.FieldPay, "missing; give the pay that accrual_rate applies to"+orAmount)
	i.need(e.Pay.Given() || !t.AccrualOfContributions.Given(), events.Malformed, events.FieldPay,
		"missing; give here the contributions that accrual_of_contributions applies to"+orAmount)
	i.need(e.Hours.Given() || !t.CountsHours(), events.Malformed, events.FieldHours, "missing; give the hours worked"+orAmount)
}

// Earned returns the pension that the fund's formula gives for an accrual. A share of pay keeps six
// more places than money, since rounding each week's to a cent would add up.
func (t *Terms) Earned(e *events.Event) events.Money {
	rate := rateOn(t.accrualRates.formula, e.Date, t.AccrualFormula())
	switch {
	case t.AccrualAmount.Given() && t.AccrualChanges == "":
		return t.AccrualAmount
	case t.AccrualAmount.Given():
		return t.Money(rate)
	case t.AccrualPerHour.Given():
		return t.Money(precise.Of(e.Hours).Mul(rate))
	case t.AccrualOfContributions.Given():
		return t.Money(t.afterSurcharges(e).Mul(rate))
	}
	pension := precise.Of(e.Pay).Mul(rate).Quo(precise.Int(int64(t.PaymentsPerYear)))
	rounded, _ := pension.Round(t.MoneyPlaces+6, events.HalfUp) // less than the pay
	return events.Money(rounded).Show(t.MoneyPlaces)
}

// afterSurcharges returns the contributions that earn pension. What is left of one hour's is rounded to a cent.
func (t *Terms) afterSurcharges(e *events.Event) precise.Real {
	if t.accrualRates.surcharges == nil || e.Hours.Sign() <= 0 {
		return precise.Of(e.Pay)
	}
	hourly := precise.Of(e.Pay).Quo(precise.Of(e.Hours))
	for i, rates := range t.accrualRates.surcharges {
		surcharge := hourly.Mul(rateOn(rates, e.Date, events.Decimal{}))
		if most := t.Surcharges[i].MostPerHour; most.Given() {
			surcharge = precise.Min(surcharge, precise.Of(most))
		}
		hourly = hourly.Sub(surcharge)
	}
	return precise.Of(t.Money(hourly)).Mul(precise.Of(e.Hours))
}
