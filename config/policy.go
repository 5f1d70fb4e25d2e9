package config

import (
	"errors"
	"strings"

	"github.com/fundledger/fundledger/events"
)

var policyTerms = []term[events.Policy]{
	{"funded", func(p *events.Policy, s *setting) error { return readRate(&p.Funded, s) }},
	{"amortise_years", func(p *events.Policy, s *setting) error { return readCount(&p.AmortiseYears, s) }},
	{"equities", func(p *events.Policy, s *setting) error { return readRate(&p.Equities, s) }},
	{"new_money", func(p *events.Policy, s *setting) error { return readWord(&p.NewMoney, s) }},
	{"final_average_years", func(p *events.Policy, s *setting) error { return readCount(&p.FinalAverageYears, s) }},
}

func (r *planReader) readPolicy(s *setting) error {
	switch {
	case len(s.path) == 1 && !s.isTable():
		return errors.New("write it as a section, [compare]")
	case r.policy == nil && (len(s.path) == 1 || r.find("compare") == nil):
		return errors.New("only fundledger compare reads this section, and a ledger would ignore it; remove it")
	case r.policy == nil || len(s.path) == 1:
		return nil
	default:
		return readTerm(policyTerms, r.policy, strings.Join(s.path[1:], "."), s)
	}
}
