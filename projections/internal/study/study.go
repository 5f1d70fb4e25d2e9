// Package study names the data that the books hand to the actuary's calculations. These
// types stay out of the Go API, and nothing done with them can change a stored figure.
//
// Start with [Fund] and [Member], which answer a [Survey]. A [Rerun] asks for the same
// history under other terms. In comments here, V* is the unit value before it is rounded
// for publication.
package study

import (
	"iter"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Log is the events behind some books, from the first.
type Log = iter.Seq2[*events.Record, error]

// A Survey asks for the members of benefit funds.
type Survey struct {
	Fund   events.FundID   // or all
	Member events.MemberID // or all

	// Careers come from the log's accruals, if it is given, or else from the map.
	Log     Log
	Careers map[Holder]Career

	Opening bool // stand at the start of the funds' first day

	// LumpSums stands at the point in a day at which lump sums are paid. The day is PaidOn,
	// or else the one after each fund's report.
	LumpSums bool
	PaidOn   events.Date
}

// A Holder is a member of one fund.
type Holder struct {
	Fund   events.FundID
	Member events.MemberID
}

// A Career is when someone was hired, and their yearly pay or the pension that it earns.
type Career struct {
	Hired   events.Date
	Exact   bool // Hired is the real date, and not just that of enrolment
	Pay     events.Money
	Accrual precise.Real
}

// A Fund is a benefit fund at the close of a day.
type Fund struct {
	events.Fund
	MoneyPlaces  int
	Date, Struck events.Date

	Mortality *events.Basis // nil if the plan has none, and then there are no members
	Basis     *life.Basis

	Value             precise.Real // V*
	Assets, Liability events.Money // as booked
	Owed              precise.Real // due and unpaid, or carried

	// Of a fund that adjusts yearly: the next date, and since the last, the change in V* and what it would be without limits.
	Adjusts         events.Date
	Limited, Earned precise.Real

	Members []Member
}

// A Member is one holding. Pensions are for each payment.
type Member struct {
	ID    events.MemberID
	Units events.Units
	Died  bool

	Benefit        life.Benefit
	Factor         precise.Real
	Pension, Least precise.Real // at V*, and as guaranteed
	Adjusted       events.Money // as last adjusted, which is what is paid for now
	Increased      events.Money // the same, with any increase for a retirement that is overdue

	// Of someone who is still earning a pension.
	Accrual       precise.Real // in a year
	Service, Left life.Time
}

// Plain returns the pension, without any guarantee.
func (m *Member) Plain() precise.Real { return m.Pension }

// Paid returns the pension, with any guarantee.
func (m *Member) Paid() precise.Real { return precise.Max(m.Pension, m.Least) }

// Reserve returns the member's part of the liability.
func (m *Member) Reserve() precise.Real { return m.Paid().Mul(m.Factor) }

// PlainReserve returns what that would be without any guarantee.
func (m *Member) PlainReserve() precise.Real { return m.Pension.Mul(m.Factor) }

// Reserve returns the members' reserves together.
func (f *Fund) Reserve() (total precise.Real) {
	for i := range f.Members {
		total = total.Add(f.Members[i].Reserve())
	}
	return total
}

// Money rounds a figure for a report. One that is too large comes back not given.
func (f *Fund) Money(x precise.Real) events.Money { return events.Money(Round(x, f.MoneyPlaces)) }

// Round rounds half up. A figure that is too large comes back not given.
func Round(x precise.Real, places int) events.Decimal {
	rounded, _ := x.Round(places, events.HalfUp)
	return rounded
}

// A Rerun asks what a log would have come to under other terms.
type Rerun struct {
	Log   Log
	Plans []events.Plan // each with the ledger's funds, or some of them

	Levels map[events.FundID][]Level // the answer: what each fund really earned
}

// A Level is what an investment of 1 has become by the close of a day: Price without its
// income, and Total with it.
type Level struct {
	Date         events.Date
	Price, Total precise.Real
}

// A Failure is why one of several plans could not be run.
type Failure struct {
	Plan int
	Date events.Date
	Err  error
}

func (f *Failure) Error() string { return f.Err.Error() }

func (f *Failure) Unwrap() error { return f.Err }
