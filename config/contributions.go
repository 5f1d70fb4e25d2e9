package config

import (
	"errors"
	"strconv"

	"github.com/fundledger/fundledger/events"
)

var employerTerms = []term[events.EmployerTerms]{
	{"payrolls_per_year", func(t *events.EmployerTerms, s *setting) error { return readCount(&t.PayrollsPerYear, s) }},
	{"first_pay_day", func(t *events.EmployerTerms, s *setting) (err error) {
		t.FirstPayDay, err = events.ParseDate(s.text)
		return err
	}},
}

var lateContributionTerms = []term[events.LateContributions]{
	{"grace_days", func(t *events.LateContributions, s *setting) error { return readCount(&t.GraceDays, s) }},
	{"minimum", func(t *events.LateContributions, s *setting) error { return readNumber(&t.Minimum, s) }},
}

var limitTerms = []term[events.YearlyLimits]{
	{"deferrals", func(t *events.YearlyLimits, s *setting) error { return readNumber(&t.Deferrals, s) }},
	{"catch_up", func(t *events.YearlyLimits, s *setting) error { return readNumber(&t.CatchUp, s) }},
	{"catch_up_60_to_63", func(t *events.YearlyLimits, s *setting) error { return readNumber(&t.CatchUp60To63, s) }},
	{"additions", func(t *events.YearlyLimits, s *setting) error { return readNumber(&t.Additions, s) }},
	{"roth_catch_up_pay", func(t *events.YearlyLimits, s *setting) error { return readNumber(&t.RothCatchUpPay, s) }},
}

var distributionTerms = []term[events.MinimumDistributions]{
	{"start_age", func(t *events.MinimumDistributions, s *setting) error { return readCount(&t.StartAge, s) }},
	{"while_working", func(t *events.MinimumDistributions, s *setting) error { return readFlag(&t.WhileWorking, s) }},
	{key: "divisors"}, // readFactors reads them
}

// sectionReaders has a row for each section of terms on members' accounts.
var sectionReaders = map[string]func(*planReader, *setting) error{
	"sources":               (*planReader).readSource,
	"service":               (*planReader).readService,
	"employers":             (*planReader).readEmployer,
	"late_contributions":    (*planReader).readLateContributions,
	"limits":                (*planReader).readLimits,
	"minimum_distributions": (*planReader).readDistributions,
}

func (r *planReader) contributions() *events.ContributionTerms {
	if r.plan.Contributions == nil {
		r.plan.Contributions = new(events.ContributionTerms)
	}
	return r.plan.Contributions
}

func (r *planReader) readEmployer(s *setting) error {
	if len(s.path) == 1 {
		return needSection(s)
	}
	monthly := events.EmployerTerms{ID: events.EmployerID(s.path[1]), PayrollsPerYear: 12}
	employer := entryNamed(&r.contributions().Employers, monthly, func(t events.EmployerTerms) events.EmployerID { return t.ID })
	return readSection(employerTerms, employer, 2, s)
}

func (r *planReader) readLateContributions(s *setting) error {
	return readSection(lateContributionTerms, &r.contributions().Late, 1, s)
}

func (r *planReader) readLimits(s *setting) error {
	if len(s.path) == 1 {
		return needSection(s)
	}
	year, err := strconv.Atoi(s.path[1])
	if err != nil {
		return errors.New("put the limits in a section for their year, such as [limits.2027]")
	}
	limits := entryNamed(&r.contributions().Limits, events.YearlyLimits{Year: year}, func(t events.YearlyLimits) int { return t.Year })
	return readSection(limitTerms, limits, 2, s)
}

func (r *planReader) readDistributions(s *setting) error {
	terms := &r.contributions().Distributions
	if len(s.path) == 1 || s.path[1] != "divisors" {
		return readSection(distributionTerms, terms, 1, s)
	}
	cells, err := r.readFactors(s.path[2:], s)
	terms.Divisors = events.NewFactors(append(terms.Divisors.Cells(), cells...)...)
	return err
}
