// Package life values payments that depend on people staying alive.
//
// Between whole ages it takes D(x) = vˣ·l(x) to be a straight line. At a whole
// age that gives the usual monthly annuity, ä − 11/24, and at any other it gives
// a reserve that rolls forward exactly. Here l(x) is the share of people who live to
// age x, and v is a year's discount.
//
// Start with [Basis.Reserve] in annuity.go. mortality.go looks up rates of death,
// columns.go turns them into commutation columns, and schedule.go splits a reserve
// into the payments behind it.
package life

import (
	"fmt"
	"sync"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Time counts days of twelve 30-day months, so that birthdays are whole years
// apart and pay days whole months.
type Time int64

// A year, and a month.
const (
	Year  Time = 360
	Month Time = 30
)

// Moment returns the start of a day.
func Moment(date events.Date) Time {
	year, month, day := date.Time().Date()
	return Time(year)*Year + Time(month-1)*30 + Time(min(day-1, 29))
}

// A Life is someone alive now.
type Life struct {
	Sex events.Sex
	Age Time

	// Cohort plus an age is the calendar year whose rates apply at that age.
	Cohort int

	// With Selected, select rates apply from the age SelectedAt.
	Selected   bool
	SelectedAt int
}

// Born returns the life of someone with a birth date, at the start of a day.
// Each year of age takes the calendar year that holds most of it.
func Born(birth events.Date, sex events.Sex, now events.Date) Life {
	return BornAt(Moment(birth), sex, Moment(now))
}

// BornAt is [Born] for a caller that has the two moments.
func BornAt(born Time, sex events.Sex, now Time) Life {
	return Life{Sex: sex, Age: now - born, Cohort: int((born + Year/2) / Year)}
}

// An OutsideTable is the error for an age at which the basis has no rate.
type OutsideTable struct {
	Age, First, Last int
	Beneficiary      bool
}

func (e *OutsideTable) Error() string {
	return fmt.Sprintf("age %d is outside the table, which runs from %d to %d", e.Age, e.First, e.Last)
}

// A Basis is mortality with a rate of interest. It is safe for concurrent use.
type Basis struct {
	male, female *mortality
	growth       precise.Real // 1 + i

	mutex     sync.Mutex
	columns   map[columnsKey]*columns
	powers    map[int]precise.Powers // by payments a year
	discounts map[[2]int64]precise.Real
}

// NewBasis returns a basis at a rate of interest from −1/2 to 1. The terms must already
// have been checked.
func NewBasis(terms *events.Basis, interest events.Decimal) *Basis {
	b := &Basis{
		growth:  precise.Of(interest).Add(precise.One),
		columns: map[columnsKey]*columns{}, powers: map[int]precise.Powers{}, discounts: map[[2]int64]precise.Real{},
	}
	if terms.Unisex != nil {
		b.male = newMortality(terms.Unisex)
		b.female = b.male
	} else {
		b.male = newMortality(terms.Male)
		b.female = newMortality(terms.Female)
	}
	return b
}

// NeedsSex reports whether the sexes have different rates.
func (b *Basis) NeedsSex() bool { return b.male != b.female }

// discount returns vᵗ for t ≥ 0, counted in ticks of 1/(360·perYear) years.
func (b *Basis) discount(ticks int64, perYear int) precise.Real {
	key := [2]int64{ticks, int64(perYear)}
	v, known := b.discounts[key]
	if !known {
		if _, known := b.powers[perYear]; !known {
			b.powers[perYear] = precise.NewPowers(b.growth, int64(Year)*int64(perYear))
		}
		v = precise.One.Quo(b.powers[perYear].At(ticks))
		b.discounts[key] = v
	}
	return v
}
