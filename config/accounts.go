package config

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
)

var sourceTerms = []term[events.SourceTerms]{
	{"tax", func(t *events.SourceTerms, s *setting) error { return readWord(&t.Tax, s) }},
	{"counts_as", func(t *events.SourceTerms, s *setting) error { return readWord(&t.CountsAs, s) }},
	{"after_payout", func(t *events.SourceTerms, s *setting) error { return readWord(&t.AfterPayout, s) }},
	{key: "vesting"}, // readVesting reads it
}

var serviceTerms = []term[events.ServiceTerms]{
	{"method", func(t *events.ServiceTerms, s *setting) error { return readWord(&t.Method, s) }},
	{"year_hours", func(t *events.ServiceTerms, s *setting) error { return readCount(&t.YearHours, s) }},
	{"break_hours", func(t *events.ServiceTerms, s *setting) error { return readCount(&t.BreakHours, s) }},
	{"from_age", func(t *events.ServiceTerms, s *setting) error { return readCount(&t.FromAge, s) }},
	{"retirement_age", func(t *events.ServiceTerms, s *setting) error { return readCount(&t.RetirementAge, s) }},
	{"forfeit_after_breaks", func(t *events.ServiceTerms, s *setting) error { return readCount(&t.Breaks, s) }},
	{"parity", func(t *events.ServiceTerms, s *setting) error { return readFlag(&t.Parity, s) }},
	{"deemed_payout", func(t *events.ServiceTerms, s *setting) error { return readFlag(&t.DeemedPayout, s) }},
	{"restore_on_rehire", func(t *events.ServiceTerms, s *setting) error { return readFlag(&t.RestoreOnRehire, s) }},
}

// accounts returns the plan's account terms, adding them with their defaults.
func (r *planReader) accounts() *events.AccountTerms {
	if r.plan.Accounts == nil {
		r.plan.Accounts = &events.AccountTerms{Service: events.DefaultService()}
	}
	return r.plan.Accounts
}

// entryNamed returns the item of a list that has a key, adding the given one if none has.
func entryNamed[T any, Key cmp.Ordered](list *[]T, fresh T, key func(T) Key) *T {
	at, found := slices.BinarySearchFunc(*list, key(fresh), func(item T, wanted Key) int { return cmp.Compare(key(item), wanted) })
	if !found {
		*list = slices.Insert(*list, at, fresh)
	}
	return &(*list)[at]
}

// readSection reads a setting of a section whose heading has so many parts.
func readSection[T any](terms []term[T], into *T, heading int, s *setting) error {
	if len(s.path) <= heading {
		return needSection(s)
	}
	return readTerm(terms, into, strings.Join(s.path[heading:], "."), s)
}

func (r *planReader) readSource(s *setting) error {
	if len(s.path) == 1 {
		return needSection(s)
	}
	source := entryNamed(&r.accounts().Sources, events.SourceTerms{Name: s.path[1]}, func(t events.SourceTerms) string { return t.Name })
	if len(s.path) > 2 && s.path[2] == "vesting" {
		return readVesting(&source.Vesting, s.path[3:], s)
	}
	return readSection(sourceTerms, source, 2, s)
}

func (r *planReader) readService(s *setting) error {
	return readSection(serviceTerms, &r.accounts().Service, 1, s)
}

func readFundVesting(r *planReader, f *events.Fund, s *setting) error {
	r.accounts() // service has to be counted
	return readVesting(&f.Vesting, s.path[keyOfFund+1:], s)
}

// readVesting adds the share under some years of service to a schedule.
func readVesting(schedule *events.Vesting, path []string, s *setting) error {
	if len(path) == 0 && s.isTable() {
		return nil
	}
	years, err := strconv.Atoi(strings.Join(path, "."))
	if err != nil {
		return errors.New(`write each share under its whole years of service, as in { 2 = "20%", 6 = "100%" }`)
	}
	step := events.VestingStep{Years: years}
	if err := readRate(&step.Share, s); err != nil {
		return err
	}
	*schedule = events.NewVesting(append(schedule.Steps(), step)...)
	return nil
}

// completeAccounts fills in the defaults that depend on other terms.
func (r *planReader) completeAccounts() {
	a := r.plan.Accounts
	if a == nil {
		return
	}
	if a.Service.Method != events.ByHours && r.find("service.year_hours") == nil {
		a.Service.YearHours = 0
	}
	if r.find("service.break_hours") == nil {
		a.Service.BreakHours = a.Service.YearHours / 2
	}
	for i := range a.Sources {
		s := &a.Sources[i]
		s.Tax = cmp.Or(s.Tax, usualTax(s.Name))
		s.CountsAs = cmp.Or(s.CountsAs, usualLimit(s))
		if s.Vesting != "" {
			s.AfterPayout = cmp.Or(s.AfterPayout, events.PlainFormula)
		}
	}
}

// usualTax keeps a source named "roth" from being taxed twice for want of a key.
func usualTax(name string) events.TaxKind {
	plain := strings.NewReplacer("_", "", "-", "", " ", "").Replace(strings.ToLower(name))
	switch {
	case strings.Contains(plain, "roth"):
		return events.Roth
	case strings.Contains(plain, "aftertax"):
		return events.AfterTax
	default:
		return events.PreTax
	}
}

func usualLimit(s *events.SourceTerms) events.LimitKind {
	name := strings.ToLower(s.Name)
	switch {
	case strings.Contains(name, "rollover"):
		return events.Rollover
	case s.Vesting != "", s.Tax == events.AfterTax, strings.Contains(name, "employer"), strings.Contains(name, "match"):
		return events.Addition
	default:
		return events.Deferral
	}
}
