package life

import (
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An Annuity is a payment of 1 on each of a run of pay days.
type Annuity struct {
	PerYear int
	Weekly  bool // the pay days are whole weeks apart, so PerYear of them are 364 days
	First   Time // from now to the first pay day; negative if payments are overdue
	Skipped int  // pay days, from that one, on which nothing is paid

	// Deferred says that the terms below hold only if the life reaches First.
	Deferred bool

	Certain       int          // payments that are made whoever dies
	SurvivorShare precise.Real // of each payment, while only the beneficiary lives
	Beneficiary   Life

	PopUp        precise.Real // if given, what each payment becomes once the beneficiary has died
	AfterCertain precise.Real // if given, the share that is paid after the certain payments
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
	even, size := benefit.Annuity.evenly()
	if benefit.CertainOnly {
		into.times(size).certain(even)
		return b.certain(benefit.Annuity), nil
	}
	if benefit.Share.Sign() != 0 {
		size = size.Mul(benefit.Share)
	}
	value, err := b.value(benefit.Life, even, into.times(size))
	if size.Cmp(precise.One) != 0 {
		value = value.Mul(size)
	}
	if err == nil && benefit.Cover > 0 && benefit.CoverTerm > 0 {
		x := b.single(b.pathOf(benefit.Life))
		payments := precise.Int(int64(benefit.Cover))
		into.times(payments).insurance(x, benefit.Life.Age, benefit.CoverTerm)
		value = value.Add(x.insurance(benefit.Life.Age, 0, benefit.CoverTerm).Mul(payments))
	}
	return value, err
}

// evenly returns weekly or fortnightly payments as a like number that divide the year evenly,
// and the size of each. That size allows for the years with an extra pay day.
func (a Annuity) evenly() (Annuity, precise.Real) {
	if !a.Weekly {
		return a, precise.One
	}
	even := a
	even.PerYear = 24
	if a.PerYear > 26 {
		even.PerYear = 60
	}
	size := precise.Int(int64(a.PerYear) * 1461).Quo(precise.Int(int64(even.PerYear) * 4 * 364))
	even.Certain = int(precise.Int(int64(a.Certain)).Quo(size).Whole(events.HalfUp))
	return even, size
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
	var value precise.Real
	if a.AfterCertain.Sign() == 0 {
		value = into.annuity(x, l.Age, a, a.Skipped+a.Certain)
	} else {
		value = into.times(a.AfterCertain).annuity(x, l.Age, a, a.Skipped+a.Certain).Mul(a.AfterCertain)
	}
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
	second, err := b.secondLife(l, a, reaches, into)
	return value.Add(second), err
}

// secondLife is the value of paying the beneficiary after the life has died, and of any pop-up
// the other way round. The gap between their ages is taken to the nearest year.
func (b *Basis) secondLife(l Life, a Annuity, reaches precise.Real, into tally) (precise.Real, error) {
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
	skipped := a.Skipped + a.Certain
	shared := into.times(a.SurvivorShare)
	whileOtherLives := shared.times(reaches).annuity(y, otherAge, a, skipped)
	whileBothLive := shared.times(precise.Int(-1)).annuity(both, l.Age, a, skipped)
	value := a.SurvivorShare.Mul(reaches.Mul(whileOtherLives).Sub(whileBothLive))
	if a.PopUp.Sign() == 0 {
		return value, nil
	}
	rise := a.PopUp.Sub(precise.One)
	whileLifeLasts := into.times(rise).annuity(b.single(b.pathOf(l)), l.Age, a, skipped)
	into.times(rise.Neg()).annuity(both, l.Age, a, skipped)
	return value.Add(rise.Mul(whileLifeLasts.Sub(whileBothLive))), nil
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
