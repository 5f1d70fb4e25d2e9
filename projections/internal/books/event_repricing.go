package books

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A benefit fund's V* is a product of every factor so far, so an error stays in
// it. A repricing takes that out, from the next strike on.

func checkRepricing(i *Inspection) {
	if i.needBenefitFund("the next market value corrects the unit value") {
		i.need(i.Event.Amount.Sign() > 0, events.Malformed, events.FieldAmount,
			"the factor must be above zero; 1 leaves the unit value as it is")
	}
}

func repricingEntry(_ *Terms, e *events.Event) Entry {
	return Entry{Effect: Reprices, MakesGood: e.Source == events.Restatement, Carried: precise.Of(e.Amount), Cost: e.Cost}
}

func (p *Period) takeRepricing(e *Entry) error {
	factor := e.Carried
	cost := precise.Of(e.Cost)
	p.sheet.Step("V*0", "the same, repriced", "V*0 × "+p.sheet.Figure(factor), p.ExactValue.Mul(factor))
	p.ExactValue = p.ExactValue.Mul(factor)
	p.Year.Opening = p.Year.Opening.Mul(factor)
	p.Today.owed = p.Today.owed.Add(e.Cost)
	if p.Terms.Basis != nil {
		p.gain(Adjustments, cost.Sub(p.Liability.Mul(factor.Sub(precise.One))))
	}
	p.EmitLiability(Posted, e, cost)
	return nil
}

func (f *Fund) undoRepricing(e Entry, _ events.Date) (Entry, error) {
	return Entry{Effect: Reprices, MakesGood: e.MakesGood, Carried: precise.One.Quo(e.Carried), Cost: e.Cost.Neg()}, nil
}
