package projections

import "github.com/fundledger/fundledger/events"

// A rule gives one type of event its meaning in a fund. check runs only on new
// events; entry runs on every replay.
type rule struct {
	check func(*inspection)
	entry func(*terms, *events.Event) entry
}

var rules = [...]rule{
	events.Opening:        {checkOpening, openingEntry},
	events.Contribution:   {checkContribution, contributionEntry},
	events.Disbursement:   {checkPayment, paymentEntry},
	events.BenefitPayment: {checkPayment, paymentEntry},
	events.BenefitDue:     {checkBenefitDue, benefitDueEntry},
	events.Accrual:        {checkAccrual, verbatim(accrues)},
	events.Dividend:       {func(*inspection) {}, verbatim(earns)},
	events.MarketChange:   {func(*inspection) {}, verbatim(movesMarket)},
	events.MarketValue:    {checkMarketValue, verbatim(setsMarketValue)},
	events.Index:          {checkIndex, verbatim(setsIndex)},
	events.Valuation:      {checkValuation, verbatim(setsLiability)},
	events.Adjustment:     {(*inspection).needLiabilityForCost, adjustmentEntry},
	events.Purchase:       {checkPurchase, verbatim(buys)},
	events.Exchange:       {checkExchange, exchangeEntry},
	events.Retire:         {checkRetire, retireEntry},
	events.DeathBenefit:   {checkDeathBenefit, deathBenefitEntry},
	events.Recovery:       {checkRecovery, recoveryEntry},
	events.FeePayment:     {checkFeePayment, verbatim(paysFee)},
	events.LumpSum:        {checkLumpSum, verbatim(commutes)},
	events.Repricing:      {checkRepricing, repricingEntry},
}

func hasRule(t events.Type) bool { return int(t) < len(rules) && rules[t].entry != nil }

func verbatim(effect effect) func(*terms, *events.Event) entry {
	return func(_ *terms, e *events.Event) entry {
		return entry{effect: effect, amount: e.Amount, units: e.Units, cost: e.Cost}
	}
}

func checkOpening(i *inspection) {
	e := i.event
	i.need(e.Date == i.terms.Start, events.Malformed, events.FieldDate, "an opening is dated on the fund's start, %v", i.terms.Start)
	switch {
	case e.Amount.Given():
		i.need(e.Member == "" && !e.Units.Given() && !e.Cost.Given(), events.Malformed, events.FieldAmount,
			"opening assets stand alone; put member, units and cost on another row")
	case e.Member != "":
		i.need(e.Units.Given(), events.Malformed, events.FieldUnits, "missing; say how many units the member brings")
	case e.Units.Given():
		i.need(false, events.Malformed, events.FieldMember, "missing; say who holds these units")
	default:
		i.need(e.Cost.Given(), events.Malformed, events.FieldAmount, "missing; give amount, or member and units, or cost")
	}
	i.needLiabilityForCost()
	i.needNoSign("an opening cannot be negative")
	checkOpeningForm(i)
}

func (i *inspection) needLiabilityForCost() {
	i.need(!i.terms.accumulates() || !i.event.Cost.Given(), events.WrongFund, events.FieldCost,
		"an accumulation fund's liability is its assets; leave cost empty")
}

func adjustmentEntry(_ *terms, e *events.Event) entry {
	return entry{
		effect:    flows,
		makesGood: e.Source == events.Restatement,
		source:    sourceOf(Adjustments),
		amount:    e.Amount,
		units:     e.Units,
		cost:      e.Cost,
	}
}

func checkContribution(i *inspection) {
	i.needMemberToDeal()
	i.need(i.event.Allocation == "", events.Malformed, events.FieldAllocation, "give fund or allocation, not both")
}

func contributionEntry(t *terms, e *events.Event) entry {
	switch {
	case !t.accumulates():
		return entry{effect: flows, amount: e.Amount}
	case e.Amount.Sign() < 0:
		return entry{effect: sells, amount: e.Amount.Neg()}
	default:
		return entry{effect: buys, amount: e.Amount}
	}
}

func checkPayment(i *inspection) {
	e := i.event
	switch {
	case e.Units.Given() && !i.terms.accumulates():
		i.need(false, events.WrongFund, events.FieldUnits,
			"a payment moves no units in a benefit fund; give amount, and use an adjustment for units")
	case e.Units.Given():
		i.need(!e.Amount.Given(), events.Malformed, events.FieldUnits, "give amount or units, not both")
		i.needMemberToDeal()
	default:
		i.need(e.Amount.Given(), events.Malformed, events.FieldAmount, "missing; say how much was paid")
		if e.Type == events.BenefitPayment {
			i.needMemberToDeal()
		}
	}
	i.needNoSign(paidOutIsPositive)
	checkPension(i)
}

const paidOutIsPositive = "money out is written without a minus sign; drop the sign, or reverse the payment to undo it"

func paymentEntry(t *terms, e *events.Event) entry {
	switch {
	case t.accumulates() && e.Member != "":
		return entry{effect: sells, amount: e.Amount, units: e.Units}
	case e.Type == events.BenefitPayment && e.Source == events.Restatement:
		return madeGood(e.Amount.Neg())
	case e.Type == events.BenefitPayment:
		return entry{effect: flows, amount: e.Amount.Neg(), cost: e.Amount.Neg(), life: &particulars{payments: 1}}
	default:
		return entry{effect: flows, amount: e.Amount.Neg()}
	}
}

func checkBenefitDue(i *inspection) {
	i.need(!i.terms.accumulates() && i.terms.Method != events.Pooled, events.WrongFund, events.FieldType,
		"fund %s owes exactly its assets, so nothing can be due and unpaid; post a benefit_payment", i.terms.ID)
	i.needNoSign(paidOutIsPositive)
	checkPension(i)
}

func benefitDueEntry(_ *terms, e *events.Event) entry {
	return entry{effect: flows, cost: e.Amount.Neg(), life: &particulars{payments: 1}}
}

func checkMarketValue(i *inspection) {
	i.needNoSign("assets cannot be worth less than nothing; a fall is a market_change")
}

func checkIndex(i *inspection) {
	i.need(i.event.Amount.Sign() > 0, events.Malformed, events.FieldAmount, "an index level must be above zero")
}

func checkValuation(i *inspection) {
	e := i.event
	switch {
	case i.terms.accumulates():
		i.need(false, events.WrongFund, events.FieldType, "an accumulation fund's liability is its assets; post a market_value")
	case i.terms.Method == events.Pooled && e.Amount.Given():
		i.need(false, events.WrongFund, events.FieldAmount, "a pooled fund is valued in units; give the reserve as units")
	case !e.Amount.Given() && !e.Units.Given():
		i.need(i.terms.basis != nil, events.NoBasis, events.FieldAmount,
			"missing; give the liability as amount or units, or %s so that the ledger works it out", addBasis)
		i.need(e.Date >= i.closed, events.Closed, events.FieldDate,
			"the ledger can value its members from the last strike, %v; date it so, or give the figure", i.closed)
	default:
		i.need(e.Amount.Given() != e.Units.Given(), events.Malformed, events.FieldAmount, "give the liability as either amount or units")
	}
	i.needNoSign("a liability cannot be negative")
}
