package tax

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/fundledger/fundledger/events"
)

const maxPeriods = 366

var errNegative = errors.New("a payment cannot be below zero")

// Withhold returns the tax to withhold from one payment of a pension that is paid so many
// times a year, by worksheet 1B of Publication 15-T. With T for the year's schedule, K for
// the status's standard amount and J for the income of jobs and other pensions:
//
//	A        = taxable × periods + other income − deductions − K
//	tax      = T(A), or with J, T(J + A) − T(J − K)
//	withheld = (tax − credits, not below zero) / periods + extra
//
// A form of 2021 or earlier has A = taxable × periods − the allowances. The result is rounded
// once. It is the worksheet's, so it can be more than the payment: the caller must limit it.
func (t *Table) Withhold(taxable events.Money, periods int, election Election) (events.Money, error) {
	if err := election.Check(); err != nil {
		return zero, err
	}
	switch {
	case periods < 1 || periods > maxPeriods:
		return zero, fmt.Errorf("a pension is paid from 1 to %d times a year, not %d", maxPeriods, periods)
	case taxable.Sign() < 0:
		return zero, errNegative
	case election.NoWithholding:
		return zero, nil
	}
	var c calculation
	schedule := t.schedules[cmp.Or(election.Status, Single)]
	exempt := schedule.standardAmount
	if election.Allowances != nil {
		exempt = c.exactly(schedule.allowance, whole(*election.Allowances))
	}
	yearly := c.exactly(taxable, whole(periods))
	adjusted := yearly.Add(election.OtherIncome).Sub(election.Deductions).Sub(exempt)
	taxOnAll := schedule.tax(&c, election.JobIncome.Add(adjusted))
	taxOnJobs := schedule.tax(&c, election.JobIncome.Sub(exempt))
	yearlyTax := notBelowZero(taxOnAll.Sub(taxOnJobs).Sub(election.Credits))
	withheld := c.divide(yearlyTax, whole(periods)).Add(election.Extra)
	return withheld.Show(centPlaces), c.err
}

// A LumpSum is a kind of payment that is not part of a pension.
type LumpSum string

// The kinds of lump sum.
const (
	// Nonperiodic cannot be rolled over, as a hardship withdrawal or a required minimum
	// distribution cannot. It bears 10%, or the payee's own rate.
	Nonperiodic LumpSum = "nonperiodic"
	// EligibleRollover could be rolled over, but is paid to the payee, as most lump sums
	// are. It bears 20%, or the payee's own rate if that is higher.
	EligibleRollover LumpSum = "eligible-rollover"
	// DirectRollover is paid straight to another plan or an IRA, and bears nothing.
	DirectRollover LumpSum = "direct-rollover"
)

// Withhold returns the tax to withhold from the taxable part of a lump sum, by Form W-4R.
// It needs no table.
func (l LumpSum) Withhold(taxable events.Money, election Election) (events.Money, error) {
	if err := election.Check(); err != nil {
		return zero, err
	}
	if taxable.Sign() < 0 {
		return zero, errNegative
	}
	rate := election.LumpSumRate
	switch l {
	case Nonperiodic:
		if !rate.Given() {
			rate = percent(10)
		}
	case EligibleRollover:
		if rate.Cmp(percent(20)) < 0 {
			rate = percent(20)
		}
	case DirectRollover:
		return zero, nil
	default:
		return zero, fmt.Errorf("%q is no kind of lump sum; use %s, %s or %s", l, Nonperiodic, EligibleRollover, DirectRollover)
	}
	var c calculation
	withheld := c.times(taxable, events.Money(rate), centPlaces)
	return withheld, c.err
}
