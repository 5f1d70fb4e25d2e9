// Package limits knows how much may be paid in for a member each year, and how much an older
// member must draw. It has no state. Start with [ForYear] and [DistributionsOf].
package limits

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

const usDollars = "USD"

// ForYear returns a plan's limits for a calendar year.
func ForYear(plan *events.Plan, year int) (events.YearlyLimits, error) {
	var known []events.YearlyLimits
	if plan.Contributions != nil {
		known = plan.Contributions.Limits
	}
	if plan.Currency == usDollars {
		known = slices.Concat(known, usLimits)
	}
	at := slices.IndexFunc(known, func(l events.YearlyLimits) bool { return l.Year == year })
	if at < 0 {
		return events.YearlyLimits{}, events.Refuse(events.Faultf(events.BadTerms, "year",
			"the plan has no limits for %d; amend it to add a section [limits.%[1]d], with deferrals, catch_up and additions", year))
	}
	return known[at], nil
}

// A Kind names a limit.
type Kind string

// The limits.
const (
	Deferrals   Kind = "deferrals"
	Additions   Kind = "additions"
	RothCatchUp Kind = "roth_catch_up" // on the deferrals that are not Roth, of a member whose catch-up must be
)

// PaidIn is what was paid in for a member in a year.
type PaidIn struct {
	Age             int          // reached in the year, or 0 if it is not known
	Deferrals, Roth events.Money // the second is part of the first
	Others          events.Money
	Pay, PayBefore  events.Money // in the year and in the one before, if they are known
}

// A Test is a member's contributions against one limit.
type Test struct {
	Kind            Kind
	PaidIn, Allowed events.Money
}

// Tests returns each limit that applies. Deferrals over their limit are to be returned, and a
// catch-up is allowed on top of any limit, so neither counts as an addition.
func Tests(limits *events.YearlyLimits, paid *PaidIn) (tests []Test) {
	var catchUp events.Money
	switch {
	case paid.Age >= 60 && paid.Age <= 63:
		catchUp = cmp.Or(limits.CatchUp60To63, limits.CatchUp)
	case paid.Age >= 50:
		catchUp = limits.CatchUp
	}
	counted := paid.Deferrals
	if limits.Deferrals.Given() {
		tests = append(tests, Test{Deferrals, paid.Deferrals, limits.Deferrals.Add(catchUp)})
		counted = lesser(counted, limits.Deferrals)
	}
	if limits.Additions.Given() {
		unusedCatchUp := catchUp.Sub(lesser(catchUp, paid.Deferrals.Sub(counted)))
		allowed := limits.Additions
		if paid.Pay.Given() {
			allowed = lesser(allowed, paid.Pay)
		}
		tests = append(tests, Test{Additions, counted.Add(paid.Others), allowed.Add(lesser(unusedCatchUp, counted))})
	}
	if limits.RothCatchUpPay.Given() && catchUp.Sign() > 0 && paid.PayBefore.Cmp(limits.RothCatchUpPay) > 0 {
		tests = append(tests, Test{RothCatchUp, paid.Deferrals.Sub(paid.Roth), limits.Deferrals})
	}
	return tests
}

func lesser(a, b events.Money) events.Money {
	if a.Cmp(b) < 0 {
		return a
	}
	return b
}

// Distributions are a plan's rules on minimum distributions.
type Distributions struct {
	events.MinimumDistributions
	divisors []events.Factor // by age
}

// DistributionsOf returns a plan's rules for a calendar year.
func DistributionsOf(plan *events.Plan, year int) (*Distributions, error) {
	d := new(Distributions)
	if plan.Contributions != nil {
		d.MinimumDistributions = plan.Contributions.Distributions
	}
	d.divisors = d.Divisors.Cells()
	inUS := plan.Currency == usDollars
	if d.divisors == nil && inUS && year >= uniformLifetimeFrom {
		for i, divisor := range uniformLifetime.Numbers() {
			d.divisors = append(d.divisors, events.Factor{Age: uniformLifetimeAge + i, Factor: divisor})
		}
	}
	if d.divisors == nil || d.StartAge == 0 && !inUS {
		return nil, events.Refuse(events.Faultf(events.BadTerms, "year",
			"the plan has no rules on minimum distributions for %d; amend it to add [minimum_distributions], with start_age and divisors", year))
	}
	return d, nil
}

// StartYear returns the year in which someone reaches the age from which they must draw.
func (d *Distributions) StartYear(birth events.Date) int {
	born, month, _ := birth.Time().Date()
	switch {
	case d.StartAge != 0:
		return born + d.StartAge
	case birth < events.NewDate(1949, 7, 1): // at 70½
		return born + 70 + int(month+5)/12
	case born <= 1950:
		return born + 72
	case born <= 1959:
		return born + 73
	default:
		return born + 75
	}
}

// Divisor returns the table's figure for an age. Its first and last serve for any age outside it, and an age in a gap has the one before.
func (d *Distributions) Divisor(age int) events.Decimal {
	divisor := d.divisors[0].Factor
	for _, cell := range d.divisors {
		if cell.Age <= age {
			divisor = cell.Factor
		}
	}
	return divisor
}

// Required returns the least that must be drawn from a balance.
func Required(balance events.Money, divisor events.Decimal, places int) events.Money {
	amount, _ := precise.Of(balance).Quo(precise.Of(divisor)).Round(places, events.HalfUp) // a divisor is at least 1
	return events.Money(amount)
}
