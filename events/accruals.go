package events

import (
	"cmp"
	"slices"
)

// Accruing holds the formulas by which members earn pension from hours or from what is paid in for them.
type Accruing struct {
	AccrualPerHour         Decimal `json:"accrual_per_hour,omitzero"`         // of pension at each payment
	AccrualOfContributions Decimal `json:"accrual_of_contributions,omitzero"` // the same, as a share of them

	// AccrualChanges are the later rates of whichever formula the fund has.
	AccrualChanges DatedRates `json:"accrual_changes,omitzero"`
	// Surcharges come off an hour's contribution in turn, before it earns pension.
	Surcharges [maxSurcharges]Surcharge `json:"surcharges,omitzero"`
}

const maxSurcharges = 4

// A Surcharge is a share of what the ones before it have left.
type Surcharge struct {
	Name        string     `json:"name,omitzero"`
	Rates       DatedRates `json:"rates,omitzero"` // it is nothing before the first
	MostPerHour Decimal    `json:"most_per_hour,omitzero"`
}

// AccrualFormula returns the first rate of the fund's formula, which is not given if it has none.
func (d *Design) AccrualFormula() Decimal {
	return cmp.Or(d.AccrualRate, Decimal(d.AccrualAmount), d.AccrualPerHour, d.AccrualOfContributions)
}

// CountsHours reports whether the fund's formula needs the hours behind an accrual.
func (a *Accruing) CountsHours() bool { return a.AccrualPerHour.given || a.Surcharges[0].Rates != "" }

func (c *termsCheck) accruing(f *Fund) {
	benefit := f.Method != Accumulation
	const alone = "a benefit fund with no other accrual_ key"
	older := f.AccrualRate.given || f.AccrualAmount.given
	isRate := func(rate Decimal) bool { return rate.Sign() >= 0 && rate.Cmp(one) < 0 }
	isAmount := func(amount Decimal) bool { return amount.Sign() >= 0 && amount.postable() }
	if c.optional("accrual_per_hour", f.AccrualPerHour.given, benefit && !older, alone) {
		c.Need(isAmount(f.AccrualPerHour), "accrual_per_hour", "use the pension that one hour earns, at each payment")
	}
	if c.optional("accrual_of_contributions", f.AccrualOfContributions.given, benefit && !older && !f.AccrualPerHour.given, alone) {
		c.rate("accrual_of_contributions", f.AccrualOfContributions)
	}
	key, sound := "accrual_rate", isRate
	switch {
	case f.AccrualAmount.given:
		key, sound = "accrual_amount", isAmount
	case f.AccrualPerHour.given:
		key, sound = "accrual_per_hour", isAmount
	case f.AccrualOfContributions.given:
		key = "accrual_of_contributions"
	}
	c.Need(f.AccrualChanges == "" || f.AccrualFormula().given && f.AccrualChanges.holds(sound), key, "has a dated rate that is out of range; write two percent as 0.02 or \"2%%\"")
	for _, s := range slices.DeleteFunc(slices.Clone(f.Surcharges[:]), func(s Surcharge) bool { return s == Surcharge{} }) {
		key := "surcharges." + s.Name
		c.optional(key, true, f.AccrualOfContributions.given, "a fund with accrual_of_contributions")
		c.Need(s.Rates != "" && s.Rates.holds(isRate), key+".rate", `use a rate from 0 to below 1, such as "26%%"`)
		c.Need(isAmount(s.MostPerHour), key+".most_per_hour", "use an amount of zero or more")
	}
}
