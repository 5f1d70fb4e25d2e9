package actuarial

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/actuary"
	"github.com/fundledger/fundledger/projections/internal/compare"
	"github.com/fundledger/fundledger/projections/internal/option"
	"github.com/fundledger/fundledger/projections/internal/study"
)

// These are plain data, and the HTTP API sends and returns the same fields.
type (
	// A Log yields the events behind some books, from the first.
	Log = study.Log
	// A Census is a list of members that stands in for a ledger.
	Census = actuary.Census
	// A Person is one row of a census.
	Person = actuary.Person

	// A Market is the rates at which payments are discounted.
	Market = actuary.Market
	// A SpotRate is one point of a yield curve.
	SpotRate = actuary.SpotRate
	// Measuring is the assumptions of [Survey.Measure].
	Measuring = actuary.Measuring
	// A Measurement is the liability by each measure, and the expected payments.
	Measurement = actuary.Measurement
	// A Measure names one way to put a figure on the liability.
	Measure = actuary.Measure
	// A Liability is one fund's liability by one measure.
	Liability = actuary.Liability
	// Payments are what a fund expects to pay in one year.
	Payments = actuary.Payments
	// A LumpSumMethod is "A", "B" or "C", as the American Academy of Actuaries names them, or "417e".
	LumpSumMethod = actuary.LumpSumMethod
	// A Commutation is the part of a pension that a lump sum replaces, and the terms of method 417e.
	Commutation = actuary.Commutation
	// A Quote is a lump sum in place of one member's pension.
	Quote = actuary.Quote

	// Costing is the assumptions of [Survey.Cost] and its schedules.
	Costing = actuary.Costing
	// Insurance is the policies that pay a plan's death benefits.
	Insurance = actuary.Insurance
	// A Premium is an insurer's rates at one age.
	Premium = actuary.Premium
	// A Method names a funding method, such as "unit-credit".
	Method = actuary.Method
	// A Variant names a way to treat insurance under a funding method.
	Variant = actuary.Variant
	// A Cost is one fund's past-service and normal cost under one method.
	Cost = actuary.Cost
	// A Repayment is one year of paying off what is unfunded.
	Repayment = actuary.Repayment
	// A Step is one line of a cost's roll-forward through a year.
	Step = actuary.Step
	// A TermCost is the cost of a member's life cover for one year.
	TermCost = actuary.TermCost

	// Expectations are the returns and living costs that [Survey.Justify] assumes.
	Expectations = actuary.Expectations
	// A Justified is the unit value that those expectations justify in one year.
	Justified = actuary.Justified
	// Sharing is the assumptions of [Survey.Shares].
	Sharing = actuary.Sharing
	// A Share is one member's part of the assets at the end of a year.
	Share = actuary.Share

	// An OptionModel is the simulated returns of [Survey.Price].
	OptionModel = option.Model
	// An OptionFeature names a floor, cap or guarantee that is priced.
	OptionFeature = option.Feature
	// An OptionPrice is what one feature adds to the liability.
	OptionPrice = option.Price

	// A CompareRequest is some plans, and the history to run them on.
	CompareRequest = compare.Request
	// A ComparePlan is one plan's terms under a label.
	ComparePlan = compare.Plan
	// A ComparePoint is the market on one day of a history.
	ComparePoint = compare.Point
	// A Comparison is each plan's strikes, and how each of its funds ended.
	Comparison = compare.Comparison
	// A CompareRow is one strike of one plan.
	CompareRow = compare.Row
	// CompareModelled is the figures that only a model plan has.
	CompareModelled = compare.Modelled
	// A CompareSummary is a fund's last row, with its highs and lows.
	CompareSummary = compare.Summary
)

// AmortiseYears is the time in which what is unfunded is paid in, unless a request gives another.
const AmortiseYears = actuary.AmortiseYears

// ParseRates reads a list of yearly rates, such as "3%,4%,4.5%".
func ParseRates(text string) ([]events.Decimal, error) { return actuary.ParseRates(text) }
