package proof

import (
	"fmt"
	"slices"
)

// setPayer gives the plan a bank that pays in its currency.
func (d *design) setPayer() {
	d.set("payer", "name='Proof'; description='PENSION'; crlf=true")
	if slices.ContainsFunc(d.terms, func(t term) bool { return t.key == "currency" }) {
		d.set("payer", "iban='DE89370400440532013000'; bic='COBADEFFXXX'; format='pain.001.001.03'", fmt.Sprint("from=", firstDay))
		return
	}
	d.set("payer", "routing='011000015'; company_id='1234567890'; origin='1234567890'; bank_name='Bank'; withholding='us-federal'")
}
