package events

import "slices"

// A Payer is the plan as its bank knows it. It has Routing and CompanyID, for NACHA files, or
// IBAN, for SEPA files.
type Payer struct {
	Name string `json:"name"`

	Routing   string `json:"routing,omitzero"`
	CompanyID string `json:"company_id,omitzero"`
	Origin    string `json:"origin,omitzero"` // for the file's header, if the bank wants other than the company id
	BankName  string `json:"bank_name,omitzero"`

	IBAN   string `json:"iban,omitzero"`
	BIC    string `json:"bic,omitzero"`
	Format string `json:"format,omitzero"` // a version of pain.001, if the bank does not take the usual one

	Description string      `json:"description,omitzero"` // for the payee's statement
	CRLF        bool        `json:"crlf,omitzero"`        // lines end as on Windows
	Withholding Withholding `json:"withholding,omitzero"`

	// From is the date of the first payments to send. Without it, the ledger sends whatever is
	// posted while the plan has a payer.
	From Date `json:"from,omitzero"`
}

// Withholding names the rules by which tax is kept back from payments.
type Withholding string

// USFederal is the federal income tax of the United States.
const USFederal Withholding = "us-federal"

// payer checks which keys go together. Package ledger checks the numbers' check digits.
func (c *termsCheck) payer(plan *Plan) {
	p := plan.Payer
	c.Section = "payer"
	c.Need(p.Name != "", "name", `missing; give the name that the bank knows the plan by`)
	for _, text := range []struct{ key, value string }{{"name", p.Name}, {"bank_name", p.BankName}, {"description", p.Description}} {
		problem := textProblem(text.value, MaxIDBytes)
		c.Need(problem == "", text.key, "%s", problem)
	}
	nacha := p.Routing != ""
	sepa := p.IBAN != ""
	c.Need(nacha != sepa, "", "give routing and company_id for NACHA files, or else iban for SEPA files")
	c.Need(!nacha || p.CompanyID != "", "company_id", "missing; the bank gives it, and a NACHA file needs it")
	c.Need(!nacha || plan.Currency == "USD", "routing", "a NACHA file pays in USD, and this plan's currency is %s", plan.Currency)
	c.Need(!sepa || plan.Currency == "EUR", "iban", `a SEPA file pays in EUR, and this plan's currency is %s; set currency = "EUR"`, plan.Currency)
	c.optional("company_id", p.CompanyID != "", nacha, "a payer with routing")
	c.optional("origin", p.Origin != "", nacha, "a payer with routing")
	c.optional("bank_name", p.BankName != "", nacha, "a payer with routing")
	c.optional("bic", p.BIC != "", sepa, "a payer with iban")
	if formats := []string{"pain.001.001.09", "pain.001.001.03"}; c.optional("format", p.Format != "", sepa, "a payer with iban") {
		c.Need(slices.Contains(formats, p.Format), "format", "use one of %q", formats)
	}
	if c.optional("withholding", p.Withholding != "", plan.Currency == "USD", "a plan in USD") {
		c.Need(p.Withholding == USFederal, "withholding", "use %q, or leave it out and give each payee a tax_rate or tax_amount", USFederal)
	}
}
