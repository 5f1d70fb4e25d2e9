package events

// A Basis is the mortality on which a plan values its pensions. It has either
// Unisex, or Male and Female. A plan shares it, so it must not be changed.
type Basis struct {
	Unisex *Mortality `json:"unisex,omitzero"`
	Male   *Mortality `json:"male,omitzero"`
	Female *Mortality `json:"female,omitzero"`
}

// A Mortality gives one sex its yearly chance of dying, at each age and in each
// calendar year.
type Mortality struct {
	Table   Table `json:"table"`
	Setback int   `json:"setback,omitzero"` // years taken off an age to read any table

	// Employee, if there is one, serves at ages below RetireeFrom.
	Employee    *Table `json:"employee,omitzero"`
	RetireeFrom int    `json:"retiree_from,omitzero"`

	// Scale, if there is one, improves the rates in each year after BaseYear.
	// With ProjectedTo, every year has the rates of that one.
	Scale       *Scale `json:"scale,omitzero"`
	BaseYear    int    `json:"base_year,omitzero"`
	ProjectedTo int    `json:"projected_to,omitzero"`
}

// A Table holds yearly rates of death. Standard stands for the Standard
// Ultimate Life Table, which has a formula in place of rates.
type Table struct {
	Name     string    `json:"name"`
	Standard bool      `json:"standard,omitzero"`
	FirstAge int       `json:"first_age,omitzero"`
	Rates    []Decimal `json:"rates,omitzero"` // by age

	// Select holds the rates of the first years after selection, by the age then.
	FirstSelectAge int         `json:"first_select_age,omitzero"`
	Select         [][]Decimal `json:"select,omitzero"`
}

// A Scale holds the share by which mortality falls in a year, by age and then
// calendar year. Beyond its edges the nearest age and year repeat, so a
// one-way scale has a single year.
type Scale struct {
	Name      string      `json:"name"`
	FirstAge  int         `json:"first_age,omitzero"`
	FirstYear int         `json:"first_year,omitzero"`
	Rates     [][]Decimal `json:"rates"`
}

// MaxAge is the last age that a table may have.
const MaxAge = 150

// maxRates keeps a terms event within one stream message.
const maxRates = 30_000

// Check returns what is wrong with the mortality. Each fault's field is its key
// in a plan file, such as "base_year".
func (m *Mortality) Check() []Fault {
	c := newTermsCheck()
	c.mortality(m)
	return c.Faults
}

// EndsEarly reports whether the table stops while many are still alive, as one for
// employees does: its last rate is below 0.3. That matters because nobody is taken to live
// a whole year past a table's last age.
func (t *Table) EndsEarly() bool {
	return len(t.Rates) > 0 && t.Rates[len(t.Rates)-1].Cmp(Decimal{low: 3 * pow10[MaxPlaces-1]}) < 0
}

func (c *termsCheck) basis(b *Basis) {
	c.Section = "basis"
	c.Need((b.Unisex == nil) == (b.Male != nil) && (b.Male == nil) == (b.Female == nil), "",
		"give one table for both sexes, or one for each")
	rates := 0
	for i, m := range [...]*Mortality{b.Unisex, b.Male, b.Female} {
		if m == nil {
			continue
		}
		c.Section = [...]string{"basis", "basis.male", "basis.female"}[i]
		rates += c.mortality(m)
		c.Need(!m.Table.EndsEarly(), "table",
			"stops at age %d with many still alive; give it as employee_table, beside a table that runs to the end of life",
			m.Table.FirstAge+len(m.Table.Rates)-1)
	}
	c.Section = "basis"
	c.Need(rates <= maxRates, "", "its tables and scales have %d rates; the limit is %d", rates, maxRates)
}

func (c *termsCheck) mortality(m *Mortality) (rates int) {
	rates = c.table("table", &m.Table)
	c.Need(m.Setback >= -50 && m.Setback <= 50, "setback", "use -50 to 50 years")
	if c.goesWith("retiree_from", m.RetireeFrom != 0, "employee_table", m.Employee != nil) {
		rates += c.table("employee_table", m.Employee)
		first := max(m.Employee.FirstAge+1, m.Table.FirstAge) + m.Setback
		last := m.Employee.FirstAge + len(m.Employee.Rates) + m.Setback
		c.Need(m.RetireeFrom >= first && m.RetireeFrom <= last, "retiree_from",
			"the two tables meet only at ages %d to %d; use one of those", first, last)
	}
	c.Need(m.ProjectedTo == 0 || m.Scale != nil && m.ProjectedTo >= m.BaseYear && m.ProjectedTo <= MaxDate.Time().Year(),
		"projected_to", "use a year from base_year to 2200, with a scale")
	if !c.goesWith("base_year", m.BaseYear != 0, "scale", m.Scale != nil) {
		return rates
	}
	c.Need(m.BaseYear >= MinDate.Time().Year() && m.BaseYear <= MaxDate.Time().Year(), "base_year",
		"use the year that the table's rates are for")
	sound := len(m.Scale.Rates) > 0 && m.Scale.FirstAge >= 0 && m.Scale.FirstAge <= MaxAge && textProblem(m.Scale.Name, MaxMemoBytes) == ""
	for _, years := range m.Scale.Rates {
		rates += len(years)
		sound = sound && len(years) > 0
		for _, rate := range years {
			sound = sound && rate.Abs().Cmp(one) < 0
		}
	}
	c.Need(sound, "scale", "needs a rate between -1 and 1 for each age and year")
	return rates
}

func (c *termsCheck) table(key string, t *Table) (rates int) {
	c.Need(t.Standard == (len(t.Rates) == 0) && textProblem(t.Name, MaxMemoBytes) == "", key, `missing; name a table's file, or "sult"`)
	sound := t.FirstAge >= 0 && t.FirstAge <= MaxAge+1-len(t.Rates) && t.FirstSelectAge >= 0 && t.FirstSelectAge <= MaxAge+1-len(t.Select)
	for _, row := range append([][]Decimal{t.Rates}, t.Select...) {
		rates += len(row)
		for _, rate := range row {
			sound = sound && isShare(rate)
		}
	}
	c.Need(sound, key, "needs rates from 0 to 1, at ages from 0 to %d", MaxAge)
	return rates
}
