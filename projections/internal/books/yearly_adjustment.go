package books

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/membership"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/sharedlist"
)

// A Year is where a fund that adjusts its pensions yearly has got to. Its unit
// value moves at every strike, and its pension value only at these adjustments.
type Year struct {
	Measured events.Date  // the last adjustment's date, or the day before these terms
	Opening  precise.Real // V* then
	Earned   precise.Real // the method's factors since, before any limit

	pension, highest precise.Real   // the pension value before any top-up, and the highest paid
	values, levels   []precise.Real // V* and the index at past adjustments, latest last

	gains []precise.Real // beyond the assumed return, in past years
	ahead precise.Real   // the assets, less what the assumed return has made of their smoothed value
}

// A PensionValue is what a unit pays from a day. If not given, it pays the unit value.
type PensionValue struct {
	From  events.Date      `json:"from"`
	Value events.UnitValue `json:"value,omitzero"`
}

// adoptYearlyTerms starts, restarts or ends yearly adjustment for terms that are about to apply.
func (f *Fund) adoptYearlyTerms(t *Terms) {
	was := f.Terms
	begins := f.Closed < t.Start && !f.underRules1()
	if begins { // any earlier terms never held
		was = nil
		f.pensionValues = sharedlist.List[PensionValue]{}
		f.Adjustments = sharedlist.List[Adjustment]{}
	}
	switch {
	case t.Yearly() && (was == nil || !was.Yearly()):
		f.Year = Year{
			Measured: f.Closed,
			Opening:  f.ExactValue,
			Earned:   precise.One,
			pension:  f.ExactValue,
			highest:  f.ExactValue,
			values:   []precise.Real{f.ExactValue},
		}
		f.pensionValues.Add(PensionValue{f.Closed + 1, f.Value})
	case t.Yearly() && t.Excess != was.Excess:
		f.Year.Opening = f.ExactValue
		f.Year.Earned = precise.One
	case !t.Yearly() && was != nil && was.Yearly():
		f.pensionValues.Add(PensionValue{From: f.Closed + 1})
	}
	if t.Yearly() && was != nil && t.AdjustOn != was.AdjustOn && !f.underRules1() {
		f.Year.Measured = f.Closed // the new day counts only from the amendment
	}
	if t.DampingYears != 0 && (was == nil || was.DampingYears == 0) {
		f.Year.levels = []precise.Real{precise.Of(f.Index)}
	}
	if was != nil && t.RecognitionYears != was.RecognitionYears { // what waited is recognised over the new number of years
		f.Year.ahead = f.Year.ahead.Sub(unrecognised(f.Year.gains, was.RecognitionYears)).Add(unrecognised(f.Year.gains, t.RecognitionYears))
	}
	if begins && t.Past != (events.Past{}) {
		f.takePast(t)
	}
}

// PensionValueOn returns what a unit pays at the start of a day.
func (f *Fund) PensionValueOn(day events.Date) events.UnitValue {
	for _, v := range slices.Backward(f.pensionValues.Items) {
		if v.From <= day {
			if v.Value.Given() {
				return v.Value
			}
			break
		}
	}
	if closed := f.StrikesFrom(day); len(closed) > 0 {
		return closed[0].ValueBefore
	}
	return f.Value
}

// NextAnniversary returns the first date after a day that falls on a day of the year.
func NextAnniversary(day events.Date, yearly events.MonthDay) events.Date {
	if same := yearly.In(day.Time().Year()); same > day {
		return same
	}
	return yearly.In(day.Time().Year() + 1)
}

// CheckAdjusted refuses to pay a day whose pension value has not been set.
func (f *Fund) CheckAdjusted(day events.Date) error {
	for i := range f.Adjustments.Items {
		if a := &f.Adjustments.Items[i]; a.Awaited() && day >= a.PaidFrom {
			return refusef(events.NotAdjusted,
				"fund %s pays its pensions from %v at a change that has not been declared; post a declaration, dated %v or later", f.Terms.ID, a.PaidFrom, a.Date)
		}
	}
	if !f.Terms.Yearly() {
		return nil
	}
	measured := NextAnniversary(f.Year.Measured, f.Terms.AdjustOn)
	if from := NextAnniversary(measured, f.Terms.PaidFrom); day >= from {
		return refusef(events.NotAdjusted,
			"fund %s pays its pensions from %v at a value measured on %v; strike it on that day first", f.Terms.ID, from, f.Terms.measuringDay(measured))
	}
	return nil
}

// limit keeps a change within the cap and floor of each year since the last adjustment.
// It also returns the formula, given that of the change.
func (p *Period) limit(change precise.Real, formula string) (precise.Real, string) {
	years := 0
	for day := p.Year.Measured; p.isMeasured(day); day = NextAnniversary(day, p.Terms.AdjustOn) {
		years++
	}
	highest := precise.One
	lowest := precise.One
	for range max(years, 1) {
		highest = highest.Mul(precise.One.Add(precise.Of(p.Terms.Cap)))
		lowest = lowest.Mul(precise.One.Add(precise.Of(p.Terms.Floor)))
	}
	if p.Terms.Floor.Given() {
		change = precise.Max(change, lowest)
		formula = "max(" + formula + ", " + p.sheet.Figure(lowest) + ")"
	}
	if p.Terms.Cap.Given() {
		change = precise.Min(change, highest)
		formula = "min(" + formula + ", " + p.sheet.Figure(highest) + ")"
	}
	return change, formula
}

// limitFactor returns the factor that a strike applies, given the method's. Where
// the sponsor takes the excess, the unit value itself stays within the limits all
// year, so that nobody can buy into a floor that is known to bite.
func (p *Period) limitFactor(factor precise.Real) precise.Real {
	if !p.Terms.Yearly() {
		return factor
	}
	before := p.Year.Earned
	p.Year.Earned = p.Year.Earned.Mul(factor)
	if p.Terms.Excess == events.Carried || !p.Terms.Cap.Given() && !p.Terms.Floor.Given() {
		return factor
	}
	change, formula := p.limit(p.Year.Earned, p.sheet.Figure(before)+" × f")
	factor = p.Year.Opening.Mul(change).Quo(p.ExactValue)
	p.sheet.Step("f", "the same within the limits: the year's first V* × the year's change / V*0",
		p.sheet.Figure(p.Year.Opening)+" × "+formula+" / V*0", factor)
	return factor
}

// adjust sets a new pension value at the first strike on or after the measuring day.
func (p *Period) adjust() error {
	if !p.Terms.Yearly() {
		return nil
	}
	y := &p.Year
	p.trackGain()
	if !p.isMeasured(y.Measured) {
		return nil
	}
	target, err := p.target()
	if err != nil {
		return err
	}
	made := Adjustment{Date: p.End, Before: p.pensionValues.Items[len(p.pensionValues.Items)-1].Value}
	var paid precise.Real
	if p.Terms.worksFromPublished() {
		paid = p.changeInSteps(target, &made)
	} else {
		paid = p.changeWithinLimits(target, &made)
	}
	for p.isMeasured(y.Measured) {
		y.Measured = NextAnniversary(y.Measured, p.Terms.AdjustOn)
	}
	made.Measured = y.Measured
	made.PaidFrom = NextAnniversary(y.Measured, p.Terms.PaidFrom)
	made.Applies = max(made.PaidFrom, p.End+1)
	if p.Terms.Declared {
		p.Adjustments.Add(made)
		p.Notify(Waiting, &Entry{Member: membership.None}, "a change of %v is indicated, and pensions from %v wait for a declaration", made.Advised, made.PaidFrom)
		return nil
	}
	return p.putInForce(paid, &made)
}

// changeWithinLimits returns the new pension value, from the unrounded one.
func (p *Period) changeWithinLimits(target precise.Real, made *Adjustment) precise.Real {
	y := &p.Year
	p.sheet.Step("P0", "last year's pension value, before any top-up", "", y.pension)
	change, formula := p.limit(target.Quo(y.pension), "T / P0")
	y.pension = y.pension.Mul(change)
	y.Opening = p.ExactValue
	y.Earned = precise.One
	topUp := p.topUp()
	paid := y.pension.Add(topUp)
	formula = "P0 × " + formula
	if p.Terms.TopUp {
		formula += " + S"
		p.sheet.Step("S", "the top-up from the stabilisation reserve", "", topUp)
	}
	p.sheet.Step("P*", "the pension value, unrounded", formula, paid)
	made.Indicated = asChange(target.Quo(precise.Of(made.Before)))
	made.Advised = asChange(paid.Quo(precise.Of(made.Before)))
	return paid
}

// changeInSteps returns the new pension value, from the published one.
func (p *Period) changeInSteps(target precise.Real, made *Adjustment) precise.Real {
	before := precise.Of(made.Before)
	indicated := target.Quo(before)
	p.sheet.Step("P0", "the pension value in force", "", before)
	p.sheet.Step("i", "the indicated change", "T / P0 − 1", indicated.Sub(precise.One))
	ratio, formula := p.limit(indicated, "1 + i")
	p.sheet.Step("c", "the change, within any cap and floor", formula+" − 1", ratio.Sub(precise.One))
	ratio = p.roundChange(ratio)
	made.Indicated = asChange(indicated)
	made.Advised = asChange(ratio)
	p.Year.Opening = p.ExactValue
	p.Year.Earned = precise.One
	if !p.Terms.Declared {
		p.sheet.Step("P*", "the pension value, unrounded", "P0 × (1 + c)", before.Mul(ratio))
	}
	return before.Mul(ratio)
}

func (p *Period) putInForce(paid precise.Real, made *Adjustment) error {
	y := &p.Year
	value, err := p.round(paid)
	if err != nil {
		return err
	}
	p.showRounded("P", "the pension value: P*", value)
	if p.Terms.worksFromPublished() {
		y.pension = precise.Of(value)
	}
	y.highest = precise.Max(y.highest, paid)
	made.Change = made.Advised
	made.Value = value
	p.Adjustments.Add(*made)
	p.pensionValues.Add(PensionValue{made.PaidFrom, value})
	if made.PaidFrom <= p.End && !p.underRules1() { // it was struck late, and a member may have died since
		p.followChangedValues()
	}
	if err := p.adjustMembers(); err != nil {
		return err
	}
	if p.Carried.Sign() != 0 {
		p.ExactValue = p.ExactValue.Mul(p.returnCarried(p.Liability))
		p.sheet.Step("V*", "the unit value that the next strike goes on from, once the pool has paid for members' floors and first years", "", p.ExactValue)
	}
	return nil
}

// target returns the pension value before its limits:
//
//	smoothed   the mean of the last n yearly V*
//	damped     V* × the mean of the last n yearly index levels / today's (Myers)
//	topped up  last year's, times what the year earned; the rest stays in reserve
func (p *Period) target() (precise.Real, error) {
	y := &p.Year
	t := p.Terms
	target := p.ExactValue
	formula := "V*"
	if t.worksFromPublished() {
		target = p.recognise(precise.Of(p.Value))
	}
	y.values = append(slices.Clip(y.values), target)
	lagged := y.values[:max(len(y.values)-t.LagYears, 1)]
	if t.worksFromPublished() {
		target = lagged[len(lagged)-1]
		formula = p.sheet.Figure(target)
	}
	switch {
	case t.SmoothingYears != 0:
		target, formula = p.meanOfLast(t.SmoothingYears, lagged)
	case t.DampingYears != 0 && !p.Today.Index.Given():
		return precise.Real{}, p.lacksIndex()
	case t.DampingYears != 0:
		level := precise.Of(p.Today.Index)
		y.levels = append(slices.Clip(y.levels), level)
		mean, ofLevels := p.meanOfLast(t.DampingYears, y.levels)
		target = p.ExactValue.Mul(mean).Quo(level)
		formula = "V* × " + ofLevels + " / " + p.sheet.Figure(level)
	case t.TopUp:
		target = precise.Min(y.pension.Mul(y.Earned), p.ExactValue)
		formula = "min(" + p.sheet.Figure(y.pension) + " × " + p.sheet.Figure(y.Earned) + ", V*)"
	}
	meaning := "the pension value before its limits"
	if t.LagYears != 0 {
		meaning += fmt.Sprintf(", from the unit value of %d adjustments earlier", t.LagYears)
	}
	p.sheet.Step("T", meaning, formula, target)
	return target, nil
}

// meanOfLast repeats the first figure for the years before it.
func (p *Period) meanOfLast(n int, figures []precise.Real) (mean precise.Real, formula string) {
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
func (f *Fund) stabilisationReserve() precise.Real {
	return f.Liability.Mul(precise.One.Sub(f.Year.pension.Mul(f.Year.Earned).Quo(f.ExactValue)))
}

// topUp raises the pension value towards its highest, as far as the reserve can
// pay for a year.
func (p *Period) topUp() precise.Real {
	gap := p.Year.highest.Sub(p.Year.pension)
	reserve := p.stabilisationReserve()
	if !p.Terms.TopUp || gap.Sign() <= 0 || reserve.Sign() <= 0 {
		return precise.Real{}
	}
	var inPayment events.Units
	for m, units := range p.Holdings {
		if p.Account(membership.Index(m)).Pension != nil || !p.HasPensions {
			inPayment = inPayment.Add(units)
		}
	}
	if inPayment.Sign() == 0 {
		return gap
	}
	return precise.Min(gap, reserve.Quo(precise.Of(inPayment).Mul(precise.Int(int64(p.Terms.PaymentsPerYear)))))
}
