package events

// StrikeControls say what must hold before a fund's unit value is published. They judge only new
// strikes, so they can be amended on any day. docs/reference/pricing.md describes them.
type StrikeControls struct {
	// The ages are in business days. Without one there is no limit.
	MaxPriceAge    *int `json:"max_price_age,omitzero"`
	MaxPositionAge *int `json:"max_position_age,omitzero"`

	// HoldUnchanged holds a strike whose new prices all equal the last strike's, as when a file is sent twice.
	HoldUnchanged bool `json:"hold_unchanged,omitzero"`

	PriceTolerance     Decimal `json:"price_tolerance,omitzero"`     // of one security's move since the last strike
	SourceTolerance    Decimal `json:"source_tolerance,omitzero"`    // between two prices of one day
	CustodianTolerance Decimal `json:"custodian_tolerance,omitzero"` // between the positions and the custodian's total

	// Benchmark names the index whose levels come as benchmark events.
	Benchmark          string  `json:"benchmark,omitzero"`
	BenchmarkTolerance Decimal `json:"benchmark_tolerance,omitzero"` // between its return and the fund's

	// NeedsRelease has a second person approve each strike.
	NeedsRelease bool `json:"needs_release,omitzero"`
}

func (c *termsCheck) strikeControls(s *StrikeControls) {
	age := func(key string, days *int) {
		c.Need(days == nil || *days >= 0 && *days <= 1000, key, "use 0 to 1000 business days")
	}
	share := func(key string, tolerance Decimal) {
		c.Need(isShare(tolerance), key, `use 0 to 1; write ten percent as 0.1 or "10%%"`)
	}
	age("max_price_age", s.MaxPriceAge)
	age("max_position_age", s.MaxPositionAge)
	share("price_tolerance", s.PriceTolerance)
	share("source_tolerance", s.SourceTolerance)
	share("custodian_tolerance", s.CustodianTolerance)
	problem := idProblem(s.Benchmark)
	c.Need(problem == "", "benchmark", "%s", problem)
	if c.optional("benchmark_tolerance", s.BenchmarkTolerance.given, s.Benchmark != "", "a fund with a benchmark") {
		share("benchmark_tolerance", s.BenchmarkTolerance)
	}
}

// A Check is what one of a strike's checks found. It is stored in a [Checked] event.
type Check struct {
	Name     Code        `json:"check"` // as in the refusal that it would make
	Result   CheckResult `json:"result"`
	Security string      `json:"security,omitzero"`
	// Effect is how much of the unit value is in question.
	Effect  UnitValue `json:"effect,omitzero"`
	Message string    `json:"message,omitzero"`
}

// A CheckResult says how a check ended.
type CheckResult string

// The results.
const (
	Passed     CheckResult = "passed"
	Warned     CheckResult = "warned"     // it found something that the fund's terms allow
	Overridden CheckResult = "overridden" // it would have held the strike, which was forced
)

// Checks are all that one strike's checks found.
type Checks []Check
