package books

import (
	"cmp"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/factors"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// planFactors are a fund's own tables, ready to be looked up.
type planFactors struct{ timing, forms, purchase factors.Table }

func newPlanFactors(f *events.Fund) planFactors {
	r := &f.Retirement
	cells := slices.Concat(r.Early.Cells(), r.Late.Cells())
	if cells != nil { // both tables meet at 1
		cells = slices.DeleteFunc(cells, func(cell events.Factor) bool { return cell.Age == f.RetirementAge })
		cells = append(cells, events.Factor{Age: f.RetirementAge, Factor: Whole})
	}
	return planFactors{factors.New(events.NewFactors(cells...)), factors.New(r.Forms), factors.New(r.Purchase)}
}

// OwnForms returns the forms for which the fund has factors of its own.
func (t *Terms) OwnForms() []events.Form { return slices.Sorted(maps.Keys(t.factors.forms)) }

// hasLateFactors reports whether the plan, and not the basis, rewards working past retirement age.
func (t *Terms) hasLateFactors() bool {
	return t.Retirement.Late != "" || t.Retirement.LatePerMonth.Given()
}

// timingFactor returns the plan's factor for a pension that starts at an age, in whole months.
func (t *Terms) timingFactor(age life.Time) (precise.Real, bool) {
	age -= age % life.Month
	late := age - life.Time(t.RetirementAge)*life.Year
	if late >= 0 && t.Retirement.LatePerMonth.Given() {
		return precise.One.Add(precise.Of(t.Retirement.LatePerMonth).Mul(precise.Int(int64(late / life.Month)))), true
	}
	if late > 0 && t.Retirement.Late == "" || late < 0 && t.Retirement.Early == "" {
		return precise.Real{}, false
	}
	return t.factors.timing.At("", age, 0)
}

// agesAt returns the ages of a member and of a pension's beneficiary, at its first payment.
func (p *Period) agesAt(m membership.Index, pension *Pension) (age, beneficiaryAge life.Time) {
	paid := life.Moment(p.Terms.PayDays.Day(pension.First))
	ageOf := func(m membership.Index) life.Time {
		return paid - life.Moment(p.Members.DetailsOn(m, p.Today.Date).Birth)
	}
	return ageOf(m), ageOf(pension.Beneficiary)
}

// formFactor returns the plan's share of the life pension that a form pays.
func (p *Period) formFactor(m membership.Index, pension *Pension) (precise.Real, bool) {
	age, beneficiaryAge := p.agesAt(m, pension)
	return p.Terms.factors.forms.At(pension.Form, age-age%life.Month, beneficiaryAge)
}

func (p *Period) needEarliestAge(m membership.Index, pension *Pension) error {
	earliest := p.Terms.Retirement.EarliestAge
	if age, _ := p.agesAt(m, pension); earliest != 0 && age < life.Time(earliest)*life.Year {
		return refusef(events.WrongStatus, "member %s would be %d at the first payment, and fund %s starts no pension before %d; check the date and the birth date",
			p.Members.ID(m), age/life.Year, p.Terms.ID, earliest)
	}
	return nil
}

// ownRatio returns early or late × form, if the plan gives either. The other then comes from
// the basis, given the factors of the deferred units and of the pension.
func (p *Period) ownRatio(m membership.Index, pension *Pension, deferred, elected precise.Real) (ratio precise.Real, given bool, err error) {
	age, _ := p.agesAt(m, pension)
	timing, timingGiven := p.Terms.timingFactor(age)
	form, formGiven := p.formFactor(m, pension)
	if !timingGiven && !formGiven {
		return ratio, false, nil
	}
	forLife, err := p.lifeFactor(m, pension)
	if !timingGiven {
		timing = deferred.Quo(forLife)
	}
	if !formGiven {
		form = forLife.Quo(elected)
	}
	return timing.Mul(form), true, err
}

// lifeFactor returns the factor of a life pension that starts when another does.
func (p *Period) lifeFactor(m membership.Index, other *Pension) (precise.Real, error) {
	forLife := &Pension{Start: other.Start, Form: events.Life, Beneficiary: membership.None, First: other.First, certain: other.First}
	return p.Factor(m, &Account{Pension: forLife}, other.Start, p.Terms.Basis)
}

// ownPrice returns what a unit costs by the plan's purchase rates, if they cover the account.
func (p *Period) ownPrice(m membership.Index, a *Account) (events.UnitValue, bool) {
	if p.Terms.Retirement.Purchase == "" {
		return events.UnitValue{}, false
	}
	form := events.Deferred
	beneficiary := membership.None
	if a.Pension != nil {
		form = a.Pension.Form
		beneficiary = a.Pension.Beneficiary
	}
	ageOf := func(m membership.Index) life.Time {
		return life.Moment(p.Now()) - life.Moment(p.Members.DetailsOn(m, p.Today.Date).Birth)
	}
	rate, given := p.Terms.factors.purchase.At(cmp.Or(form, events.Life), ageOf(m), ageOf(beneficiary))
	if !given {
		return events.UnitValue{}, false
	}
	return Scaled(p.pensionValueKnown(p.Now()), precise.Int(int64(p.Terms.PaymentsPerYear)).Quo(rate), events.MaxPlaces), true
}
