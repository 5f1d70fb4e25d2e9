package events

import (
	"fmt"
	"slices"
)

// Retirement holds a plan's own rules for starting a pension. A factor that they do not give comes from the basis.
type Retirement struct {
	EarliestAge  int     `json:"earliest_age,omitzero"`
	Early        Factors `json:"early,omitzero"` // by age
	Late         Factors `json:"late,omitzero"`  // by age
	LatePerMonth Decimal `json:"late_per_month,omitzero"`
	Forms        Factors `json:"forms,omitzero"`    // by form, and perhaps by one age or both
	Purchase     Factors `json:"purchase,omitzero"` // the yearly pension that 1 buys, by form and age

	// SpousePension is the share of the pension that a beneficiary gets for life, on a death before retirement.
	SpousePension Decimal `json:"spouse_pension,omitzero"`
	// SpouseReduced works that out as if the member had retired on a joint pension, as early as allowed.
	SpouseReduced bool `json:"spouse_pension_reduced,omitzero"`
}

// maxFactors keeps a terms event within one stream message.
const maxFactors = 10_000

func (c *termsCheck) retirement(p *Plan, f *Fund) {
	r := &f.Retirement
	if !c.optional("retirement", *r != Retirement{}, f.Method != Accumulation && p.Basis != nil, "a benefit fund in a plan with a [basis]") {
		return
	}
	c.Need(r.EarliestAge >= 0 && r.EarliestAge <= f.RetirementAge, "retirement.earliest_age", "use an age up to retirement_age, which is %d", f.RetirementAge)
	c.factors("retirement.early", r.Early, func(cell Factor) string {
		switch {
		case cell.Form != "" || cell.BeneficiaryAge != 0 || cell.Age == 0 || cell.Age > f.RetirementAge:
			return fmt.Sprintf("give a factor for each of some ages up to retirement_age, which is %d", f.RetirementAge)
		case cell.Factor.Cmp(one) > 0 || cell.Age == f.RetirementAge && cell.Factor.Cmp(one) != 0:
			return `use at most 1, and exactly 1 at retirement_age; write seventy percent as 0.7 or "70%"`
		default:
			return ""
		}
	})
	if early := r.Early.Cells(); early != nil && r.EarliestAge != 0 {
		c.Need(early[0].Age <= r.EarliestAge, "retirement.early", "starts at age %d, and earliest_age is %d; give a factor for that age, or raise it", early[0].Age, r.EarliestAge)
	}
	c.factors("retirement.late", r.Late, func(cell Factor) string {
		if cell.Form != "" || cell.BeneficiaryAge != 0 || cell.Age < f.RetirementAge || cell.Factor.Cmp(one) < 0 {
			return fmt.Sprintf("give a factor of at least 1 for each of some ages from retirement_age, which is %d", f.RetirementAge)
		}
		return ""
	})
	c.rate("retirement.late_per_month", r.LatePerMonth)
	c.Need(r.Late == "" || !r.LatePerMonth.given, "retirement.late_per_month", "cannot go with late; remove one")
	c.factors("retirement.forms", r.Forms, func(cell Factor) string {
		if cell.Form == "" || cell.Form == Deferred || cell.Factor.Cmp(one.Add(one)) >= 0 {
			return `name the form, and give its share of the life pension, as in "joint-50" = "0.9"`
		}
		return ""
	})
	c.factors("retirement.purchase", r.Purchase, func(cell Factor) string {
		if cell.Form == "" || cell.Age == 0 || cell.Factor.Cmp(one) >= 0 {
			return `give, by age, the yearly pension as a share of the price, as in 65 = "6.5%"`
		}
		return ""
	})
	c.Need(isShare(r.SpousePension), "retirement.spouse_pension", `use 0 to 1; write half as 0.5 or "50%%"`)
	c.optional("retirement.spouse_pension_reduced", r.SpouseReduced, r.SpousePension.Sign() > 0, "a fund with spouse_pension")
}

// factors checks a table, given what is wrong with a cell of this kind of table, if anything.
func (c *termsCheck) factors(key string, table Factors, problemOf func(Factor) string) {
	cells := table.Cells()
	c.Need(NewFactors(cells...) == table && len(cells) <= maxFactors, key, "give up to %d factors", maxFactors)
	for i, cell := range cells {
		problem := problemOf(cell)
		form, _ := ParseForm(string(cell.Form))
		switch {
		case form != cell.Form, form == Shared:
			problem = errForm.Error()
		case cell.Factor.Sign() <= 0 || cell.Age < 0 || cell.BeneficiaryAge < 0 || max(cell.Age, cell.BeneficiaryAge) > MaxAge:
			problem = fmt.Sprintf("use a factor above 0, at ages up to %d", MaxAge)
		case i > 0 && cell.compare(cells[i-1]) == 0:
			problem = "it is there twice; remove one"
		case i > 0 && cell.Form == cells[i-1].Form && (cell.Age == 0) != (cells[i-1].Age == 0), cell.Age == 0 && cell.BeneficiaryAge != 0:
			problem = "give a form one factor, or one for each age, or one for each pair of ages"
		}
		if problem != "" {
			c.Need(false, key, "%v, for %s: %s", cell.Factor, cell.place(), problem)
			return
		}
	}
}

func (f Factor) place() string {
	parts := slices.DeleteFunc([]string{string(f.Form), fmt.Sprint("age ", f.Age)}, func(part string) bool { return part == "" || part == "age 0" })
	if len(parts) == 2 {
		return parts[0] + " at " + parts[1]
	}
	return append(parts, "no form or age")[0]
}
