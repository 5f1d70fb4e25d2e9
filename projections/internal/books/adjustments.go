package books

import (
	"cmp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
	"github.com/fundledger/fundledger/projections/internal/pricing"
)

// An Adjustment is one year's change of pensions. A restatement stores them.
type Adjustment struct {
	Date     events.Date `json:"date"` // of its strike
	Measured events.Date `json:"measured"`
	PaidFrom events.Date `json:"paid_from"`
	// Applies is the day on which members' own floors and first years are taken into their units.
	Applies events.Date `json:"applies"`

	Indicated events.Decimal   `json:"indicated"`
	Advised   events.Decimal   `json:"advised"` // the same, after the limits, the threshold and the step
	Change    events.Decimal   `json:"change,omitzero"`
	Before    events.UnitValue `json:"before"`
	Value     events.UnitValue `json:"value,omitzero"` // not given while it waits to be declared

	Declaration events.Seq `json:"declaration,omitzero"`
}

// Awaited reports whether the adjustment has yet to be declared.
func (a *Adjustment) Awaited() bool { return !a.Value.Given() }

// changePlaces is how finely a change is recorded. The pension value is worked out before that rounding.
const changePlaces = 6

func asChange(ratio precise.Real) events.Decimal {
	change, _ := ratio.Sub(precise.One).Round(changePlaces, events.HalfUp) // of two values below 10^20
	return change
}

// worksFromPublished reports whether the adjustment starts from rounded values, as trustees do.
func (t *Terms) worksFromPublished() bool { return t.Carries() || t.LagYears != 0 || t.HighWater }

// measuringDay returns the day on which an anniversary of adjust_on is measured.
func (t *Terms) measuringDay(anniversary events.Date) events.Date {
	businessDays := events.Schedule{Strikes: events.BusinessDays, Holidays: t.holidays}
	for t.AdjustRoll == events.Preceding && !businessDays.StrikesOn(anniversary, t.yearStart) {
		anniversary--
	}
	return anniversary
}

// isMeasured reports whether a strike has reached the first measuring day after another.
func (p *Period) isMeasured(after events.Date) bool {
	return p.Terms.measuringDay(NextAnniversary(after, p.Terms.AdjustOn)) <= p.End
}

// roundChange applies the threshold, and then the step, to a ratio of new pension to old.
func (p *Period) roundChange(ratio precise.Real) precise.Real {
	t := p.Terms
	change := ratio.Sub(precise.One)
	if t.Threshold.Given() {
		if change.Abs().Cmp(precise.Of(t.Threshold)) < 0 {
			change = precise.Real{}
		}
		p.sheet.Step("c", "the same, or 0 if it is smaller than the threshold of "+t.Threshold.String(), "", change)
	}
	if t.Step.Given() {
		change = precise.Int(change.Quo(precise.Of(t.Step)).Whole(t.StepRounding)).Mul(precise.Of(t.Step))
		p.sheet.Step("c", "the same, rounded "+string(t.StepRounding)+" to a multiple of "+t.Step.String(), "", change)
	}
	return precise.One.Add(change)
}

// trackGain follows how far the assets are ahead of what the assumed return makes of their smoothed value.
func (p *Period) trackGain() {
	if p.Terms.RecognitionYears == 0 {
		return
	}
	smoothed := pricing.Account{Start: p.Cash.Start, Opening: p.Cash.Opening.Sub(p.Year.ahead), Flows: p.Cash.Flows}
	p.Year.ahead = precise.Of(p.Assets).Sub(smoothed.Grown(p.Terms.assumedGrowth, p.End))
}

// unrecognised returns what is left of some years' gains, latest last, when each is recognised in n equal parts.
func unrecognised(gains []precise.Real, n int) (left precise.Real) {
	for back := range min(n, len(gains)) {
		left = left.Add(gains[len(gains)-1-back].Mul(precise.Int(int64(n - 1 - back))).Quo(precise.Int(int64(n))))
	}
	return left
}

// recognise ends a year's gain, and returns the unit value on the assets that are recognised.
func (p *Period) recognise(value precise.Real) precise.Real {
	y := &p.Year
	years := p.Terms.RecognitionYears
	if years == 0 {
		return value
	}
	gain := y.ahead.Sub(unrecognised(y.gains, years))
	y.gains = append(slices.Clip(y.gains), gain)
	y.ahead = unrecognised(y.gains, years)
	p.sheet.Step("Gy", "the year's gain beyond the assumed return", "", gain)
	p.sheet.Step("N", "the gains that are not yet recognised", "", y.ahead)
	if p.Assets.Sign() <= 0 {
		return value
	}
	assets := precise.Of(p.Assets)
	recognised := value.Mul(assets.Sub(y.ahead)).Quo(assets)
	p.sheet.Step("Vr", "the unit value on the rest", p.sheet.Figure(value)+" × ("+p.sheet.Figure(assets)+" − N) / "+p.sheet.Figure(assets), recognised)
	return recognised
}

// takePast starts the yearly adjustment from where an earlier system had got to.
func (f *Fund) takePast(t *Terms) {
	exact := func(series events.Series) (figures []precise.Real) {
		for _, n := range series.Numbers() {
			figures = append(figures, precise.Of(n))
		}
		return figures
	}
	past := &t.Past
	y := &f.Year
	inForce := cmp.Or(events.UnitValue(past.PensionValue), t.InitialValue).Show(t.ValuePlaces)
	latest := cmp.Or(events.UnitValue(past.NextPensionValue), inForce).Show(t.ValuePlaces)
	f.pensionValues.Items = []PensionValue{{t.Start, inForce}}
	y.pension = precise.Of(cmp.Or(events.UnitValue(past.BeforeTopUp), latest))
	y.highest = precise.Max(precise.Of(latest), precise.Of(past.HighestValue))
	y.gains = exact(past.Gains)
	y.ahead = unrecognised(y.gains, t.RecognitionYears).Add(precise.Of(past.GainSince))
	if past.UnitValues != "" {
		y.values = exact(past.UnitValues)
		y.Opening = y.values[len(y.values)-1]
		y.Earned = f.ExactValue.Quo(y.Opening)
	}
	if past.ChangeSince.Given() {
		y.Earned = precise.One.Add(precise.Of(past.ChangeSince))
	}
	if past.Levels != "" {
		y.levels = exact(past.Levels)
	}
	if !past.NextPensionValue.Given() && !past.AdvisedChange.Given() {
		return
	}
	from := NextAnniversary(t.Start-1, t.PaidFrom)
	measured := t.AdjustOn.In(NextAnniversary(t.Start-1, t.AdjustOn).Time().Year() - 1)
	if past.AdvisedChange.Given() {
		f.Adjustments.Add(Adjustment{
			Date: measured, Measured: measured, PaidFrom: from, Applies: from,
			Indicated: past.AdvisedChange, Advised: past.AdvisedChange, Before: inForce,
		})
		return
	}
	change := asChange(precise.Of(latest).Quo(precise.Of(inForce)))
	f.pensionValues.Add(PensionValue{from, latest})
	f.Adjustments.Add(Adjustment{
		Date: measured, Measured: measured, PaidFrom: from, Applies: max(from, t.Start+1),
		Indicated: change, Advised: change, Change: change, Before: inForce, Value: latest,
	})
}
