package life

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An Annuity is 1 at each of a run of pay days.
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

// Value returns the present value of an annuity on a life, or an
// [*OutsideTable]. With n certain payments, or a survivor's share s, it is
//
//	a(n) + n|a(x)    or    a(x) + s·(a(y) − a(xy))
//
// Overdue payments are accumulated with interest and survivorship.
func (b *Basis) Value(l Life, a Annuity) (precise.Real, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	x := b.single(b.pathOf(l))
	if err := x.check(l.Age); err != nil {
		return precise.Real{}, err
	}
	if a.First < 0 {
		if err := x.check(l.Age + a.First); err != nil {
			return precise.Real{}, err
		}
	}
	value := x.annuity(l.Age, l.Age+a.First, a.Skipped+a.Certain, a.PerYear)
	reaches := precise.One
	if a.Deferred {
		reaches = x.between(x.d, l.Age+a.First).Quo(x.between(x.d, l.Age)).Quo(b.discount(int64(a.First), 1))
	}
	if a.Certain > 0 {
		value = value.Add(reaches.Mul(b.certain(a)))
	}
	if a.SurvivorShare.Sign() == 0 {
		return value, nil
	}
	reversion, err := b.reversion(l, a, reaches)
	return value.Add(a.SurvivorShare.Mul(reversion)), err
}

// reversion is the value of paying the beneficiary after the life has died. The
// gap between their ages is taken to the nearest year.
func (b *Basis) reversion(l Life, a Annuity, reaches precise.Real) (precise.Real, error) {
	y := b.single(b.pathOf(a.Beneficiary))
	if outside, ok := errors.AsType[*OutsideTable](y.check(a.Beneficiary.Age)); ok {
		outside.Beneficiary = true
		return precise.Real{}, outside
	}
	const lifetime = events.MaxAge + 1 // keeps the division from rounding towards zero
	age := int(l.Age / Year)
	olderBy := int((a.Beneficiary.Age-l.Age+Year/2+lifetime*Year)/Year) - lifetime
	olderBy = min(max(olderBy, y.first-age), y.last-age)
	both, otherAge := b.joint(b.pathOf(l), b.pathOf(a.Beneficiary), olderBy), l.Age+Time(olderBy)*Year
	whileOtherLives := y.annuity(otherAge, otherAge+a.First, a.Skipped, a.PerYear)
	return reaches.Mul(whileOtherLives).Sub(both.annuity(l.Age, l.Age+a.First, a.Skipped, a.PerYear)), nil
}

// Certain returns the value of an annuity's certain payments alone.
func (b *Basis) Certain(a Annuity) precise.Real {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.certain(a)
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

// Insurance returns the value of 1 paid on death within a term: (M(x) − M(x+n)) / D(x).
func (b *Basis) Insurance(l Life, term Time) (precise.Real, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	x := b.single(b.pathOf(l))
	if err := x.check(l.Age); err != nil || term <= 0 {
		return precise.Real{}, err
	}
	return x.between(x.m, l.Age).Sub(x.between(x.m, l.Age+term)).Quo(x.between(x.d, l.Age)), nil
}

// CertainPayments returns how many payments a form guarantees.
func CertainPayments(form events.Form, perYear int) int {
	payments := precise.Of(form.CertainYears()).Mul(precise.Int(int64(perYear)))
	return int(payments.Whole(events.HalfUp))
}
