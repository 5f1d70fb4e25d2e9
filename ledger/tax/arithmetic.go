package tax

import (
	"strconv"

	"github.com/fundledger/fundledger/events"
)

const centPlaces = 2

var zero = whole(0).Show(centPlaces)

func whole(n int) events.Money {
	amount, _ := events.ParseMoney(strconv.Itoa(n)) // any int fits
	return amount
}

func percent(n int) events.Decimal {
	rate, _ := events.ParseRate(strconv.Itoa(n) + "%")
	return rate
}

// A calculation keeps its first error, which can only be a number too large to carry.
type calculation struct{ err error }

// times rounds half up to the given places.
func (c *calculation) times(amount, factor events.Money, places int) events.Money {
	if factor.Sign() == 0 {
		return zero
	}
	product, err := events.MoneyFor(events.Units(amount), events.UnitValue(factor), places, events.HalfUp)
	if c.err == nil {
		c.err = err
	}
	return product
}

// exactly multiplies without rounding any figure that a form or a table can hold.
func (c *calculation) exactly(amount, factor events.Money) events.Money {
	return c.times(amount, factor, events.MaxPlaces)
}

// divide rounds half up to the cent.
func (c *calculation) divide(amount, divisor events.Money) events.Money {
	quotient, err := events.UnitsFor(amount, events.UnitValue(divisor), centPlaces, events.HalfUp)
	if c.err == nil {
		c.err = err
	}
	return events.Money(quotient)
}

func notBelowZero(amount events.Money) events.Money {
	if amount.Sign() <= 0 {
		return zero
	}
	return amount
}

func least(a, b events.Money) events.Money {
	if b.Cmp(a) < 0 {
		return b
	}
	return a
}

// monthsOld counts the whole months lived by a day. A month that is too short for the day
// of birth is complete on its last day.
func monthsOld(born, on events.Date) int {
	birth, day := born.Time(), on.Time()
	months := (day.Year()-birth.Year())*12 + int(day.Month()-birth.Month())
	endsMonth := (on + 1).Time().Day() == 1
	if day.Day() < birth.Day() && !endsMonth {
		months--
	}
	return months
}
