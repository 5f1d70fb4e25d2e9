package console

import (
	"fmt"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// payrollFacts lays out what an event of the payroll says beyond its fields. The details may be nil.
func payrollFacts(details *events.Payroll) (facts []fact) {
	add := func(label, value string) {
		if value != "" {
			facts = append(facts, fact{Label: label, Value: value})
		}
	}
	switch {
	case details == nil:
	case details.Payee != nil:
		facts = append(facts, fact{Label: "Digest of the details", Value: details.Payee.Details.String(), Code: true})
	case details.Run != nil:
		add("File id", details.Run.ID)
		add("Credits", fmt.Sprint(details.Run.Count))
	case details.Answer != nil:
		add("Reference", details.Answer.Reference)
		add("Code", details.Answer.Code)
		add("Remedy", sentence(string(details.Answer.Remedy)))
		add("Reported death", details.Answer.Died.String())
	case details.Payment != nil:
		var totals projections.PayrollTotals
		totals.Add(details.Payment)
		add("Reference", details.Payment.Reference)
		add("Gross", render.Grouped(totals.Gross.String()))
		for kept := range details.Payment.KeptBack {
			add("Kept for "+kept.Recipient, render.Grouped(kept.Amount.String()))
		}
		add("Sent again", render.Grouped(details.Payment.Resent.String()))
		add("Sent before, and not again", render.Grouped(details.Payment.Offset.String()))
	}
	return facts
}
