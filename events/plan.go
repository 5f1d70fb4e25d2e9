package events

import (
	"slices"
	"strings"
	"unicode"
)

// A Plan holds the terms in force, with every default filled in. Package config
// reads one from a plan file.
type Plan struct {
	Name        string   `json:"name"`
	Currency    string   `json:"currency"`
	MoneyPlaces int      `json:"money_places"` // stored, since a currency's places can change
	YearStart   MonthDay `json:"year_start"`
	Funds       []Fund   `json:"funds"`          // in order of id
	Basis       *Basis   `json:"basis,omitzero"` // without one, an actuary supplies every cost and reserve

	// Materiality is the share by which a published unit value must be out for the error to be material.
	Materiality Decimal `json:"materiality,omitzero"`

	Schedules []Schedule `json:"schedules,omitzero"` // in order of fund
	Approval  *Approval  `json:"approval,omitzero"`

	Corrections *CorrectionTerms `json:"corrections,omitzero"`

	Accounts      *AccountTerms      `json:"accounts,omitzero"`
	Contributions *ContributionTerms `json:"contributions,omitzero"`
	Payer         *Payer             `json:"payer,omitzero"`
}

// A Fund holds one fund's terms. Those that its method doesn't use are zero.
type Fund struct {
	ID            FundID    `json:"id"`
	Method        Method    `json:"method"`
	Start         Date      `json:"start"`
	InitialValue  UnitValue `json:"initial_value"`
	ValuePlaces   int       `json:"value_places"`
	ValueRounding Rounding  `json:"value_rounding"`
	UnitPlaces    int       `json:"unit_places"`
	Tolerance     Decimal   `json:"tolerance,omitzero"` // the largest move that needs no force

	Fee                     Decimal `json:"fee,omitzero"` // a yearly share of the assets
	MarketValueIncludesFees bool    `json:"market_value_includes_fees,omitzero"`

	Fees [MaxFees]NamedFee `json:"fees,omitzero"` // in order of name

	// PriceSource is the source whose price is used where several give one for a day.
	PriceSource string `json:"price_source,omitzero"`

	Dividends                 DividendRule `json:"dividends,omitzero"`
	MarketValueIncludesOrders bool         `json:"market_value_includes_orders,omitzero"`

	Hurdle          Decimal        `json:"hurdle,omitzero"` // the assumed yearly rate
	PaymentsPerYear int            `json:"payments_per_year,omitzero"`
	Interest        InterestRule   `json:"interest,omitzero"`
	Return          ReturnRule     `json:"return,omitzero"`
	Adjustment      AdjustmentRule `json:"adjustment,omitzero"`
	InitialIndex    Decimal        `json:"initial_index,omitzero"`
	K               Decimal        `json:"k,omitzero"` // members' share of excess earnings

	Design
}

// A Method is a way of moving the unit value. docs/reference/formulas.md gives the formula
// of each.
type Method string

// The methods. All but Accumulation make a benefit fund.
const (
	Accumulation  Method = "accumulation"
	Hurdle        Method = "hurdle"
	SmithMcKelvey Method = "smith-mckelvey"
	Pooled        Method = "pooled"
	Fixed         Method = "fixed"
)

// A DividendRule says what an accumulation fund's dividends raise.
type DividendRule string

// The dividend rules.
const (
	RaiseValue DividendRule = "value"
	RaiseUnits DividendRule = "units"
)

// An InterestRule says how the hurdle rate builds up within a period.
type InterestRule string

// The interest rules.
const (
	Compound InterestRule = "compound"
	Simple   InterestRule = "simple"
)

// A ReturnRule says how a hurdle fund measures what it earned.
type ReturnRule string

// The return rules.
const (
	TimeWeighted ReturnRule = "time-weighted"
	Balanced     ReturnRule = "balanced"
	Dietz        ReturnRule = "dietz"
	Indexed      ReturnRule = "index"
)

// An AdjustmentRule says how a hurdle fund holds its return against the hurdle.
type AdjustmentRule string

// The adjustment rules.
const (
	Ratio      AdjustmentRule = "ratio"
	Difference AdjustmentRule = "difference"
)

// MaxIndexPlaces is how many decimal places an index level may have.
const MaxIndexPlaces = 10

// maxFunds keeps a terms event within one stream message.
const maxFunds = 500

// Fund returns the terms of the fund with the given id.
func (p *Plan) Fund(id FundID) (Fund, bool) {
	for _, fund := range p.Funds {
		if fund.ID == id {
			return fund, true
		}
	}
	return Fund{}, false
}

// Check returns what is wrong with the plan. Each fault's field is the key of
// the plan file, such as "funds.equity.hurdle".
func (p *Plan) Check() []Fault {
	c := newTermsCheck()
	c.Need(p.Name != "", "name", `missing; give the plan a name, as in name = "Example Plan"`)
	problem := textProblem(p.Name, MaxMemoBytes)
	c.Need(problem == "", "name", "%s", problem)
	c.Need(len(p.Currency) == 3, "currency", `use a three-letter code, such as "USD"`)
	c.Need(p.MoneyPlaces >= 0 && p.MoneyPlaces <= 4, "currency", "money has from 0 to 4 decimal places")
	c.Need(p.YearStart.valid(), "year_start", `write it as "MM-DD"`)
	c.Need(isShare(p.Materiality), "materiality", `use 0 to 1; write half a percent as 0.005 or "0.5%%"`)
	c.Need(len(p.Funds) > 0, "funds", "missing; add a section such as [funds.equity]")
	c.Need(len(p.Funds) <= maxFunds, "funds", "a plan has at most %d funds", maxFunds)
	for i, fund := range p.Funds {
		c.Section = "funds." + string(fund.ID)
		c.Need(i == 0 || p.Funds[i-1].ID < fund.ID, "", "list each fund once, in order of id")
		c.fund(p, &fund)
	}
	if p.Basis != nil {
		c.basis(p.Basis)
	}
	for i := range p.Schedules {
		c.schedule(p, &p.Schedules[i])
	}
	if p.Corrections != nil {
		c.corrections(p.Corrections)
	}
	if p.Payer != nil {
		c.payer(p)
	}
	if p.Accounts != nil {
		c.accounts(p.Accounts)
	}
	if p.Contributions != nil {
		c.contributions(p.Contributions)
	}
	if p.Approval != nil {
		c.approval(p.Approval)
	}
	return c.Faults
}

// A termsCheck has a method for each part of a plan's terms.
type termsCheck struct{ Checklist }

func newTermsCheck() *termsCheck { return &termsCheck{Checklist{Code: BadTerms}} }

// choose checks a term that must be one of a few choices where it is used, and must be
// absent where it is not.
func choose[T ~string](c *termsCheck, key string, used bool, setting T, choices ...T) {
	if c.uses(key, used, setting != "") {
		c.Need(slices.Contains(choices, setting), key, "use one of %q", choices)
	}
}

// uses notes a fault if a term is given where it is not used, or missing where it is. It
// reports whether the term's value should be checked next.
func (c *termsCheck) uses(key string, used, given bool) bool {
	c.Need(used || !given, key, "not used by this fund's method or return; remove it")
	c.Need(given || !used, key, "missing; this fund needs it")
	return used && given
}

func (c *termsCheck) fund(p *Plan, f *Fund) {
	// A fund's id also appears in subjects and URLs.
	odd := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '-' }
	c.Need(f.ID != "" && len(f.ID) <= MaxIDBytes && !strings.ContainsFunc(string(f.ID), odd), "",
		"name the fund with up to 128 letters, digits, hyphens and underscores")
	before := len(c.Faults)
	choose(c, "method", true, f.Method, Accumulation, Hurdle, SmithMcKelvey, Pooled, Fixed)
	if len(c.Faults) > before {
		return // which keys belong depends on the method
	}
	c.Need(f.Start >= MinDate && f.Start <= MaxDate, "start", "give the fund's first day, as in start = 2024-01-01")
	c.Need(f.ValuePlaces >= 0 && f.ValuePlaces <= MaxPlaces, "value_places", "use 0 to 12")
	c.Need(f.UnitPlaces >= 0 && f.UnitPlaces <= MaxPlaces, "unit_places", "use 0 to 12")
	c.Need(f.InitialValue.Sign() > 0 && f.InitialValue.postable(), "initial_value", "use a positive number below 10^15")
	c.Need(f.InitialValue.Places() <= max(f.ValuePlaces, 0), "initial_value", "has more places than value_places; shorten it or raise that")
	choose(c, "value_rounding", true, f.ValueRounding, HalfUp, HalfEven, Down)
	c.Need(isShare(f.Tolerance), "tolerance", `use 0 to 1; write ten percent as 0.1 or "10%%"`)
	c.rate("fee", f.Fee)
	c.optional("market_value_includes_fees", f.MarketValueIncludesFees, f.Fee.given || f.HasNamedFees(), "a fund with a fee")
	c.fees(f)
	problem := idProblem(f.PriceSource)
	c.Need(problem == "", "price_source", "%s", problem)

	benefit := f.Method != Accumulation
	choose(c, "dividends", !benefit, f.Dividends, RaiseValue, RaiseUnits)
	if benefit {
		c.uses("market_value_includes_orders", false, f.MarketValueIncludesOrders)
		c.Need(f.PaymentsPerYear >= 1 && f.PaymentsPerYear <= 366, "payments_per_year", "use 1 to 366")
	} else {
		c.uses("payments_per_year", false, f.PaymentsPerYear != 0)
	}
	if c.uses("hurdle", benefit, f.Hurdle.given) {
		c.rate("hurdle", f.Hurdle)
	}
	choose(c, "interest", benefit, f.Interest, Compound, Simple)
	choose(c, "return", f.Method == Hurdle, f.Return, TimeWeighted, Balanced, Dietz, Indexed)
	choose(c, "adjustment", f.Method == Hurdle, f.Adjustment, Ratio, Difference)
	if c.uses("initial_index", f.Return == Indexed || f.DampingYears != 0, f.InitialIndex.given) {
		c.Need(f.InitialIndex.Sign() > 0 && f.InitialIndex.postable() && f.InitialIndex.Places() <= MaxIndexPlaces,
			"initial_index", "use a positive level with at most 10 places")
	}
	if c.uses("k", f.Method == SmithMcKelvey, f.K.given) {
		c.Need(isShare(f.K), "k", "use 0 to 1")
	}
	c.lives(p, f)
	c.limits(f)
}
