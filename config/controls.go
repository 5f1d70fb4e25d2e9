package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // a small container has no zone files

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/fundledger/fundledger/events"
)

var scheduleTerms = append([]term[events.Schedule]{
	{"schedule", func(into *events.Schedule, s *setting) error { return readWord(&into.Strikes, s) }},
	{"holidays", readHolidays},
	{"time_zone", readZone},
	{"cut_off", func(into *events.Schedule, s *setting) error {
		into.CutOff = s.text
		if len(s.text) == len("16:00:00") {
			into.CutOff = strings.TrimSuffix(s.text, ":00")
		}
		if s.text == "" {
			return errors.New(`write a time of day as "16:00"`)
		}
		return nil
	}},
	{"public", func(into *events.Schedule, s *setting) error { return readFlag(&into.Public, s) }},
}, strikeControlTerms...)

// keyOfFund is the place in a setting's path of the key under [funds.ID].
const keyOfFund = 2

// nestedTerms are the keys of a fund that may have keys of their own.
var nestedTerms = []struct {
	key  string
	read func(*planReader, *events.Fund, *setting) error
}{
	{"accrual_rate", readAccrual(func(f *events.Fund) *events.Decimal { return &f.AccrualRate })},
	{"accrual_amount", readAccrual(func(f *events.Fund) *events.Decimal { return (*events.Decimal)(&f.AccrualAmount) })},
	{"accrual_per_hour", readAccrual(func(f *events.Fund) *events.Decimal { return &f.AccrualPerHour })},
	{"accrual_of_contributions", readAccrual(func(f *events.Fund) *events.Decimal { return &f.AccrualOfContributions })},
	{"surcharges", readSurcharge},
	{"retirement", readRetirement},
	{"past", readPast},
	{"vesting", readFundVesting},
	{"fees", readFee},
}

// readFundTerm reads a key of a fund's section into the fund's terms, or into its schedule.
func (r *planReader) readFundTerm(s *setting) error {
	fund := r.fund(s.path[1])
	terms := slices.Clip(fundTerms)
	for _, t := range nestedTerms {
		if t.key == s.path[keyOfFund] {
			return t.read(r, fund, s)
		}
		terms = append(terms, term[events.Fund]{key: t.key}) // for the list of keys
	}
	for _, t := range scheduleTerms {
		terms = append(terms, term[events.Fund]{t.key, func(f *events.Fund, s *setting) error { return t.read(r.schedule(f.ID), s) }})
	}
	return readTerm(terms, fund, strings.Join(s.path[2:], "."), s)
}

func (r *planReader) schedule(id events.FundID) *events.Schedule {
	at := slices.IndexFunc(r.plan.Schedules, func(s events.Schedule) bool { return s.Fund == id })
	if at < 0 {
		at = len(r.plan.Schedules)
		r.plan.Schedules = append(r.plan.Schedules, events.Schedule{Fund: id})
	}
	return &r.plan.Schedules[at]
}

func readHolidays(into *events.Schedule, s *setting) error {
	if s.kind != unstable.Array {
		return errors.New("write a list, such as [2025-01-01, 2025-12-25]")
	}
	for _, text := range s.list {
		day, err := events.ParseDate(text)
		if err != nil {
			return fmt.Errorf("%q: %w", text, err)
		}
		into.Holidays = append(into.Holidays, day)
	}
	slices.Sort(into.Holidays)
	into.Holidays = slices.Compact(into.Holidays)
	return nil
}

func readZone(into *events.Schedule, s *setting) error {
	into.TimeZone = s.text
	if _, err := time.LoadLocation(s.text); err != nil || s.text == "" || s.text == "Local" {
		return errors.New(`not a time zone; use a name such as "America/New_York" or "UTC"`)
	}
	return nil
}

func (r *planReader) readApproval(s *setting) error {
	if len(s.path) == 1 {
		if !s.isTable() {
			return errors.New("write it as a section, [approval]")
		}
		return nil
	}
	terms := []term[events.Approval]{{string(events.OverAmount), func(a *events.Approval, s *setting) error { return readNumber(&a.Over, s) }}}
	for _, ground := range []events.Ground{
		events.LateEvents, events.Reversals, events.Adjustments, events.ForcedStrikes, events.Amendments,
		events.Beneficiaries, events.BirthDates, events.NewUsers, events.BankDetails, events.Remittances,
	} {
		terms = append(terms, term[events.Approval]{string(ground), func(a *events.Approval, s *setting) error {
			var needed bool
			err := readFlag(&needed, s)
			if needed {
				a.Grounds = slices.Sorted(slices.Values(append(a.Grounds, ground)))
			}
			return err
		}})
	}
	var approval events.Approval
	if r.plan.Approval != nil {
		approval = *r.plan.Approval
	}
	err := readTerm(terms, &approval, strings.Join(s.path[1:], "."), s)
	if approval.Grounds != nil || approval.Over.Given() {
		r.plan.Approval = &approval
	}
	return err
}
