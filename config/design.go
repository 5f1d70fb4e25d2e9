package config

import (
	"github.com/fundledger/fundledger/events"
)

var designTerms = []term[events.Fund]{
	{"paid_in_arrears", func(f *events.Fund, s *setting) error { return readFlag(&f.PaidInArrears, s) }},
	{"retirement_age", func(f *events.Fund, s *setting) error { return readCount(&f.RetirementAge, s) }},
	{"death_benefit_payments", func(f *events.Fund, s *setting) error { return readCount(&f.DeathBenefitPayments, s) }},
	{"accrual_rate", func(f *events.Fund, s *setting) error { return readRate(&f.AccrualRate, s) }},
	{"accrual_amount", func(f *events.Fund, s *setting) error { return readNumber(&f.AccrualAmount, s) }},
	{"fixed_share", func(f *events.Fund, s *setting) error { return readRate(&f.FixedShare, s) }},
	{"fixed_fund", func(f *events.Fund, s *setting) error { return readWord(&f.FixedFund, s) }},
	{"market_rate", func(f *events.Fund, s *setting) error { return readRate(&f.MarketRate, s) }},
	{"floor_benefit", func(f *events.Fund, s *setting) error { return readRate(&f.FloorBenefit, s) }},
	{"grandfathered", func(f *events.Fund, s *setting) error { return readFlag(&f.Grandfathered, s) }},
	{"adjust_on", func(f *events.Fund, s *setting) error { return f.AdjustOn.UnmarshalText([]byte(s.text)) }},
	{"paid_from", func(f *events.Fund, s *setting) error { return f.PaidFrom.UnmarshalText([]byte(s.text)) }},
	{"cap", func(f *events.Fund, s *setting) error { return readRate(&f.Cap, s) }},
	{"floor", func(f *events.Fund, s *setting) error { return readRate(&f.Floor, s) }},
	{"smoothing_years", func(f *events.Fund, s *setting) error { return readCount(&f.SmoothingYears, s) }},
	{"damping_years", func(f *events.Fund, s *setting) error { return readCount(&f.DampingYears, s) }},
	{"excess", func(f *events.Fund, s *setting) error { return readWord(&f.Excess, s) }},
	{"top_up", func(f *events.Fund, s *setting) error { return readFlag(&f.TopUp, s) }},
}

// completeDesign fills in the defaults that depend on other terms.
func (r *planReader) completeDesign(f *events.Fund) {
	if f.Method == events.Accumulation {
		return
	}
	if r.plan.Basis != nil && r.find("funds."+string(f.ID)+".retirement_age") == nil {
		f.RetirementAge = 65
	}
	limited := f.Cap.Given() || f.Floor.Given() || f.SmoothingYears != 0 || f.DampingYears != 0 || f.PaidFrom != events.MonthDay{}
	if f.Method == events.Fixed || !limited && !f.Yearly() {
		return
	}
	if !f.Yearly() {
		f.AdjustOn = daysAfter(r.plan.YearStart, -1)
	}
	if f.PaidFrom == (events.MonthDay{}) {
		f.PaidFrom = daysAfter(f.AdjustOn, 1)
	}
	if f.Excess == "" {
		f.Excess = events.ToSponsor
		if f.Method == events.Pooled || f.TopUp {
			f.Excess = events.Carried
		}
	}
}

func daysAfter(day events.MonthDay, days events.Date) events.MonthDay {
	_, month, number := (day.In(2002) + days).Time().Date() // neither 2002 nor a year beside it has a leap day
	return events.MonthDay{Month: month, Day: number}
}
