package projections

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A year is where a fund that adjusts its pensions yearly has got to. Its unit
// value moves at every strike, and its pension value only at these adjustments.
type year struct {
	measured events.Date  // the last adjustment's date, or the day before these terms
	opening  precise.Real // V* then
	earned   precise.Real // the method's factors since, before any limit

	pension, highest precise.Real   // the pension value before any top-up, and the highest paid
	values, levels   []precise.Real // V* and the index at past adjustments, latest last
}

// A pensionValue is what a unit pays from a day. If not given, it pays the unit value.
type pensionValue struct {
	from  events.Date
	value events.UnitValue
}

// adopt starts, restarts or ends yearly adjustment for terms that are about to apply.
func (f *fund) adopt(t *terms) {
	was := f.terms
	switch {
	case t.Yearly() && (was == nil || !was.Yearly()):
		f.year = year{
			measured: f.closed,
			opening:  f.exactValue,
			earned:   precise.One,
			pension:  f.exactValue,
			highest:  f.exactValue,
			values:   []precise.Real{f.exactValue},
		}
		f.pensionValues.add(pensionValue{f.closed + 1, f.value})
	case t.Yearly() && t.Excess != was.Excess:
		f.year.opening = f.exactValue
		f.year.earned = precise.One
	case !t.Yearly() && was != nil && was.Yearly():
		f.pensionValues.add(pensionValue{from: f.closed + 1})
	}
	if t.DampingYears != 0 && (was == nil || was.DampingYears == 0) {
		f.year.levels = []precise.Real{precise.Of(f.index)}
	}
}

// pensionValueOn returns what a unit pays at the start of a day.
func (f *fund) pensionValueOn(day events.Date) events.UnitValue {
	for _, v := range slices.Backward(f.pensionValues.items) {
		if v.from <= day {
			if v.value.Given() {
				return v.value
			}
			break
		}
	}
	if closed := f.strikesFrom(day); len(closed) > 0 {
		return closed[0].valueBefore
	}
	return f.value
}

func after(day events.Date, yearly events.MonthDay) events.Date {
	if same := yearly.In(day.Time().Year()); same > day {
		return same
	}
	return yearly.In(day.Time().Year() + 1)
}

// checkAdjusted refuses to pay a day whose pension value has not been set.
func (f *fund) checkAdjusted(day events.Date) error {
	if !f.terms.Yearly() {
		return nil
	}
	measured := after(f.year.measured, f.terms.AdjustOn)
	if from := after(measured, f.terms.PaidFrom); day >= from {
		return refusal(events.NotAdjusted,
			"fund %s pays its pensions from %v at a value measured on %v; strike it on that day first", f.terms.ID, from, measured)
	}
	return nil
}

// limit keeps a change within the cap and floor of each year since the last adjustment.
// It also returns the formula, given that of the change.
func (p *period) limit(change precise.Real, formula string) (precise.Real, string) {
	highest := precise.One
	lowest := precise.One
	for measured, first := p.year.measured, true; first || after(measured, p.terms.AdjustOn) <= p.end; measured, first = after(measured, p.terms.AdjustOn), false {
		highest = highest.Mul(precise.One.Add(precise.Of(p.terms.Cap)))
		lowest = lowest.Mul(precise.One.Add(precise.Of(p.terms.Floor)))
	}
	if p.terms.Floor.Given() {
		change = precise.Max(change, lowest)
		formula = "max(" + formula + ", " + p.sheet.Figure(lowest) + ")"
	}
	if p.terms.Cap.Given() {
		change = precise.Min(change, highest)
		formula = "min(" + formula + ", " + p.sheet.Figure(highest) + ")"
	}
	return change, formula
}

// limitFactor returns the factor that a strike applies, given the method's. Where
// the sponsor takes the excess, the unit value itself stays within the limits all
// year, so that nobody can buy into a floor that is known to bite.
func (p *period) limitFactor(factor precise.Real) precise.Real {
	if !p.terms.Yearly() {
		return factor
	}
	before := p.year.earned
	p.year.earned = p.year.earned.Mul(factor)
	if p.terms.Excess == events.Carried || !p.terms.Cap.Given() && !p.terms.Floor.Given() {
		return factor
	}
	change, formula := p.limit(p.year.earned, p.sheet.Figure(before)+" × f")
	factor = p.year.opening.Mul(change).Quo(p.exactValue)
	p.sheet.Step("f", "the same within the limits: the year's first V* × the year's change / V*0",
		p.sheet.Figure(p.year.opening)+" × "+formula+" / V*0", factor)
	return factor
}

// adjust sets a new pension value at the first strike on or after adjust_on.
func (p *period) adjust() error {
	if !p.terms.Yearly() || p.end < after(p.year.measured, p.terms.AdjustOn) {
		return nil
	}
	y := &p.year
	target, err := p.target()
	if err != nil {
		return err
	}
	p.sheet.Step("P0", "last year's pension value, before any top-up", "", y.pension)
	change, formula := p.limit(target.Quo(y.pension), "T / P0")
	y.pension = y.pension.Mul(change)
	y.opening = p.exactValue
	y.earned = precise.One
	topUp := p.topUp()
	paid := y.pension.Add(topUp)
	formula = "P0 × " + formula
	if p.terms.TopUp {
		formula += " + S"
		p.sheet.Step("S", "the top-up from the stabilisation reserve", "", topUp)
	}
	p.sheet.Step("P*", "the pension value, unrounded", formula, paid)
	for after(y.measured, p.terms.AdjustOn) <= p.end {
		y.measured = after(y.measured, p.terms.AdjustOn)
	}
	value, err := p.round(paid)
	p.showRounded("P", "the pension value: P*", value)
	y.highest = precise.Max(y.highest, paid)
	p.pensionValues.add(pensionValue{after(y.measured, p.terms.PaidFrom), value})
	return err
}

// target returns the pension value before its limits:
//
//	smoothed   the mean of the last n yearly V*
//	damped     V* × the mean of the last n yearly index levels / today's (Myers)
//	topped up  last year's, times what the year earned; the rest stays in reserve
func (p *period) target() (precise.Real, error) {
	y := &p.year
	t := p.terms
	y.values = append(slices.Clip(y.values), p.exactValue)
	target := p.exactValue
	formula := "V*"
	switch {
	case t.SmoothingYears != 0:
		target, formula = p.meanOfLast(t.SmoothingYears, y.values)
	case t.DampingYears != 0 && !p.today.index.Given():
		return precise.Real{}, p.lacksIndex()
	case t.DampingYears != 0:
		level := precise.Of(p.today.index)
		y.levels = append(slices.Clip(y.levels), level)
		mean, ofLevels := p.meanOfLast(t.DampingYears, y.levels)
		target = p.exactValue.Mul(mean).Quo(level)
		formula = "V* × " + ofLevels + " / " + p.sheet.Figure(level)
	case t.TopUp:
		target = precise.Min(y.pension.Mul(y.earned), p.exactValue)
		formula = "min(" + p.sheet.Figure(y.pension) + " × " + p.sheet.Figure(y.earned) + ", V*)"
	}
	p.sheet.Step("T", "the pension value before its limits", formula, target)
	return target, nil
}

// meanOfLast repeats the first figure for the years before it.
func (p *period) meanOfLast(n int, figures []precise.Real) (mean precise.Real, formula string) {
	var terms []string
	for back := range n {
		figure := figures[max(len(figures)-1-back, 0)]
		mean = mean.Add(figure)
		terms = append(terms, p.sheet.Figure(figure))
	}
	return mean.Quo(precise.Int(int64(n))), fmt.Sprintf("(%s) / %d", strings.Join(terms, " + "), n)
}

// stabilisationReserve is the part of the liability that the limits have kept
// out of pensions. It is negative where they have paid ahead.
func (f *fund) stabilisationReserve() precise.Real {
	return f.liability.Mul(precise.One.Sub(f.year.pension.Mul(f.year.earned).Quo(f.exactValue)))
}

// topUp raises the pension value towards its highest, as far as the reserve can
// pay for a year.
func (p *period) topUp() precise.Real {
	gap := p.year.highest.Sub(p.year.pension)
	reserve := p.stabilisationReserve()
	if !p.terms.TopUp || gap.Sign() <= 0 || reserve.Sign() <= 0 {
		return precise.Real{}
	}
	var inPayment events.Units
	for m, units := range p.holdings {
		if p.account(member(m)).pension != nil || !p.hasPensions {
			inPayment = inPayment.Add(units)
		}
	}
	if inPayment.Sign() == 0 {
		return gap
	}
	return precise.Min(gap, reserve.Quo(precise.Of(inPayment).Mul(precise.Int(int64(p.terms.PaymentsPerYear)))))
}
