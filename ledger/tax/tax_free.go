package tax

import (
	"errors"
	"fmt"
	"time"

	"github.com/fundledger/fundledger/events"
)

// An Annuity is a pension for life that was partly bought with after-tax money. It is
// described as it stood on its starting date, even once a survivor has taken it over.
type Annuity struct {
	Start           events.Date
	Cost            events.Money // after-tax money not yet paid back at Start
	Periods         int          // payments in a year
	Born            events.Date
	SurvivorBorn    events.Date // only if it is paid for two lives
	GuaranteedYears int
}

// ErrGeneralRule reports a pension to which the Simplified Method does not apply. Its
// taxable amount is then not determined.
var ErrGeneralRule = errors.New("the Simplified Method does not apply at 75 or over with five years guaranteed, " +
	"or to a pension that began before 2 July 1986; the payee works out the tax-free part by IRS Publication 939")

var (
	simplifiedMethodFrom = events.NewDate(1986, time.July, 2)
	limitedToCostFrom    = events.NewDate(1987, time.January, 1)
	longerLivesFrom      = events.NewDate(1996, time.November, 19)
	combinedAgesFrom     = events.NewDate(1998, time.January, 1)
)

// TaxFree returns the part of one payment that pays back the cost, by the Simplified Method
// of Publication 575: cost / the expected number of payments. Recovered is the sum of the
// tax-free parts of all earlier payments, to the member and to any survivor.
func (a Annuity) TaxFree(payment, recovered events.Money) (events.Money, error) {
	switch {
	case a.Cost.Sign() <= 0 || payment.Sign() <= 0:
		return zero, nil
	case a.Start == 0 || a.Born == 0:
		return zero, errors.New("the tax-free part of a pension needs its starting date and the member's birth date")
	case a.Periods < 1 || a.Periods > maxPeriods:
		return zero, fmt.Errorf("a pension is paid from 1 to %d times a year, not %d", maxPeriods, a.Periods)
	case a.Start < simplifiedMethodFrom || a.ageAtStart(a.Born) >= 75 && a.GuaranteedYears >= 5:
		return zero, ErrGeneralRule
	}
	var c calculation
	part := c.divide(c.exactly(a.Cost, whole(12)), whole(a.expectedMonths()*a.Periods))
	part = least(part, payment)
	if a.Start >= limitedToCostFrom {
		part = least(part, notBelowZero(a.Cost.Sub(recovered)))
	}
	return part.Show(centPlaces), c.err
}

func (a Annuity) ageAtStart(born events.Date) int { return monthsOld(born, a.Start) / 12 }

// expectedMonths is tables 1 and 2 of the publication's worksheet A.
func (a Annuity) expectedMonths() int {
	age := a.ageAtStart(a.Born)
	oldestAges := [...]int{55, 60, 65, 70}
	months := [...]int{360, 310, 260, 210, 160}
	switch {
	case a.SurvivorBorn != 0 && a.Start >= combinedAgesFrom:
		age += a.ageAtStart(a.SurvivorBorn)
		oldestAges = [...]int{110, 120, 130, 140}
		months = [...]int{410, 360, 310, 260, 210}
	case a.Start < longerLivesFrom:
		months = [...]int{300, 260, 240, 170, 120}
	}
	for row, oldest := range oldestAges {
		if age <= oldest {
			return months[row]
		}
	}
	return months[len(months)-1]
}

// ProRata returns the part of a lump sum that pays back after-tax money:
// payment × cost / balance. The cost is what has not yet been paid back, and the balance is
// the vested value just before the payment.
func ProRata(payment, cost, balance events.Money) (events.Money, error) {
	if payment.Sign() <= 0 || cost.Sign() <= 0 {
		return zero, nil
	}
	if balance.Cmp(payment) <= 0 || balance.Cmp(cost) <= 0 {
		return least(payment, cost).Show(centPlaces), nil
	}
	var c calculation
	share := c.divide(c.exactly(payment, cost), balance)
	return share, c.err
}
