package actuarial

import (
	"cmp"
	"errors"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// An Annuity is a pension of 1 a year to one person.
type Annuity struct {
	Mortality events.Mortality
	Age       events.Decimal // now, in years
	Year      int            // the calendar year now, if the mortality improves
	SelectAge *int           // when the life was selected; nil for ultimate rates

	PaymentsPerYear int // the default is 1
	Arrears         bool
	DeferTo         events.Decimal // the age at which it starts, if that is later
	Form            events.Form    // the default is life

	// A joint form needs the beneficiary's age. Their mortality defaults to the first life's.
	BeneficiaryAge       events.Decimal
	BeneficiaryMortality *events.Mortality
}

// Factor returns the annuity's present value at a yearly rate of interest, to
// ten places, or an [*events.Refusal].
func (a *Annuity) Factor(rate events.Decimal) (events.Decimal, error) {
	if faults := a.check(rate); faults != nil {
		return events.Decimal{}, events.Refuse(faults...)
	}
	// A basis has a mortality for each sex. Here the male one is the annuitant's and the
	// female one the beneficiary's, whatever their real sexes.
	basis := life.NewBasis(&events.Basis{Male: &a.Mortality, Female: cmp.Or(a.BeneficiaryMortality, &a.Mortality)}, rate)
	person := a.life(events.Male, a.Age)
	perYear := cmp.Or(a.PaymentsPerYear, 1)
	person.Selected = a.SelectAge != nil
	if person.Selected {
		person.SelectedAt = *a.SelectAge
	}
	annuity := life.Annuity{
		PerYear:       perYear,
		First:         max(timeOf(a.DeferTo)-person.Age, 0),
		Deferred:      true,
		Certain:       life.CertainPayments(a.Form, perYear),
		SurvivorShare: precise.Of(a.Form.SurvivorShare()),
		Beneficiary:   a.life(events.Female, a.BeneficiaryAge),
	}
	if a.Arrears {
		annuity.Skipped = 1
	}
	value, err := basis.Value(person, annuity)
	key := "age"
	if err == nil && annuity.First > 0 {
		key = "defer_to"
		person.Age += annuity.First
		_, err = basis.Value(person, life.Annuity{PerYear: 1})
	}
	if outside, ok := errors.AsType[*life.OutsideTable](err); ok {
		if outside.Beneficiary {
			key = "beneficiary_age"
		}
		return events.Decimal{}, events.Refuse(events.Faultf(events.OutsideTable, key, "%v; use an age within it, or another table", err))
	}
	return value.Quo(precise.Int(int64(perYear))).Round(10, events.HalfUp)
}

func (a *Annuity) life(sex events.Sex, age events.Decimal) life.Life {
	exact := timeOf(age)
	return life.Life{Sex: sex, Age: exact, Cohort: a.Year - int(exact/life.Year)}
}

func timeOf(years events.Decimal) life.Time {
	return life.Time(precise.Of(years).Mul(precise.Int(int64(life.Year))).Whole(events.HalfUp))
}

func (a *Annuity) check(rate events.Decimal) []events.Fault {
	var c events.Checklist
	within := func(n events.Decimal, limit int64) bool {
		return n.Sign() >= 0 && precise.Of(n).Cmp(precise.Int(limit)) < 0
	}
	c.Need(within(rate, 1), "rate", "use a rate from 0 to below 1; write four percent as 0.04 or 4%%")
	const outside = "outside the table; use an age from 0 to 150"
	c.Need(within(a.Age, events.MaxAge+1), "age", outside)
	c.Need(within(a.DeferTo, events.MaxAge+1), "defer_to", outside)
	c.Need(within(a.BeneficiaryAge, events.MaxAge+1), "beneficiary_age", outside)
	c.Need(a.SelectAge == nil || *a.SelectAge >= 0 && life.Time(*a.SelectAge) <= timeOf(a.Age)/life.Year, "select_age", "use an age that has been reached")
	c.Need(a.PaymentsPerYear >= 0 && a.PaymentsPerYear <= 366, "payments_per_year", "use 1 to 366")
	form, _ := events.ParseForm(string(a.Form))
	c.Need(form == a.Form && form != events.Deferred, "form", `use life, certain-YEARS or joint-PERCENT, such as "joint-50"`)
	c.Need(a.BeneficiaryAge.Given() == (form.SurvivorShare().Sign() > 0), "beneficiary_age", "give it with a joint form, and only then")
	generational := false
	for _, m := range []*events.Mortality{&a.Mortality, a.BeneficiaryMortality} {
		if m != nil {
			c.Add(m.Check()...)
			generational = generational || m.Scale != nil && m.ProjectedTo == 0
		}
	}
	c.Need(!generational || a.Year >= events.MinDate.Time().Year() && a.Year <= events.MaxDate.Time().Year(), "year",
		"a scale needs the calendar year in which the life has this age")
	return c.Faults
}
