package events

// Adjusting holds the terms by which real plans turn a unit value into a yearly change of
// pensions. docs/concepts/yearly-adjustment.md explains them.
type Adjusting struct {
	LagYears         int      `json:"lag_years,omitzero"`
	Threshold        Decimal  `json:"threshold,omitzero"` // a smaller change is none
	Step             Decimal  `json:"step,omitzero"`
	StepRounding     Rounding `json:"step_rounding,omitzero"`
	RecognitionYears int      `json:"recognition_years,omitzero"` // over which a gain is spread
	AssumedReturn    Decimal  `json:"assumed_return,omitzero"`    // beyond which there is a gain
	Declared         bool     `json:"declared,omitzero"`

	FirstYear    FirstYearRule `json:"first_year,omitzero"`
	FloorAtStart bool          `json:"floor_at_start,omitzero"`
	HighWater    bool          `json:"high_water,omitzero"`

	AdjustRoll RollRule `json:"adjust_roll,omitzero"`
	DayCount   DayCount `json:"day_count,omitzero"`
}

// A FirstYearRule says what change a pension gets in the year that it began.
type FirstYearRule string

// Prorated gives it a twelfth of the change for each whole month in force.
const Prorated FirstYearRule = "prorated"

// A RollRule says where a measuring day goes if it is no business day.
type RollRule string

// Preceding moves it back.
const Preceding RollRule = "preceding"

// A DayCount says how time is measured for the hurdle rate.
type DayCount string

// EqualMonths makes every month a twelfth of a year.
const EqualMonths DayCount = "months"

// Carries reports whether a term is set that leaves part of a change to count again next year.
func (a *Adjusting) Carries() bool {
	return a.Threshold.given || a.Step.given || a.RecognitionYears != 0 || a.Declared || a.FirstYear != "" || a.FloorAtStart
}

// A Past is where the yearly adjustment of a running plan had got to, on the fund's first day.
type Past struct {
	PensionValue     Decimal `json:"pension_value,omitzero"`       // in force
	NextPensionValue Decimal `json:"next_pension_value,omitzero"`  // measured, and not yet paid
	AdvisedChange    Decimal `json:"advised_change,omitzero"`      // measured, and not yet declared
	HighestValue     Decimal `json:"highest_value,omitzero"`       // for a top-up
	BeforeTopUp      Decimal `json:"value_before_top_up,omitzero"` // the latest pension value, without its top-up
	ChangeSince      Decimal `json:"change_since,omitzero"`        // of the unit value since the last adjustment, before any cap or floor
	GainSince        Decimal `json:"gain_since,omitzero"`          // beyond the assumed return, since the last adjustment

	// These are of the latest adjustments, oldest first.
	UnitValues Series `json:"unit_values,omitzero"`
	Levels     Series `json:"levels,omitzero"`
	Gains      Series `json:"gains,omitzero"`
}

// longestHistory is the most years that an adjustment may look back.
const longestHistory = 30

func (c *termsCheck) adjusting(f *Fund, yearly bool, variable string) {
	const positive = `use more than 0 and below 1; write half a percent as 0.005 or "0.5%%"`
	if c.optional("lag_years", f.LagYears != 0, yearly && !f.TopUp, variable+" and without top_up") {
		c.Need(f.LagYears >= 1 && f.LagYears <= longestHistory, "lag_years", "use 1 to %d", longestHistory)
		c.Need(f.DampingYears == 0, "lag_years", "cannot go with damping_years, which follows today's index; remove one")
	}
	if c.optional("threshold", f.Threshold.given, yearly, variable) {
		c.Need(f.Threshold.Sign() > 0 && f.Threshold.Cmp(one) < 0, "threshold", positive)
		c.Need(!f.Cap.given || f.Cap.Sign() == 0 || f.Threshold.Cmp(f.Cap) <= 0, "threshold", "is above the cap, so no pension could rise; lower it, or raise cap")
	}
	if c.optional("step", f.Step.given, yearly, variable) {
		c.Need(f.Step.Sign() > 0 && f.Step.Cmp(one) < 0, "step", positive)
		c.Need(!f.Cap.given || f.Cap.Sign() == 0 || f.Step.Cmp(f.Cap) <= 0, "step", "is above the cap, so no pension could rise; lower it, or raise cap")
	}
	if c.goesWith("step_rounding", f.StepRounding != "", "step", f.Step.given) {
		choose(c, "step_rounding", true, f.StepRounding, HalfUp, Down)
	}
	if c.optional("recognition_years", f.RecognitionYears != 0, yearly, variable) {
		c.Need(f.RecognitionYears >= 1 && f.RecognitionYears <= longestHistory, "recognition_years", "use 1 to %d", longestHistory)
		c.Need(f.SmoothingYears+f.DampingYears == 0, "recognition_years", "cannot go with smoothing_years or damping_years, which smooth the same gains; remove one")
	}
	if c.goesWith("assumed_return", f.AssumedReturn.given, "recognition_years", f.RecognitionYears != 0) {
		c.rate("assumed_return", f.AssumedReturn)
	}
	c.optional("declared", f.Declared, yearly, variable)
	if c.optional("first_year", f.FirstYear != "", yearly, variable) {
		choose(c, "first_year", true, f.FirstYear, Prorated)
	}
	c.optional("floor_at_start", f.FloorAtStart, yearly, variable)
	c.optional("high_water", f.HighWater, yearly, variable)
	c.Need(!f.TopUp || !f.Carries() && !f.HighWater, "top_up",
		"cannot go with threshold, step, recognition_years, declared, first_year, floor_at_start or high_water; remove one")
	if c.optional("adjust_roll", f.AdjustRoll != "", yearly, variable) {
		choose(c, "adjust_roll", true, f.AdjustRoll, Preceding)
	}
	if c.optional("day_count", f.DayCount != "", f.Method != Accumulation, "a benefit fund") {
		choose(c, "day_count", true, f.DayCount, EqualMonths)
	}
	if c.optional("past", f.Past != Past{}, yearly, variable) {
		c.past(f)
	}
}

func (c *termsCheck) past(f *Fund) {
	past := &f.Past
	value := func(key string, v Decimal) {
		c.Need(!v.given || v.Sign() > 0 && v.postable() && v.Places() <= f.ValuePlaces, key, "use a positive value with at most value_places decimal places")
	}
	value("past.pension_value", past.PensionValue)
	value("past.next_pension_value", past.NextPensionValue)
	if c.optional("past.advised_change", past.AdvisedChange.given, f.Declared && !past.NextPensionValue.given, "a fund with declared = true, and without next_pension_value") {
		c.Need(past.AdvisedChange.Add(one).Sign() > 0 && past.AdvisedChange.postable(), "past.advised_change", `use a change above -1, such as "2.5%%"`)
	}
	value("past.highest_value", past.HighestValue)
	c.optional("past.highest_value", past.HighestValue.given, f.TopUp, "a fund with top_up")
	value("past.value_before_top_up", past.BeforeTopUp)
	c.optional("past.value_before_top_up", past.BeforeTopUp.given, f.TopUp, "a fund with top_up")
	if c.optional("past.change_since", past.ChangeSince.given, past.UnitValues != "", "a fund with past.unit_values") {
		c.Need(past.ChangeSince.Add(one).Sign() > 0 && past.ChangeSince.postable(), "past.change_since", `use a change above -1, such as "-12%%"`)
	}
	c.optional("past.gain_since", past.GainSince.given, f.RecognitionYears != 0, "a fund with recognition_years")
	c.Need(past.GainSince.postable(), "past.gain_since", "use an amount of money")
	c.optional("past.levels", past.Levels != "", f.DampingYears != 0, "a fund with damping_years")
	c.optional("past.gains", past.Gains != "", f.RecognitionYears != 0, "a fund with recognition_years")
	c.Need(past.UnitValues.holds(isPositive), "past.unit_values", "list up to %d positive values, oldest first", 2*longestHistory)
	c.Need(past.Levels.holds(isPositive), "past.levels", "list up to %d positive levels, oldest first", 2*longestHistory)
	c.Need(past.Gains.holds(Decimal.postable), "past.gains", "list up to %d amounts, oldest first", 2*longestHistory)
}

func isPositive(n Decimal) bool { return n.Sign() > 0 && n.postable() }
