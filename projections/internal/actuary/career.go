package actuary

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// A career is one member's pension and the factors that cost it. In Rosser's terms the
// member entered at age y, is now x, and retires at r. D and N are the commutation columns:
// Dx is the number alive at x, discounted for interest, and Nx is the sum of D from x on.
type career struct {
	accrued, accrual, projected precise.Real // pensions: so far, of a year from now, and at r

	pension   precise.Real // K·Dr/Dx, the value of 1 a payment
	endowment precise.Real // Dr/Dx
	annuity   precise.Real // ä from x to r
	payToCome precise.Real // the same, rising with pay
	pastShare precise.Real // (Ny − Nx)/(Ny − Nr), rising with pay
	spread    precise.Real // Dx/(Ny − Nr), rising with pay

	served precise.Real // (x − y)/(r − y)
	left   precise.Real // r − x

	years []workYear // from x to r
}

type workYear struct {
	share     precise.Real // of a whole year
	pay       precise.Real // over the first year's
	endowment precise.Real // to its start
}

func careerOf(f *study.Fund, m *study.Member, payGrowth events.Decimal) (career, error) {
	c := career{
		accrued:   m.Paid(),
		accrual:   m.Accrual,
		projected: m.Paid(),
		pension:   m.Factor,
		pastShare: precise.One,
		served:    precise.One,
	}
	if m.Left == 0 {
		return c, nil
	}
	endowment, earliest, err := f.Basis.Endowments(m.Benefit.Life)
	if err != nil {
		return c, err
	}
	pay := precise.One
	for t := life.Time(0); t < m.Left; t += life.Year {
		year := workYear{min(life.Year, m.Left-t).Years(), pay, endowment(t)}
		c.years = append(c.years, year)
		c.projected = c.projected.Add(m.Accrual.Mul(pay).Mul(year.share))
		c.annuity = c.annuity.Add(year.share.Mul(year.endowment))
		c.payToCome = c.payToCome.Add(year.share.Mul(year.endowment).Mul(pay))
		pay = pay.Mul(growth(payGrowth))
	}
	var pastPay precise.Real
	entered := max(-m.Service, earliest)
	pay = precise.One
	for t := life.Time(0); t > entered; t -= life.Year {
		pay = pay.Quo(growth(payGrowth))
		from := max(t-life.Year, entered)
		pastPay = pastPay.Add((t - from).Years().Mul(endowment(from)).Mul(pay))
	}
	c.spread = precise.One.Quo(pastPay.Add(c.payToCome))
	c.endowment = endowment(m.Left)
	c.pastShare = pastPay.Mul(c.spread)
	c.left = m.Left.Years()
	c.served = m.Service.Years().Quo((m.Service + m.Left).Years())
	return c, nil
}

// A Variant is a way to cost an insured death benefit.
type Variant string

// The variants.
const (
	AllFuture Variant = "future"    // Rosser's lines 2
	Allocated Variant = "allocated" // his lines 3
	Ain       Variant = "ain"
	Link      Variant = "link"
)

// A policy insures a member's death benefit, for a yearly premium.
type policy struct {
	variant                      Variant
	premium, cashValue           precise.Real // the latter at r
	entryPremium, entryCashValue precise.Real // had it been bought at y
}

// A funding splits a career's cost into the liability for past service and the normal cost,
// which is paid for each year still to be worked. The normal cost has four parts, which
// change differently from year to year.
type funding struct {
	liability precise.Real

	earned precise.Real // rises with pay and with age
	single precise.Real // rises with age
	linked precise.Real // rises with pay
	level  precise.Real // stays the same
}

// normalCost returns the normal cost of one year of a career, from 0, for a member who is
// still working then.
func (f funding) normalCost(c *career, year int) precise.Real {
	if year >= len(c.years) {
		return precise.Real{}
	}
	y := c.years[year]
	return f.earned.Mul(y.pay).Add(f.single).Quo(y.endowment).Add(f.linked.Mul(y.pay)).Add(f.level).Mul(y.share)
}

// insurance is the value of the premiums, less that of the cash value.
func (c *career) insurance(p policy) precise.Real {
	return p.premium.Mul(c.annuity).Sub(p.cashValue.Mul(c.endowment))
}

// benefits is the value of all that is to be paid, for all service.
func (c *career) benefits(p policy) precise.Real {
	return c.projected.Mul(c.pension).Add(c.insurance(p))
}

// unitCredit funds each year's pension in the year in which it is earned.
func (c *career) unitCredit(p policy) funding {
	f := funding{liability: c.accrued.Mul(c.pension), earned: c.accrual.Mul(c.pension)}
	if p.variant == "" {
		return f
	}
	past := c.served
	if p.variant == AllFuture {
		past = precise.Real{}
	}
	future := precise.One.Sub(past)
	f.liability = f.liability.Add(past.Mul(c.insurance(p)))
	if p.variant == Ain {
		f.single = future.Mul(c.insurance(p)).Quo(c.left)
	} else {
		f.single = future.Mul(p.cashValue).Mul(c.endowment).Quo(c.left).Neg()
		f.level = future.Mul(p.premium)
	}
	return f
}

// entryAgeNormal funds the whole projected pension by a level share of pay from entry to
// retirement.
func (c *career) entryAgeNormal(p policy) funding {
	if p.variant != Link {
		return funding{liability: c.benefits(p).Mul(c.pastShare), linked: c.benefits(p).Mul(c.spread)}
	}
	f := funding{linked: c.benefits(policy{cashValue: p.entryCashValue}).Mul(c.spread), level: p.entryPremium}
	f.liability = c.benefits(p).Sub(f.linked.Mul(c.payToCome)).Sub(f.level.Mul(c.annuity))
	return f
}
