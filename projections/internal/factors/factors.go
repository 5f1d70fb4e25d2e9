// Package factors looks up a plan's own printed factors, by form and by age. It holds no state.
// Start with [Table.At].
package factors

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/life"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A Table holds each form's cells, in order of age.
type Table map[events.Form][]events.Factor

// New returns the table of some factors.
func New(given events.Factors) Table {
	table := Table{}
	for _, cell := range given.Cells() {
		table[cell.Form] = append(table[cell.Form], cell)
	}
	return table
}

// At returns a form's factor at an age, if the table gives one. Between two ages it takes a
// straight line. A table by both ages is read at their whole years.
func (t Table) At(form events.Form, age, beneficiaryAge life.Time) (factor precise.Real, given bool) {
	cells := t[form]
	for i, cell := range cells {
		at := life.Time(cell.Age) * life.Year
		switch {
		case cell.BeneficiaryAge != 0:
			if age/life.Year == life.Time(cell.Age) && beneficiaryAge/life.Year == life.Time(cell.BeneficiaryAge) {
				return precise.Of(cell.Factor), true
			}
		case cell.Age == 0, age == at, i == len(cells)-1 && age/life.Year == life.Time(cell.Age):
			return precise.Of(cell.Factor), true
		case age < at && i > 0:
			return between(cells[i-1], cell, age), true
		case age < at:
			return factor, false
		}
	}
	return factor, false
}

func between(lower, upper events.Factor, age life.Time) precise.Real {
	past := precise.Int(int64(age - life.Time(lower.Age)*life.Year))
	span := precise.Int(int64(upper.Age-lower.Age) * int64(life.Year))
	return precise.Of(lower.Factor).Add(precise.Of(upper.Factor.Sub(lower.Factor)).Mul(past).Quo(span))
}
