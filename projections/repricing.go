package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

// A benefit fund's V* is a product of every factor so far, so an error stays in
// it. A repricing takes that out, from the next strike on.

func checkRepricing(i *inspection) {
	if i.needBenefitFund("the next market value corrects the unit value") {
		i.need(i.event.Amount.Sign() > 0, events.Malformed, events.FieldAmount,
			"the factor must be above zero; 1 leaves the unit value as it is")
	}
}

func repricingEntry(_ *terms, e *events.Event) entry {
	return entry{effect: reprices, makesGood: e.Source == events.Restatement, carried: precise.Of(e.Amount), cost: e.Cost}
}

func (p *period) takeRepricing(e *entry) error {
	factor := e.carried
	cost := precise.Of(e.cost)
	p.sheet.Step("V*0", "the same, repriced", "V*0 × "+p.sheet.Figure(factor), p.exactValue.Mul(factor))
	p.exactValue = p.exactValue.Mul(factor)
	p.year.opening = p.year.opening.Mul(factor)
	p.today.owed = p.today.owed.Add(e.cost)
	if p.terms.basis != nil {
		p.gain(Adjustments, cost.Sub(p.liability.Mul(factor.Sub(precise.One))))
	}
	p.tellLiability(Posted, e, cost)
	return nil
}

func (f *fund) undoRepricing(e entry, _ events.Date) (entry, error) {
	return entry{effect: reprices, makesGood: e.makesGood, carried: precise.One.Quo(e.carried), cost: e.cost.Neg()}, nil
}

// madeGood is money that settles past pensions, and stands for no instalment.
func madeGood(amount events.Money) entry {
	return entry{effect: flows, makesGood: true, source: sourceOf(Adjustments), amount: amount, cost: amount}
}
