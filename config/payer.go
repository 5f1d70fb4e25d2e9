package config

import (
	"errors"
	"strings"

	"github.com/fundledger/fundledger/events"
)

var payerTerms = []term[events.Payer]{
	{"name", func(p *events.Payer, s *setting) error { return readWord(&p.Name, s) }},
	{"routing", func(p *events.Payer, s *setting) error { return readBankCode(&p.Routing, s) }},
	{"company_id", func(p *events.Payer, s *setting) error { return readWord(&p.CompanyID, s) }},
	{"origin", func(p *events.Payer, s *setting) error { return readWord(&p.Origin, s) }},
	{"bank_name", func(p *events.Payer, s *setting) error { return readWord(&p.BankName, s) }},
	{"iban", func(p *events.Payer, s *setting) error { return readBankCode(&p.IBAN, s) }},
	{"bic", func(p *events.Payer, s *setting) error { return readBankCode(&p.BIC, s) }},
	{"format", func(p *events.Payer, s *setting) error { return readWord(&p.Format, s) }},
	{"description", func(p *events.Payer, s *setting) error { return readWord(&p.Description, s) }},
	{"crlf", func(p *events.Payer, s *setting) error { return readFlag(&p.CRLF, s) }},
	{"withholding", func(p *events.Payer, s *setting) error { return readWord(&p.Withholding, s) }},
	{"from", func(p *events.Payer, s *setting) (err error) {
		p.From, err = events.ParseDate(s.text)
		return err
	}},
}

// readBankCode drops the spaces with which such a code is printed.
func readBankCode(code *string, s *setting) error {
	err := readWord(code, s)
	*code = strings.ToUpper(strings.Join(strings.Fields(*code), ""))
	return err
}

func (r *planReader) readPayer(s *setting) error {
	if len(s.path) == 1 && !s.isTable() {
		return errors.New("write it as a section, [payer]")
	}
	if r.plan.Payer == nil {
		r.plan.Payer = new(events.Payer)
	}
	if len(s.path) == 1 {
		return nil
	}
	return readTerm(payerTerms, r.plan.Payer, strings.Join(s.path[1:], "."), s)
}
