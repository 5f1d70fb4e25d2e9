package compare

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// The model's membership.
const (
	entryAge = 25
	entrants = 100
	firstPay = 10_000
)

var (
	usualAccrual = precise.One.Quo(hundred)
	extinctBelow = precise.One.Quo(precise.Int(2000)) // of a cohort, below which it has died out
)

// A cohort is one year's entrants. The books hold them as a single member, whose units
// shrink as they die.
type cohort struct {
	id    events.MemberID
	birth events.Date
	sex   events.Sex
	alive precise.Real // as a share
}

func (m *model) enrol(age int, day events.Date) (cohort, events.Event) {
	birth := monthAfter(day, -12*age)
	year := birth.Time().Year()
	c := cohort{
		id:    events.MemberID(fmt.Sprint("born-", year)),
		birth: birth,
		sex:   [...]events.Sex{events.Male, events.Female}[year%2],
		alive: precise.One,
	}
	return c, events.Event{Type: events.Member, Date: day, Member: c.id, BirthDate: c.birth, Sex: c.sex}
}

func (c *cohort) age(day events.Date) int { return int(life.Born(c.birth, c.sex, day).Age / life.Year) }

// survival returns the share of a cohort that lives from one age to another, or 0 if the table ends.
func (m *model) survival(c *cohort, from, to int) precise.Real {
	at, _, err := m.living.Endowments(life.Born(c.birth, c.sex, monthAfter(c.birth, 12*from)))
	_, _, beyond := m.living.Endowments(life.Born(c.birth, c.sex, monthAfter(c.birth, 12*to+12)))
	if err != nil || beyond != nil {
		return precise.Real{}
	}
	return at(life.Time(to-from) * life.Year)
}

// accrual returns the pension that a cohort earns for each payment, by a year at today's pay.
func (m *model) accrual(f *modelFund, c *cohort) precise.Real {
	if f.terms.AccrualAmount.Given() {
		return precise.Of(f.terms.AccrualAmount).Mul(precise.Int(entrants)).Mul(c.alive)
	}
	rate := usualAccrual // also in place of a formula on hours or contributions, which the model has none of
	if f.terms.AccrualRate.Given() {
		rate = precise.Of(f.terms.AccrualRate)
	}
	return m.pay.Mul(rate).Mul(c.alive).Quo(precise.Int(int64(f.terms.PaymentsPerYear)))
}

// bought returns the years of accrual that Grubbs's plan has put into units by an age.
func (m *model) bought(f *modelFund, age int) precise.Real {
	parts := min(max(age-f.terms.RetirementAge+m.FinalAverageYears, 0), m.FinalAverageYears)
	return precise.Int(int64(parts * (f.terms.RetirementAge - entryAge))).Quo(precise.Int(int64(m.FinalAverageYears)))
}

// enrolAll opens the plan as if it had always been there, with pay that never changed.
func (m *model) enrolAll() (batch []events.Event) {
	for age := entryAge; ; age++ {
		c, enrolment := m.enrol(age, m.start)
		c.alive = m.survival(&c, entryAge, age)
		if age > entryAge && (c.alive.Cmp(extinctBelow) < 0 || c.birth < events.MinDate) {
			return batch
		}
		m.cohorts = append(m.cohorts, c)
		batch = append(batch, enrolment)
		for _, f := range m.funds {
			if !f.accrues {
				continue
			}
			service := precise.Int(int64(min(age, f.terms.RetirementAge) - entryAge))
			variable := service.Mul(precise.One.Sub(precise.Of(f.terms.FixedShare)))
			form := events.Deferred
			if m.FinalAverageYears > 0 {
				variable = m.bought(f, age)
			}
			if age >= f.terms.RetirementAge {
				form = events.Life
			}
			open := func(in *modelFund, years precise.Real) {
				if years.Sign() > 0 {
					batch = append(batch, events.Event{
						Type:   events.Opening,
						Date:   m.start,
						Fund:   in.terms.ID,
						Member: c.id,
						Units:  in.unitsFor(years.Mul(m.accrual(f, &c))),
						Form:   form,
					})
				}
			}
			open(f, variable)
			if f.companion != "" {
				open(m.fund(f.companion), service.Sub(variable))
			}
		}
	}
}

func (m *model) holdings() map[study.Holder]events.Units {
	holdings, err := m.Holdings("", "")
	m.Err = cmp.Or(m.Err, err)
	units := map[study.Holder]events.Units{}
	for _, h := range holdings {
		units[study.Holder{Fund: h.Fund, Member: h.Member}] = h.Units
	}
	return units
}

// newYear enrols a new cohort, retires the one that has reached retirement age, and posts a
// year's accruals for those still working. It returns the sponsor's deposits.
func (m *model) newYear(day events.Date) []events.Event {
	var batch []events.Event
	finalPay := m.pay
	held := m.holdings()
	if rise, known := m.prices(m.start-1, day-1); known {
		m.pay = precise.Int(entrants * firstPay).Mul(rise)
	}
	if day != m.start {
		c, enrolment := m.enrol(entryAge, day)
		m.cohorts = append(m.cohorts, c)
		batch = append(batch, enrolment)
	}
	for _, f := range m.funds {
		for i := 0; i < len(m.cohorts) && f.accrues; i++ {
			c := &m.cohorts[i]
			age := c.age(day)
			switch {
			case age == f.terms.RetirementAge:
				batch = append(batch, m.retire(f, c, day, finalPay, held)...)
			case age < f.terms.RetirementAge && m.FinalAverageYears > 0:
				batch = append(batch, m.earnFinalAverage(f, c, day, held)...)
			case age < f.terms.RetirementAge:
				batch = append(batch, events.Event{
					Type:   events.Accrual,
					Date:   day,
					Fund:   f.terms.ID,
					Member: c.id,
					Amount: m.money(m.accrual(f, c)),
				})
			}
		}
	}
	return m.contribute(day, batch)
}

func (m *model) retire(f *modelFund, c *cohort, day events.Date, finalPay precise.Real, held map[study.Holder]events.Units) (batch []events.Event) {
	pensions, err := m.Pensions("", c.id)
	m.Err = cmp.Or(m.Err, err)
	var pension events.Money
	for _, p := range pensions {
		if p.Fund == f.terms.ID || p.Fund == f.companion {
			pension = pension.Add(p.Pension)
		}
		// A fixed share follows its variable fund into payment.
		follows := p.Fund == f.terms.FixedFund && held[study.Holder{Fund: f.terms.ID, Member: c.id}].Sign() > 0
		if (p.Fund == f.terms.ID || p.Fund == f.companion && !follows) && p.Form == events.Deferred {
			batch = append(batch, events.Event{Type: events.Retire, Date: day, Fund: p.Fund, Member: c.id})
		}
	}
	f.FirstPension = study.Round(precise.Of(pension).Mul(precise.Int(int64(f.terms.PaymentsPerYear))).Quo(finalPay.Mul(c.alive)), 4)
	return batch
}

// earnFinalAverage keeps the deposit fund's promise at today's pay, and in each of the last
// years moves an equal part of the whole pension into units.
func (m *model) earnFinalAverage(f *modelFund, c *cohort, day events.Date, held map[study.Holder]events.Units) (batch []events.Event) {
	deposit := m.fund(f.companion)
	age := c.age(day)
	years := precise.Int(int64(age + 1 - entryAge)).Sub(m.bought(f, age))
	promised := precise.Of(held[study.Holder{Fund: f.companion, Member: c.id}]).Mul(precise.Of(deposit.terms.InitialValue))
	e := events.Event{Type: events.Accrual, Date: day, Fund: f.companion, Member: c.id}
	if more := years.Mul(m.accrual(f, c)).Sub(promised); more.Sign() >= 0 {
		e.Amount = m.money(more)
	} else {
		e.Type = events.Adjustment
		e.Units = deposit.unitsFor(more)
	}
	if part := m.bought(f, age+1).Sub(m.bought(f, age)); part.Sign() > 0 {
		batch = append(batch, events.Event{
			Type:   events.Exchange,
			Date:   day,
			Fund:   f.companion,
			ToFund: f.terms.ID,
			Member: c.id,
			Share:  study.Round(precise.Min(part.Quo(years), precise.One), events.MaxPlaces),
		})
	}
	return append(batch, e)
}

// deaths returns the events for a whole year's deaths, as the basis expects them. The model
// posts them at mid-year.
func (m *model) deaths(day events.Date) (batch []events.Event) {
	held := m.holdings()
	for i := range m.cohorts {
		c := &m.cohorts[i]
		lives := m.survival(c, c.age(day), c.age(day)+1)
		c.alive = c.alive.Mul(lives)
		if c.alive.Cmp(extinctBelow) < 0 {
			batch = append(batch, events.Event{Type: events.Death, Date: day, Member: c.id})
			continue
		}
		for _, f := range m.funds {
			units := held[study.Holder{Fund: f.terms.ID, Member: c.id}]
			if units.Sign() > 0 && f.terms.Method != events.Accumulation {
				lost := events.Units(study.Round(precise.Of(units).Mul(lives.Sub(precise.One)), events.MaxPlaces))
				batch = append(batch, events.Event{
					Type:   events.Adjustment,
					Date:   day,
					Fund:   f.terms.ID,
					Member: c.id,
					Units:  lost,
				})
			}
		}
	}
	m.cohorts = slices.DeleteFunc(m.cohorts, func(c cohort) bool { return c.alive.Cmp(extinctBelow) < 0 })
	return batch
}
