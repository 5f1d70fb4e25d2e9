package life

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A mortality looks up one sex's rates of death, and caches the improvement factors that it
// has worked out.
type mortality struct {
	*events.Mortality
	improved map[int][]precise.Real // by age, then years after the base year
}

func newMortality(terms *events.Mortality) *mortality {
	return &mortality{terms, map[int][]precise.Real{}}
}

// A path is all that decides a life's rates of death at every age. Lives with the same path
// share their commutation columns.
type path struct {
	mortality          *mortality
	cohort, selectedAt int
}

const ultimate = -1

func (b *Basis) pathOf(l Life) path {
	p := path{mortality: b.male, selectedAt: ultimate}
	if l.Sex == events.Female {
		p.mortality = b.female
	}
	if p.mortality.Scale != nil && p.mortality.ProjectedTo == 0 {
		p.cohort = l.Cohort
	}
	if l.Selected && p.mortality.Table.Select != nil {
		p.selectedAt = l.SelectedAt
	}
	return p
}

// rate returns the chance of dying in the year from an age, if there is one:
//
//	q = the table's rate × Π (1 − scale), over the years after the base year
func (p path) rate(age int) (precise.Real, bool) {
	m := p.mortality
	table := &m.Table
	if m.Employee != nil && age < m.RetireeFrom {
		table = m.Employee
	}
	q := precise.Real{}
	found := false
	row := p.selectedAt - m.Setback - table.FirstSelectAge
	years := age - p.selectedAt
	if p.selectedAt != ultimate && row >= 0 && row < len(table.Select) {
		q, found = at(table.Select[row], years)
	}
	switch {
	case found:
	case table.Standard:
		q, found = standardRate(age - m.Setback)
	default:
		q, found = at(table.Rates, age-m.Setback-table.FirstAge)
	}
	if !found || m.Scale == nil || q.Cmp(precise.One) == 0 {
		return q, found
	}
	year := m.ProjectedTo
	if year == 0 {
		year = p.cohort + age
	}
	q = q.Mul(m.improvement(age-m.Setback, year))
	if q.Cmp(precise.One) > 0 {
		q = precise.One
	}
	return q, true
}

func at(rates []events.Decimal, index int) (precise.Real, bool) {
	if index < 0 || index >= len(rates) {
		return precise.Real{}, false
	}
	return precise.Of(rates[index]), true
}

func (m *mortality) improvement(age, year int) precise.Real {
	nearest := func(index, length int) int { return min(max(index, 0), length-1) }
	row := nearest(age-m.Scale.FirstAge, len(m.Scale.Rates))
	rates := m.Scale.Rates[row]
	products := m.improved[row]
	if products == nil {
		products = []precise.Real{precise.One}
	}
	for next := m.BaseYear + len(products); next <= year; next++ {
		kept := precise.One.Sub(precise.Of(rates[nearest(next-m.Scale.FirstYear, len(rates))]))
		products = append(products, products[len(products)-1].Mul(kept))
	}
	m.improved[row] = products
	return products[max(year-m.BaseYear, 0)]
}
