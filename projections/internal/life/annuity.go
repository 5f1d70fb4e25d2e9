package life

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An Annuity is a payment of 1 on each of a run of pay days.
type Annuity struct {
	PerYear int
	First   Time // from now to the first pay day; negative if payments are overdue
	Skipped int  // pay days, from that one, on which nothing is paid

	// Deferred says that the terms below hold only if the life reaches First.
	Deferred bool

	Certain       int          // payments that are made whoever dies
	SurvivorShare precise.Real // of each payment, while only the beneficiary lives
	Beneficiary   Life
}

// A Benefit is all that one unit will pay.
type Benefit struct {
	Life    Life
	Annuity Annuity

	Share       precise.Real // of the annuity, if not all of it
	CertainOnly bool         // the life has ended

	// On death within the term, a lump sum of so many payments.
	Cover     int
	CoverTerm Time
}

// Reserve returns a benefit's present value, or an [*OutsideTable]. The zero Benefit has none.
func (b *Basis) Reserve(benefit Benefit) (precise.Real, error) { return b.reserve(benefit, tally{}) }

func (b *Basis) reserve(benefit Benefit, into tally) (precise.Real, error) {
	if benefit.Annuity.PerYear == 0 {
		return precise.Real{}, nil
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if benefit.CertainOnly {
		into.certain(benefit.Annuity)
		return b.certain(benefit.Annuity), nil
	}
	if benefit.Share.Sign() != 0 {
		value, err := b.value(benefit.Life, benefit.Annuity, into.times(benefit.Share))
		return value.Mul(benefit.Share), err
	}
	value, err := b.value(benefit.Life, benefit.Annuity, into)
	if err == nil && benefit.Cover > 0 && benefit.CoverTerm > 0 {
		x := b.single(b.pathOf(benefit.Life))
		payments := precise.Int(int64(benefit.Cover))
		into.times(payments).insurance(x, benefit.Life.Age, benefit.CoverTerm)
		value = value.Add(x.insurance(benefit.Life.Age, 0, benefit.CoverTerm).Mul(payments))
	}
	return value, err
}

// Value is [Basis.Reserve] for an annuity alone.
func (b *Basis) Value(l Life, a Annuity) (precise.Real, error) {
	return b.Reserve(Benefit{Life: l, Annuity: a})
}

// value is, with n certain payments or a survivor's share s,
//
//	a(n) + n|a(x)    or    a(x) + s·(a(y) − a(xy))
//
// Overdue payments are accumulated with interest and survivorship.
func (b *Basis) value(l Life, a Annuity, into tally) (precise.Real, error) {
	x := b.single(b.pathOf(l))
	if err := x.check(l.Age); err != nil {
		return precise.Real{}, err
	}
	if a.First < 0 {
		if err := x.check(l.Age + a.First); err != nil {
			return precise.Real{}, err
		}
	}
	value := into.annuity(x, l.Age, a, a.Skipped+a.Certain)
	reaches := precise.One
	if a.Deferred {
		reaches = x.endowment(l.Age, a.First).Quo(b.discount(int64(a.First), 1))
	}
	if a.Certain > 0 {
		into.times(reaches).certain(a)
		value = value.Add(reaches.Mul(b.certain(a)))
	}
	if a.SurvivorShare.Sign() == 0 {
		return value, nil
	}
	reversion, err := b.reversion(l, a, reaches, into.times(a.SurvivorShare))
	return value.Add(a.SurvivorShare.Mul(reversion)), err
}

// reversion is the value of paying the beneficiary after the life has died. The
// gap between their ages is taken to the nearest year.
func (b *Basis) reversion(l Life, a Annuity, reaches precise.Real, into tally) (precise.Real, error) {
	y := b.single(b.pathOf(a.Beneficiary))
	if outside, ok := errors.AsType[*OutsideTable](y.check(a.Beneficiary.Age)); ok {
		outside.Beneficiary = true
		return precise.Real{}, outside
	}
	const lifetime = events.MaxAge + 1 // keeps the division from rounding towards zero
	age := int(l.Age / Year)
	olderBy := int((a.Beneficiary.Age-l.Age+Year/2+lifetime*Year)/Year) - lifetime
	olderBy = min(max(olderBy, y.first-age), y.last-age)
	both := b.joint(b.pathOf(l), b.pathOf(a.Beneficiary), olderBy)
	otherAge := l.Age + Time(olderBy)*Year
	whileOtherLives := into.times(reaches).annuity(y, otherAge, a, a.Skipped)
	lessWhileBothLive := into.times(precise.Int(-1))
	whileBothLive := lessWhileBothLive.annuity(both, l.Age, a, a.Skipped)
	return reaches.Mul(whileOtherLives).Sub(whileBothLive), nil
}

// certain is vᵗ·(1 − v^(n/m)) / (1 − v^(1/m)), with t the time to the first payment.
func (b *Basis) certain(a Annuity) precise.Real {
	count := int64(max(a.Certain, 0))
	if b.growth.Cmp(precise.One) == 0 {
		return precise.Int(count)
	}
	const gap = int64(Year)
	fallsBy := func(payments int64) precise.Real { return precise.One.Sub(b.discount(gap*payments, a.PerYear)) }
	return b.discount(int64(a.First)*int64(a.PerYear)+gap*int64(a.Skipped), a.PerYear).Mul(fallsBy(count)).Quo(fallsBy(1))
}

// Endowments returns, for a life, the value now of 1 paid at a time if it is then alive. A
// time before now accumulates. It also returns the earliest time that the table reaches.
func (b *Basis) Endowments(l Life) (at func(Time) precise.Real, earliest Time, err error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	x := b.single(b.pathOf(l))
	return func(t Time) precise.Real { return x.endowment(l.Age, t) }, Time(x.first)*Year - l.Age, x.check(l.Age)
}

// Insurance returns the value of 1 paid on death between two times. The life must be in the table.
func (b *Basis) Insurance(l Life, from, to Time) precise.Real {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.single(b.pathOf(l)).insurance(l.Age, from, to)
}

// CertainPayments returns how many payments a form guarantees.
func CertainPayments(form events.Form, perYear int) int {
	payments := precise.Of(form.CertainYears()).Mul(precise.Int(int64(perYear)))
	return int(payments.Whole(events.HalfUp))
}
