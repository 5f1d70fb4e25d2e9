// Package vesting counts years of service, and says how much of an account they vest. It has no
// state. The rules are those of IRC 411(a) and its regulations, with every number a term of the plan.
//
// Start with [Rules.Count] and [Units].
package vesting

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Schedule is the share that is vested from each of some years of service, in order.
type Schedule []events.VestingStep

// Share returns the share that some years of service vest.
func (s Schedule) Share(years int) (share events.Decimal) {
	for _, step := range s {
		if step.Years <= years {
			share = step.Share
		}
	}
	return share
}

// Units returns how many of some units are vested at a share P, once D units have been drawn:
//
//	vested = P × (units + D) − D
//
// The two formulas of 26 CFR 1.411(a)-7(d)(5) differ only in D. For the plain one it is the
// payout at today's unit value. For the ratio it is the units that were sold, since R × D is
// what they would be worth now.
func Units(share events.Decimal, units events.Units, drawn precise.Real, places int) events.Units {
	vested := precise.Of(share).Mul(precise.Of(units).Add(drawn)).Sub(drawn)
	rounded, _ := precise.Max(vested, precise.Real{}).Round(places, events.HalfUp) // no more than the units
	return events.Units(rounded)
}

// Birthday returns the day on which an age is reached.
func Birthday(birth events.Date, age int) events.Date { return YearsAfter(birth, age) }

// YearsAfter returns an anniversary. That of 29 February is 1 March in a common year.
func YearsAfter(day events.Date, years int) events.Date {
	year, month, number := day.Time().Date()
	return events.NewDate(year+years, month, number)
}

// wholeYears returns the anniversaries of one day that have come by another.
func wholeYears(from, to events.Date) int {
	years := to.Time().Year() - from.Time().Year()
	if YearsAfter(from, years) > to {
		years--
	}
	return max(years, 0)
}

// PlanYear returns the calendar year in which the plan year of a day begins.
func PlanYear(start events.MonthDay, day events.Date) int {
	year := day.Time().Year()
	if start.In(year) > day {
		year--
	}
	return year
}
