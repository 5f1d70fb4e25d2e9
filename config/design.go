package config

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/fundledger/fundledger/events"
)

var designTerms = []term[events.Fund]{
	{"paid_in_arrears", func(f *events.Fund, s *setting) error { return readFlag(&f.PaidInArrears, s) }},
	{"retirement_age", func(f *events.Fund, s *setting) error { return readCount(&f.RetirementAge, s) }},
	{"death_benefit_payments", func(f *events.Fund, s *setting) error { return readCount(&f.DeathBenefitPayments, s) }},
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
	{"lag_years", func(f *events.Fund, s *setting) error { return readCount(&f.LagYears, s) }},
	{"threshold", func(f *events.Fund, s *setting) error { return readRate(&f.Threshold, s) }},
	{"step", func(f *events.Fund, s *setting) error { return readRate(&f.Step, s) }},
	{"step_rounding", func(f *events.Fund, s *setting) error { return readWord(&f.StepRounding, s) }},
	{"recognition_years", func(f *events.Fund, s *setting) error { return readCount(&f.RecognitionYears, s) }},
	{"assumed_return", func(f *events.Fund, s *setting) error { return readRate(&f.AssumedReturn, s) }},
	{"declared", func(f *events.Fund, s *setting) error { return readFlag(&f.Declared, s) }},
	{"first_year", func(f *events.Fund, s *setting) error { return readWord(&f.FirstYear, s) }},
	{"floor_at_start", func(f *events.Fund, s *setting) error { return readFlag(&f.FloorAtStart, s) }},
	{"high_water", func(f *events.Fund, s *setting) error { return readFlag(&f.HighWater, s) }},
	{"adjust_roll", func(f *events.Fund, s *setting) error { return readWord(&f.AdjustRoll, s) }},
	{"day_count", func(f *events.Fund, s *setting) error { return readWord(&f.DayCount, s) }},
	{"first_pay_day", func(f *events.Fund, s *setting) (err error) {
		f.FirstPayDay, err = events.ParseDate(s.text)
		return err
	}},
}

var pastTerms = []term[events.Past]{
	{"pension_value", func(p *events.Past, s *setting) error { return readNumber(&p.PensionValue, s) }},
	{"next_pension_value", func(p *events.Past, s *setting) error { return readNumber(&p.NextPensionValue, s) }},
	{"advised_change", func(p *events.Past, s *setting) error { return readRate(&p.AdvisedChange, s) }},
	{"highest_value", func(p *events.Past, s *setting) error { return readNumber(&p.HighestValue, s) }},
	{"value_before_top_up", func(p *events.Past, s *setting) error { return readNumber(&p.BeforeTopUp, s) }},
	{"change_since", func(p *events.Past, s *setting) error { return readRate(&p.ChangeSince, s) }},
	{"gain_since", func(p *events.Past, s *setting) error { return readNumber(&p.GainSince, s) }},
	{"unit_values", func(p *events.Past, s *setting) error { return readSeries(&p.UnitValues, s) }},
	{"levels", func(p *events.Past, s *setting) error { return readSeries(&p.Levels, s) }},
	{"gains", func(p *events.Past, s *setting) error { return readSeries(&p.Gains, s) }},
}

func readPast(_ *planReader, f *events.Fund, s *setting) error {
	if len(s.path) == keyOfFund+1 {
		return needSection(s)
	}
	return readTerm(pastTerms, &f.Past, strings.Join(s.path[keyOfFund+1:], "."), s)
}

func readSeries(series *events.Series, s *setting) error {
	if s.kind != unstable.Array {
		return errors.New(`write a list, oldest first, such as ["1.02", "1.05"]`)
	}
	numbers := make([]events.Decimal, len(s.list))
	for i, text := range s.list {
		if err := readNumber(&numbers[i], &setting{text: text}); err != nil {
			return fmt.Errorf("%q: %w", text, err)
		}
	}
	*series = events.NewSeries(numbers...)
	return nil
}

func needSection(s *setting) error {
	if !s.isTable() {
		return fmt.Errorf("write it as a section, [%s]", s.key())
	}
	return nil
}

// completeDesign fills in the defaults that depend on other terms.
func (r *planReader) completeDesign(f *events.Fund) {
	if f.Method == events.Accumulation {
		return
	}
	if r.plan.Basis != nil && r.find("funds."+string(f.ID)+".retirement_age") == nil {
		f.RetirementAge = 65
	}
	limited := f.Cap.Given() || f.Floor.Given() || f.SmoothingYears != 0 || f.DampingYears != 0 || f.PaidFrom != events.MonthDay{} ||
		f.Carries() || f.LagYears != 0 || f.HighWater || f.AdjustRoll != ""
	if f.Step.Given() && f.StepRounding == "" {
		f.StepRounding = events.HalfUp
	}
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
		if f.Method == events.Pooled || f.TopUp || f.Carries() {
			f.Excess = events.Carried
		}
	}
}

func daysAfter(day events.MonthDay, days events.Date) events.MonthDay {
	_, month, number := (day.In(2002) + days).Time().Date() // neither 2002 nor a year beside it has a leap day
	return events.MonthDay{Month: month, Day: number}
}
