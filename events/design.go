package events

// A Design holds the terms by which a benefit fund runs its members' pensions. With the
// zero Design, pensions follow the unit value in force, and are paid at the start of each
// period. docs/concepts/plan-designs.md explains the choices.
type Design struct {
	PaidInArrears        bool    `json:"paid_in_arrears,omitzero"`
	RetirementAge        int     `json:"retirement_age,omitzero"`         // from which deferred units are payable
	DeathBenefitPayments int     `json:"death_benefit_payments,omitzero"` // a lump sum on death before retirement
	AccrualRate          Decimal `json:"accrual_rate,omitzero"`           // of pay, as a yearly pension
	AccrualAmount        Money   `json:"accrual_amount,omitzero"`         // or a flat pension, at each payment

	FixedShare    Decimal `json:"fixed_share,omitzero"` // of each accrual, which goes to FixedFund
	FixedFund     FundID  `json:"fixed_fund,omitzero"`
	MarketRate    Decimal `json:"market_rate,omitzero"`   // at which a fixed pension is converted
	FloorBenefit  Decimal `json:"floor_benefit,omitzero"` // the guaranteed share of what was accrued
	Grandfathered bool    `json:"grandfathered,omitzero"` // opening pensions are guaranteed

	// With AdjustOn, pensions change once a year, whenever the fund strikes.
	AdjustOn       MonthDay   `json:"adjust_on,omitzero"`
	PaidFrom       MonthDay   `json:"paid_from,omitzero"`
	Cap            Decimal    `json:"cap,omitzero"`
	Floor          Decimal    `json:"floor,omitzero"` // zero or negative
	SmoothingYears int        `json:"smoothing_years,omitzero"`
	DampingYears   int        `json:"damping_years,omitzero"`
	Excess         ExcessRule `json:"excess,omitzero"`
	TopUp          bool       `json:"top_up,omitzero"`

	Adjusting
	Accruing
	Past       Past       `json:"past,omitzero"`
	Retirement Retirement `json:"retirement,omitzero"`

	// Vesting is of the pensions that members accrue. Without one, they are always vested.
	Vesting Vesting `json:"vesting,omitzero"`

	// FirstPayDay is any one pay day of a fund that pays weekly or fortnightly.
	FirstPayDay Date `json:"first_pay_day,omitzero"`
}

// An ExcessRule says who bears the gap between pensions and the unit value.
type ExcessRule string

// The excess rules.
const (
	ToSponsor ExcessRule = "sponsor"
	Carried   ExcessRule = "carry"
)

// Yearly reports whether pensions are adjusted once a year.
func (d *Design) Yearly() bool { return d.AdjustOn != MonthDay{} }

// Monthly reports whether the fund's pay days are whole months apart.
func (f *Fund) Monthly() bool { return f.PaymentsPerYear > 0 && 12%f.PaymentsPerYear == 0 }

// Weekly reports whether they are one week or two apart. The ledger values and pays only pensions of these two kinds.
func (f *Fund) Weekly() bool { return f.PaymentsPerYear == 26 || f.PaymentsPerYear == 52 }

// optional notes a fault if a term is given where it is not allowed. It reports whether the
// term is given and allowed, so that its value should be checked next.
func (c *termsCheck) optional(key string, given, allowed bool, needs string) bool {
	c.Need(allowed || !given, key, "only for %s; remove it", needs)
	return given && allowed
}

// goesWith notes a fault if only one of two terms that need each other is given. It reports
// whether both are.
func (c *termsCheck) goesWith(key string, given bool, other string, otherGiven bool) bool {
	c.Need(given || !otherGiven, key, "missing; %s needs it", other)
	c.Need(otherGiven || !given, key, "not used without %s; add that, or remove this", other)
	return given && otherGiven
}

func (c *termsCheck) rate(key string, rate Decimal) {
	c.Need(rate.Sign() >= 0 && rate.Cmp(one) < 0, key, `use a rate from 0 to below 1; write four percent as 0.04 or "4%%"`)
}

// lives checks the terms on how a fund's pensions are earned, converted and paid.
func (c *termsCheck) lives(p *Plan, f *Fund) {
	const benefitFund = "a benefit fund"
	const basisFund = "a benefit fund in a plan with a [basis]"
	benefit := f.Method != Accumulation
	valued := benefit && p.Basis != nil
	c.optional("paid_in_arrears", f.PaidInArrears, benefit, benefitFund)
	if c.optional("retirement_age", f.RetirementAge != 0, valued, basisFund) || valued {
		c.Need(f.RetirementAge >= 1 && f.RetirementAge <= 100, "retirement_age", "use an age from 1 to 100")
		c.Need(f.Monthly() || f.Weekly(), "payments_per_year", "use 1, 2, 3, 4, 6, 12, 26 or 52 in a plan with a [basis]")
	}
	if c.optional("first_pay_day", f.FirstPayDay != 0, f.Weekly(), "a fund with payments_per_year = 26 or 52") {
		c.Need(f.FirstPayDay >= MinDate && f.FirstPayDay <= MaxDate, "first_pay_day", "give a date, as in 2024-01-05")
	}
	if c.optional("vesting", f.Vesting != "", benefit && p.Accounts != nil, "a benefit fund; savings vest by source, as in [sources.employer]") {
		c.vesting(f.Vesting)
	}
	c.accruing(f)
	c.retirement(p, f)
	if c.optional("death_benefit_payments", f.DeathBenefitPayments != 0, valued, basisFund) {
		c.Need(f.DeathBenefitPayments > 0 && f.DeathBenefitPayments <= 1000, "death_benefit_payments", "use 0 to 1000")
	}
	if c.optional("accrual_rate", f.AccrualRate.given, benefit, benefitFund) {
		c.rate("accrual_rate", f.AccrualRate)
	}
	if c.optional("accrual_amount", f.AccrualAmount.given, benefit && !f.AccrualRate.given, benefitFund+" without accrual_rate") {
		c.Need(f.AccrualAmount.Sign() >= 0 && f.AccrualAmount.postable() && f.AccrualAmount.Places() <= p.MoneyPlaces, "accrual_amount", "use an amount of money")
	}
	if c.optional("market_rate", f.MarketRate.given, f.Method == Fixed && valued, "a fixed fund in a plan with a [basis]") {
		c.rate("market_rate", f.MarketRate)
	}
	if c.optional("fixed_share", f.FixedShare.given, benefit && f.Method != Fixed, "a benefit fund that is not fixed") {
		c.Need(isShare(f.FixedShare), "fixed_share", `use 0 to 1; write half as 0.5 or "50%%"`)
	}
	if c.goesWith("fixed_fund", f.FixedFund != "", "fixed_share", f.FixedShare.given) {
		fixed, _ := p.Fund(f.FixedFund)
		c.Need(fixed.Method == Fixed && fixed.PaymentsPerYear == f.PaymentsPerYear, "fixed_fund",
			`name a fund with method = "fixed" and the same payments_per_year`)
	}
}

// limits checks a fund's guarantees, and the limits on its yearly adjustment.
func (c *termsCheck) limits(f *Fund) {
	const moving = "a hurdle, smith-mckelvey or pooled fund"
	guaranteed := f.Method != Accumulation && f.Method != Fixed
	if c.optional("floor_benefit", f.FloorBenefit.given, guaranteed, moving) {
		c.Need(isShare(f.FloorBenefit), "floor_benefit", `use 0 to 1; write ninety percent as 0.9 or "90%%"`)
	}
	c.optional("grandfathered", f.Grandfathered, guaranteed, moving)

	const variable = "a hurdle, smith-mckelvey or pooled fund with adjust_on"
	yearly := f.Yearly() && f.Method != Accumulation && f.Method != Fixed
	if c.optional("adjust_on", f.Yearly(), yearly, moving) {
		c.Need(f.AdjustOn.valid(), "adjust_on", `write it as "MM-DD"`)
	}
	if c.optional("paid_from", f.PaidFrom != MonthDay{}, yearly, variable) || yearly {
		c.Need(f.PaidFrom.valid(), "paid_from", `write it as "MM-DD"`)
	}
	if c.optional("excess", f.Excess != "", yearly, variable) || yearly {
		choose(c, "excess", true, f.Excess, ToSponsor, Carried)
		c.Need(f.Method != Pooled || f.Excess != ToSponsor, "excess", `a pooled fund has no sponsor; use "carry"`)
	}
	if c.optional("cap", f.Cap.given, yearly, variable) {
		c.rate("cap", f.Cap)
	}
	if c.optional("floor", f.Floor.given, yearly, variable) {
		c.Need(f.Floor.Sign() <= 0 && f.Floor.Abs().Cmp(one) < 0, "floor",
			`use the lowest yearly change: "-5%%" for a fall of at most five percent, or 0 for none`)
	}
	if c.optional("smoothing_years", f.SmoothingYears != 0, yearly, variable) {
		c.Need(f.SmoothingYears >= 1 && f.SmoothingYears <= longestHistory, "smoothing_years", "use 1 to %d", longestHistory)
	}
	if c.optional("damping_years", f.DampingYears != 0, yearly && f.SmoothingYears == 0, variable+" and without smoothing_years") {
		c.Need(f.DampingYears >= 1 && f.DampingYears <= longestHistory, "damping_years", "use 1 to %d", longestHistory)
	}
	c.optional("top_up", f.TopUp, f.Excess == Carried && f.Cap.given && f.SmoothingYears+f.DampingYears == 0,
		`a fund with a cap and excess = "carry", and no smoothing or damping`)
	c.adjusting(f, yearly, variable)
}
