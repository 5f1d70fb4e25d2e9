package config

import (
	"errors"
	"strings"

	"github.com/fundledger/fundledger/events"
)

var correctionTerms = []term[events.CorrectionTerms]{
	{"arrears_interest", func(t *events.CorrectionTerms, s *setting) error { return readRate(&t.ArrearsInterest, s) }},
	{"recover_from_payment", func(t *events.CorrectionTerms, s *setting) error { return readRate(&t.RecoverFromPayment, s) }},
	{"recover_each_year", func(t *events.CorrectionTerms, s *setting) error { return readRate(&t.RecoverEachYear, s) }},
	{"recover_within_years", readRecoverWithinYears},
}

// readRecoverWithinYears refuses 0, which the plan would take for no limit at all.
func readRecoverWithinYears(t *events.CorrectionTerms, s *setting) error {
	err := readCount(&t.RecoverWithinYears, s)
	if err == nil && t.RecoverWithinYears == 0 {
		return errors.New("use 1 to 100, or leave it out for no limit")
	}
	return err
}

func (r *planReader) readCorrections(s *setting) error {
	if len(s.path) == 1 {
		if !s.isTable() {
			return errors.New("write it as a section, [corrections]")
		}
		return nil
	}
	if r.plan.Corrections == nil {
		r.plan.Corrections = new(events.CorrectionTerms)
	}
	return readTerm(correctionTerms, r.plan.Corrections, strings.Join(s.path[1:], "."), s)
}
