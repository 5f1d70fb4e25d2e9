// Package config reads a plan file into plan terms, mortality tables into rates, and the
// environment into run-time settings. It owns the keys of the plan file and their defaults;
// [events.Plan.Check] judges the result. docs/reference/plan-file.md describes the file.
//
// Start with [ParsePlan]. terms.go, design.go, controls.go and basis.go list the keys, and
// rates.go reads mortality tables.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
)

const maxPlanBytes = 1 << 20

// ReadPlan reads the plan file at the given path. See [ParsePlan].
func ReadPlan(path string) (events.Plan, error) { return ReadForStudy(path, nil) }

// ReadForStudy is [ReadPlan] for a plan that is only compared with others. Its file
// may have a [compare] section, which is read into policy.
func ReadForStudy(path string, policy *events.Policy) (events.Plan, error) {
	return readPlan(path, policy, func(string) {})
}

// ReadPlanAndWarn is [ReadPlan], and also reports any guess that it made at the file's encoding.
func ReadPlanAndWarn(path string, warn func(message string)) (events.Plan, error) {
	return readPlan(path, nil, warn)
}

func readPlan(path string, policy *events.Policy, warn func(string)) (events.Plan, error) {
	file, err := os.Open(path)
	if err != nil {
		return events.Plan{}, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxPlanBytes+1))
	if err != nil {
		return events.Plan{}, err
	}
	return parsePlan(path, data, policy, warn)
}

// ParsePlan returns the terms in a plan file, with the defaults filled in. It
// refuses a faulty plan with an [*events.Refusal] that uses the given file name.
// The tables that the basis names are read from that file's folder.
func ParsePlan(name string, data []byte) (events.Plan, error) {
	return parsePlan(name, data, nil, func(string) {})
}

func parsePlan(name string, data []byte, policy *events.Policy, warn func(string)) (events.Plan, error) {
	if len(data) > maxPlanBytes {
		return events.Plan{}, events.Refuse(events.Fault{
			Code:    events.OverLimit,
			File:    name,
			Message: "larger than 1 MiB; check that it is the plan file",
		})
	}
	settings, fault := parseSettings(data)
	if fault != nil {
		fault.File = name
		return events.Plan{}, events.Refuse(*fault)
	}
	r := planReader{
		file:     name,
		settings: settings,
		policy:   policy,
		plan:     events.Plan{Currency: "USD", MoneyPlaces: 2, YearStart: events.MonthDay{Month: time.January, Day: 1}},
	}
	if guessesEncoding(data) {
		r.checkGuess(warn)
	}
	for i := range settings {
		r.read(&settings[i])
	}
	r.readBasis()
	r.completeAccounts()
	for i := range r.plan.Funds {
		r.completeDesign(&r.plan.Funds[i])
	}
	slices.SortFunc(r.plan.Funds, func(a, b events.Fund) int { return cmp.Compare(a.ID, b.ID) })
	slices.SortFunc(r.plan.Schedules, func(a, b events.Schedule) int { return cmp.Compare(a.Fund, b.Fund) })
	for _, fault := range append(r.plan.Check(), cmp.Or(policy, new(events.Policy)).Check()...) {
		r.place(fault)
	}
	if err := r.refusal.Err(); err != nil {
		return events.Plan{}, err
	}
	return r.plan, nil
}

type planReader struct {
	file     string
	settings []setting
	plan     events.Plan
	policy   *events.Policy // nil for a ledger's plan
	refusal  events.Refusal
	faulty   []string // keys that have a fault already
}

func (r *planReader) read(s *setting) {
	var err error
	switch {
	case s.path[0] == "basis":
	case s.path[0] == "compare":
		err = r.readPolicy(s)
	case s.path[0] == "corrections":
		err = r.readCorrections(s)
	case s.path[0] == "payer":
		err = r.readPayer(s)
	case s.path[0] == "approval":
		err = r.readApproval(s)
	case sectionReaders[s.path[0]] != nil:
		err = sectionReaders[s.path[0]](r, s)
	case s.path[0] != "funds":
		if len(s.path) > 1 && slices.Contains(r.faulty, s.path[0]) {
			return
		}
		err = readTerm(planTerms, &r.plan, s.key(), s)
	case len(s.path) <= 2 && !s.isTable():
		err = errors.New("write each fund as a section, such as [funds.equity]")
	case len(s.path) == 2:
		r.fund(s.path[1])
	case len(s.path) > 2:
		err = r.readFundTerm(s)
	}
	r.refuse(s, err)
}

// refuse notes err, unless it is nil, as a fault at the setting's line.
func (r *planReader) refuse(s *setting, err error) {
	if err != nil {
		r.refusal.Add(events.Fault{
			Code:    events.BadTerms,
			File:    r.file,
			Line:    s.line,
			Field:   s.key(),
			Value:   s.text,
			Message: err.Error(),
		})
		r.faulty = append(r.faulty, s.key())
	}
}

func readTerm[T any](terms []term[T], into *T, key string, s *setting) error {
	keys := make([]string, len(terms))
	for i, t := range terms {
		keys[i] = t.key
		if t.key == key {
			return t.read(into, s)
		}
	}
	return fmt.Errorf("unknown key; the keys here are %s", strings.Join(keys, ", "))
}

// fund returns the fund with the given id, adding it with its method's defaults.
func (r *planReader) fund(id string) *events.Fund {
	at := slices.IndexFunc(r.plan.Funds, func(f events.Fund) bool { return string(f.ID) == id })
	if at < 0 {
		var method events.Method
		if s := r.find("funds." + id + ".method"); s != nil {
			method = events.Method(s.text)
		}
		at = len(r.plan.Funds)
		r.plan.Funds = append(r.plan.Funds, defaults(events.FundID(id), method))
	}
	return &r.plan.Funds[at]
}

func (r *planReader) find(key string) *setting {
	for i := range r.settings {
		if r.settings[i].key() == key {
			return &r.settings[i]
		}
	}
	return nil
}

// place notes a fault at its key's line, or at its section's if the key is missing. It
// drops a fault for a key that has one already.
func (r *planReader) place(fault events.Fault) {
	inBasis := func(key string) bool { return strings.HasPrefix(key, "basis") }
	within := func(key string) bool {
		return key == fault.Field || strings.Count(fault.Field, ".") >= keyOfFund && strings.HasPrefix(key, fault.Field+".")
	}
	if slices.ContainsFunc(r.faulty, within) || inBasis(fault.Field) && slices.ContainsFunc(r.faulty, inBasis) {
		return // one unreadable table would make the rest of the basis look wrong too
	}
	fault.File = r.file
	if s := r.find(fault.Field); s != nil {
		fault.Line = s.line
		fault.Value = s.text
	} else if s := r.find(fault.Field[:max(strings.LastIndex(fault.Field, "."), 0)]); s != nil {
		fault.Line = s.line
	}
	r.refusal.Add(fault)
}
