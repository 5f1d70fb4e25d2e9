package events

import (
	"slices"
	"strconv"
)

// ContributionTerms say who pays contributions and when, and how much may go in and must come
// out each year. They decide nothing on replay, so they can be amended on any day.
type ContributionTerms struct {
	Employers     []EmployerTerms      `json:"employers,omitzero"` // in order of id
	Late          LateContributions    `json:"late,omitzero"`
	Limits        []YearlyLimits       `json:"limits,omitzero"` // in order of year
	Distributions MinimumDistributions `json:"minimum_distributions,omitzero"`
}

// An EmployerID names an employer of the plan's members.
type EmployerID string

// EmployerTerms say how often an employer's contributions are due.
type EmployerTerms struct {
	ID              EmployerID `json:"id"`
	PayrollsPerYear int        `json:"payrolls_per_year"`
	FirstPayDay     Date       `json:"first_pay_day,omitzero"` // any one, of a weekly or fortnightly payroll
}

// LateContributions say which late contributions are owed no lost earnings.
type LateContributions struct {
	GraceDays int   `json:"grace_days,omitzero"`
	Minimum   Money `json:"minimum,omitzero"` // a member's total for one day that is less than this
}

// YearlyLimits are the most that may be paid in for one member in a calendar year. One that is not given does not apply.
type YearlyLimits struct {
	Year          int   `json:"year"`
	Deferrals     Money `json:"deferrals,omitzero"`
	CatchUp       Money `json:"catch_up,omitzero"` // more deferrals, from the year of reaching 50
	CatchUp60To63 Money `json:"catch_up_60_to_63,omitzero"`
	Additions     Money `json:"additions,omitzero"`
	// RothCatchUpPay is the pay, in the year before, above which a catch-up must be Roth.
	RothCatchUpPay Money `json:"roth_catch_up_pay,omitzero"`
}

// MinimumDistributions replace the built-in rules on what older members must draw each year.
type MinimumDistributions struct {
	StartAge     int     `json:"start_age,omitzero"`
	WhileWorking bool    `json:"while_working,omitzero"`
	Divisors     Factors `json:"divisors,omitzero"` // by age
}

// Employer returns the terms of an employer, or nil. The receiver may be nil.
func (t *ContributionTerms) Employer(id EmployerID) *EmployerTerms {
	if t == nil {
		return nil
	}
	at := slices.IndexFunc(t.Employers, func(e EmployerTerms) bool { return e.ID == id })
	if at < 0 {
		return nil
	}
	return &t.Employers[at]
}

// maxEmployers keeps a terms event within one stream message.
const maxEmployers = 5000

func (c *termsCheck) contributions(t *ContributionTerms) {
	c.Section = "employers"
	c.Need(len(t.Employers) <= maxEmployers, "", "a plan names at most %d employers", maxEmployers)
	for i, e := range t.Employers {
		c.Section = "employers." + string(e.ID)
		c.Need(e.ID != "" && idProblem(string(e.ID)) == "", "", "name the employer with up to 128 visible characters")
		c.Need(i == 0 || t.Employers[i-1].ID < e.ID, "", "list each employer once, in order of id")
		c.Need(slices.Contains([]int{1, 2, 4, 12, 24, 26, 52}, e.PayrollsPerYear), "payrolls_per_year", "use 1, 2, 4, 12, 24, 26 or 52")
		if c.goesWith("first_pay_day", e.FirstPayDay != 0, "payrolls_per_year = 26 or 52", e.PayrollsPerYear > 24) {
			c.Need(e.FirstPayDay >= MinDate && e.FirstPayDay <= MaxDate, "first_pay_day", "give a date, as in 2024-01-05")
		}
	}
	c.Section = "late_contributions"
	c.Need(t.Late.GraceDays >= 0 && t.Late.GraceDays <= 366, "grace_days", "use 0 to 366")
	c.money("minimum", t.Late.Minimum)
	for i, l := range t.Limits {
		c.Section = "limits." + strconv.Itoa(l.Year)
		c.Need(l.Year >= MinDate.Time().Year() && l.Year <= MaxDate.Time().Year(), "", "name the section after a year, as in [limits.2027]")
		c.Need(i == 0 || t.Limits[i-1].Year < l.Year, "", "list each year once, in order")
		c.money("deferrals", l.Deferrals)
		c.money("catch_up", l.CatchUp)
		c.money("catch_up_60_to_63", l.CatchUp60To63)
		c.money("additions", l.Additions)
		c.money("roth_catch_up_pay", l.RothCatchUpPay)
	}
	c.Section = "minimum_distributions"
	c.Need(t.Distributions.StartAge >= 0 && t.Distributions.StartAge <= 100, "start_age", "use an age up to 100")
	c.factors("divisors", t.Distributions.Divisors, func(cell Factor) string {
		if cell.Form != "" || cell.Age == 0 || cell.BeneficiaryAge != 0 || cell.Factor.Cmp(one) < 0 {
			return `give a divisor of at least 1 for each age, as in 73 = "26.5"`
		}
		return ""
	})
}

func (c *termsCheck) money(key string, amount Money) {
	c.Need(amount.Sign() >= 0 && amount.postable(), key, "use an amount of zero or more")
}
