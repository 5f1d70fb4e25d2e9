// Package actuary measures and costs the pensions of a fund's members, as a [study.Fund]
// lists them. It posts nothing. docs/reference/measuring-pensions.md and
// docs/reference/funding.md give the methods and their sources.
//
// Start with [MeasureFunds] in measure.go, which values the liability, or [Costs] in
// cost.go, which spreads the cost of pensions over working lives by the formulas in
// career.go. insurance.go, moran.go and kingston.go each add one paper's method, and
// census.go reads members from a file in place of a ledger.
package actuary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

var lowestRate, _ = events.ParseDecimal("-0.5")

// CheckRates notes a fault for each yearly rate that is not from −50% to below 100%, the
// range in which [precise.NewPowers] works.
func CheckRates(c *events.Checklist, key string, rates ...events.Decimal) {
	for _, rate := range rates {
		c.Need(rate.Cmp(lowestRate) >= 0 && precise.Of(rate).Cmp(precise.One) < 0, key,
			"%v is not from -50%% to below 100%%; write four percent as 0.04 or 4%%", rate)
	}
}

// ParseRates reads a list such as "3%,4%,4.5%".
func ParseRates(text string) (rates []events.Decimal, err error) {
	for part := range strings.SplitSeq(text, ",") {
		rate, err := events.ParseRate(strings.TrimSpace(part))
		if err != nil {
			return nil, fmt.Errorf("%q is not a rate; write them as in 3%%,4.5%%", part)
		}
		rates = append(rates, rate)
	}
	return rates, nil
}

// Valued returns a refusal if the fund has no mortality basis to value its members with.
func Valued(f *study.Fund) error {
	if f.Basis == nil {
		return events.Refuse(events.Faultf(events.NoBasis, "",
			"fund %s has no mortality to value its members with; add a [basis] to the plan, or use a census", f.ID))
	}
	return nil
}

// Narrow keeps only one member's holdings, or with "" everyone's. Each fund's assets are
// scaled down to the member's share of its liability.
func Narrow(funds []study.Fund, member events.MemberID) (kept []study.Fund, err error) {
	if len(funds) == 0 {
		return nil, events.Refuse(events.Faultf(events.WrongFund, "",
			"there is no benefit fund on that date, so no pension to value; check the fund and the date"))
	}
	if member == "" {
		return funds, nil
	}
	for _, f := range funds {
		if err := Valued(&f); err != nil {
			return nil, err
		}
		f.Members = slices.DeleteFunc(slices.Clone(f.Members), func(m study.Member) bool { return m.ID != member })
		reserve := f.Reserve()
		if f.Liability.Sign() > 0 {
			f.Assets = f.Money(precise.Of(f.Assets).Mul(reserve).Quo(precise.Of(f.Liability)))
		}
		f.Liability = f.Money(reserve)
		if len(f.Members) > 0 {
			kept = append(kept, f)
		}
	}
	if kept == nil {
		err = events.Refuse(events.Fault{
			Code:    events.TooFewUnits,
			Field:   "member",
			Value:   string(member),
			Message: "has no pension on that date; check the id, the fund and the date",
		})
	}
	return kept, err
}

// DuesOf splits some members' reserve into the present values of the payments at each time
// before the horizon. size gives each member's pension.
func DuesOf(members []study.Member, basis *life.Basis, horizon life.Time, size func(*study.Member) precise.Real) ([]life.Due, error) {
	schedule := basis.Schedule(horizon)
	for i := range members {
		if err := schedule.Add(members[i].Benefit, size(&members[i])); err != nil {
			return nil, err
		}
	}
	return schedule.Dues(), nil
}

func growth(rate events.Decimal) precise.Real { return precise.One.Add(precise.Of(rate)) }

func sum(figures []precise.Real) (total precise.Real) {
	for _, figure := range figures {
		total = total.Add(figure)
	}
	return total
}

func positive(x precise.Real) precise.Real { return precise.Max(x, precise.Real{}) }

// anniversary returns the day that ends the given number of whole years after a date.
func anniversary(date events.Date, years int) events.Date {
	year, month, day := (date + 1).Time().Date()
	return events.NewDate(year+years, month, day) - 1
}

// Instalment returns the level payment, at the start of each year, that pays off a debt.
func Instalment(debt precise.Real, rate events.Decimal, years int) precise.Real {
	annuity := precise.Real{}
	for range years {
		annuity = annuity.Quo(growth(rate)).Add(precise.One)
	}
	return debt.Quo(annuity)
}
