package actuary

import (
	"cmp"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// narrowed returns the costing with exactly one method and variant, choosing defaults for
// any that were left open.
func (q Costing) narrowed() *Costing {
	if q.Method == "" && q.Frozen.Given() {
		q.Method = Frozen
	} else if q.Method == "" && q.Variant == Link {
		q.Method = EntryAgeNormal
	}
	q.Method = cmp.Or(q.Method, UnitCredit)
	if q.Premiums != nil && q.Method != Aggregate {
		q.Variant = cmp.Or(q.Variant, Allocated)
	}
	return &q
}

// A Step is one year of a member who stays until retirement. The last has only the liability then.
type Step struct {
	Fund       events.FundID   `json:"fund"`
	Member     events.MemberID `json:"member"`
	Year       int             `json:"year"`
	Age        events.Decimal  `json:"age"`
	Liability  events.Money    `json:"liability"` // at its start
	NormalCost events.Money    `json:"normal_cost,omitzero"`
	Premium    events.Money    `json:"premium,omitzero"`
}

// RollForward carries each working member's liability to retirement, by Rosser's equation (5):
//
//	V(n+1) = D(x+n) / D(x+n+1) × (V(n) + normal cost − premium)
func RollForward(q Costing, funds []study.Fund) (steps []Step, err error) {
	costing := q.narrowed()
	var c events.Checklist
	c.Need(costing.Method != Frozen && costing.Method != Aggregate, "method",
		"that gives no member a liability of their own; use unit-credit or entry-age-normal")
	for i := range funds {
		f := &funds[i]
		if err := cmp.Or(c.Err(), costing.check(funds), Valued(f)); err != nil {
			return nil, err
		}
		for n := range f.Members {
			steps, err = costing.rollForward(steps, f, &f.Members[n])
			if err != nil {
				return nil, err
			}
		}
	}
	return steps, nil
}

func (q *Costing) rollForward(steps []Step, f *study.Fund, m *study.Member) ([]Step, error) {
	c, err := careerOf(f, m, q.PayGrowth)
	if err != nil || m.Left == 0 {
		return steps, err
	}
	p, err := q.policy(m, &c, q.Variant)
	split := c.fund(q.Method, p)
	person := m.Benefit.Life
	liability := split.liability
	ownCover := c.projected.Mul(precise.Int(int64(m.Benefit.Cover)))
	for n, year := range c.years {
		t := life.Time(n) * life.Year
		next := c.endowment
		if n+1 < len(c.years) {
			next = c.years[n+1].endowment
		}
		// The plan's own death benefit leaves the liability as a premium does.
		premium := p.premium.Mul(year.share).Add(ownCover.Mul(f.Basis.Insurance(person, t, min(t+life.Year, m.Left))).Quo(year.endowment))
		normal := split.normalCost(&c, n)
		steps = append(steps, Step{
			Fund:       f.ID,
			Member:     m.ID,
			Year:       n + 1,
			Age:        study.Round((person.Age + t).Years(), 2),
			Liability:  f.Money(liability),
			NormalCost: f.Money(normal),
			Premium:    f.Money(premium),
		})
		liability = liability.Add(normal).Sub(premium).Mul(year.endowment).Quo(next)
	}
	return append(steps, Step{
		Fund:      f.ID,
		Member:    m.ID,
		Year:      len(c.years) + 1,
		Age:       study.Round((person.Age + m.Left).Years(), 2),
		Liability: f.Money(liability),
	}), err
}

// AmortiseYears is how long an unfunded liability takes to pay off, unless another term is given.
const AmortiseYears = 15

// A Repayment is one year of paying off an unfunded liability.
type Repayment struct {
	Fund     events.FundID `json:"fund"`
	Year     int           `json:"year"`
	Date     events.Date   `json:"date"`
	Opening  events.Money  `json:"opening"`
	Payment  events.Money  `json:"payment"`
	Interest events.Money  `json:"interest"`
	Closing  events.Money  `json:"closing"`
}

// Amortise pays off each fund's unfunded liability in level sums, at the start of each
// year. If the costing has no method, premiums or frozen liability, it pays off the
// unfunded liability in the books.
func Amortise(q Costing, funds []study.Fund, years int) (rows []Repayment, err error) {
	var c events.Checklist
	c.Need(years >= 1 && years <= 100, "amortise", "use 1 to 100 years")
	if err := cmp.Or(c.Err(), q.check(funds)); err != nil {
		return nil, err
	}
	for i := range funds {
		f := &funds[i]
		debt := f.Liability.Sub(f.Assets)
		if q.Method != "" || q.Premiums != nil || q.Frozen.Given() {
			costs, err := q.narrowed().cost(f)
			if err != nil {
				return nil, err
			}
			debt = costs[0].Unfunded
		}
		level := f.Money(Instalment(precise.Of(debt), f.Hurdle, years))
		for year := 1; year <= years && debt.Sign() > 0; year++ {
			row := Repayment{Fund: f.ID, Year: year, Date: anniversary(f.Date, year-1) + 1, Opening: debt, Payment: level}
			if year == years || level.Cmp(debt) > 0 {
				row.Payment = debt // the last payment absorbs the rounding
			}
			row.Interest = f.Money(precise.Of(debt.Sub(row.Payment)).Mul(precise.Of(f.Hurdle)))
			row.Closing = debt.Sub(row.Payment).Add(row.Interest)
			rows = append(rows, row)
			debt = row.Closing
		}
	}
	return rows, nil
}
