package projections

import (
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections/internal/precise"
)

const addBasis = "add a [basis] to the plan"

func (i *inspection) needBenefitFund(instead string) bool {
	i.need(!i.terms.accumulates(), events.WrongFund, events.FieldType, "fund %s is an accumulation fund, where %s", i.terms.ID, instead)
	return !i.terms.accumulates()
}

func (i *inspection) needBasis(t *terms, field events.Field) {
	i.need(t.accumulates() || t.basis != nil, events.NoBasis, field, "fund %s has no mortality to price a pension with; %s", t.ID, addBasis)
}

func (i *inspection) needForm() {
	e := i.event
	i.need(e.Beneficiary == "" || e.Form != "" && e.Form != events.Life && e.Form != events.Deferred, events.Malformed, events.FieldBeneficiary,
		"only a joint or certain form has one; give the form, or leave this empty")
}

func checkOpeningForm(i *inspection) {
	if e := i.event; e.Form != "" {
		i.need(e.Member != "" && !i.terms.accumulates(), events.Malformed, events.FieldForm,
			"only a member's units in a benefit fund have one; leave it empty")
		i.need(i.terms.accumulates() || i.terms.payDays != nil, events.WrongFund, events.FieldForm,
			"the ledger runs pensions that are paid 1, 2, 3, 4, 6 or 12 times a year")
	}
	i.needForm()
}

func openingEntry(t *terms, e *events.Event) entry {
	opening := entry{effect: opens, source: sourceOf(Openings), amount: e.Amount, units: e.Units, cost: e.Cost}
	if !t.accumulates() && e.Member != "" {
		pension := events.Money(scaled(e.Units, precise.Of(t.InitialValue), events.MaxPlaces))
		opening.life = &particulars{form: clone(e.Form), guarantee: guarantee{pension, pension}}
	}
	return opening
}

func checkAccrual(i *inspection) {
	e := i.event
	t := i.terms
	if !i.needBenefitFund("a contribution buys units") {
		return
	}
	switch {
	case e.Amount.Given():
		i.need(!e.Pay.Given(), events.Malformed, events.FieldPay, "give amount or pay, not both")
	case t.AccrualRate.Given():
		i.need(e.Pay.Given(), events.Malformed, events.FieldPay,
			"missing; give the pay that accrual_rate applies to, or the pension as amount")
	default:
		i.need(t.AccrualAmount.Given(), events.Malformed, events.FieldAmount,
			"missing; give the pension earned, or give fund %s an accrual_rate or accrual_amount", t.ID)
	}
	i.need(e.Cost.Given() || t.basis != nil, events.NoBasis, events.FieldCost,
		"missing; give it, or %s so that the ledger works it out", addBasis)
	const cure = "an accrual cannot be negative; reverse the earlier one, or post an adjustment"
	i.need(e.Pay.Sign() >= 0, events.Malformed, events.FieldPay, cure)
	i.needNoSign(cure)
}

// earned returns the pension that the fund's formula gives. It keeps six more
// places than money, since rounding each week's to a cent would add up.
func (t *terms) earned(pay events.Money) events.Money {
	if t.AccrualAmount.Given() {
		return t.AccrualAmount
	}
	pension := precise.Of(pay).Mul(precise.Of(t.AccrualRate)).Quo(precise.Int(int64(t.PaymentsPerYear)))
	rounded, _ := pension.Round(t.moneyPlaces+6, events.HalfUp) // less than the pay
	return events.Money(rounded).Show(t.moneyPlaces)
}

func checkPurchase(i *inspection) {
	if i.needBenefitFund("a contribution buys units") {
		i.needBasis(i.terms, events.FieldFund)
		i.needNoSign("a pension cannot be bought with less than nothing; reverse the earlier event instead")
	}
}

// needTransfer checks a sale whose proceeds go to another fund.
func (i *inspection) needTransfer() {
	e := i.event
	given := 0
	for _, is := range [...]bool{e.Amount.Given(), e.Units.Given(), e.Share.Given()} {
		if is {
			given++
		}
	}
	i.need(given == 1 || given == 0 && e.Type == events.Retire, events.Malformed, events.FieldAmount,
		"say how much to move with one of amount, units or share")
	i.need(e.ToFund != e.Fund, events.Malformed, events.FieldToFund, "the same as fund; name another")
	i.need(e.Date >= i.to.Start, events.NotStarted, events.FieldToFund, "starts on %v; date this on or after that", i.to.Start)
	i.needBasis(i.to, events.FieldToFund)
	i.needNoSign("say how much to move without a sign, and swap the funds to move it back")
}

func checkExchange(i *inspection) {
	i.needBasis(i.terms, events.FieldFund)
	i.needTransfer()
}

func exchangeEntry(_ *terms, e *events.Event) entry {
	return entry{effect: sells, amount: e.Amount, units: e.Units, life: &particulars{share: e.Share}}
}

func checkRetire(i *inspection) {
	e := i.event
	i.need(e.Form != events.Deferred, events.Malformed, events.FieldForm,
		"a retirement starts the pension; use life, certain-YEARS or joint-PERCENT")
	i.needForm()
	i.needBasis(i.terms, events.FieldFund)
	switch {
	case i.to != nil:
		i.needTransfer()
		i.need(!i.to.accumulates(), events.WrongFund, events.FieldToFund, "an accumulation fund pays no pension; name a benefit fund")
	case i.terms.accumulates():
		i.need(false, events.Malformed, events.FieldToFund, "missing; name the benefit fund in which these units buy a pension")
	default:
		i.need(!e.Amount.Given() && !e.Units.Given() && !e.Share.Given(), events.Malformed, events.FieldToFund,
			"missing; amount, units and share say how much moves to another fund, and the whole pension starts")
	}
	i.need(!e.Rate.Given() || i.to != nil && (i.to.Method == events.Fixed || i.terms.Method == events.Fixed), events.Malformed, events.FieldRate,
		"only a conversion to or from a fixed fund has one; leave it empty")
}

func retireEntry(t *terms, e *events.Event) entry {
	elected := &particulars{form: clone(e.Form), share: e.Share, rate: e.Rate, converts: true, linked: e.Allocation != ""}
	if !e.Amount.Given() && !e.Units.Given() && !e.Share.Given() {
		elected.share = whole
	}
	retirement := entry{effect: retires, amount: e.Amount, units: e.Units, life: elected}
	if t.accumulates() {
		retirement.effect = sells
	}
	return retirement
}

// checkPension checks what a payment says of the pension that it is part of.
func checkPension(i *inspection) {
	if e := i.event; e.Due != 0 || e.Deceased != "" {
		i.need(e.Member != "" && !i.terms.accumulates(), events.Malformed, events.FieldMember,
			"due and deceased are for a member's pension from a benefit fund")
		i.need(e.Due <= e.Date, events.Malformed, events.FieldDue, "after the payment's date; date the payment on or after its pay day")
	}
}

func checkDeathBenefit(i *inspection) {
	i.needBenefitFund("the strike after a death pays out the units")
	i.needNoSign(paidOutIsPositive)
}

func deathBenefitEntry(_ *terms, e *events.Event) entry {
	return entry{effect: flows, amount: e.Amount.Neg(), cost: e.Amount.Neg(), life: &particulars{payments: 1, lumpSum: true}}
}

func checkRecovery(i *inspection) {
	i.needBenefitFund("money paid back is a contribution")
	i.needNoSign("money that is recovered is written without a minus sign")
}

// A recovery undoes part of a benefit payment, so the liability rises with the assets.
func recoveryEntry(_ *terms, e *events.Event) entry {
	if e.Source == events.Restatement {
		return madeGood(e.Amount)
	}
	return entry{effect: flows, source: sourceOf(Deaths), amount: e.Amount, cost: e.Amount}
}

func checkFeePayment(i *inspection) {
	i.need(i.terms.MarketValueIncludesFees, events.WrongFund, events.FieldType,
		"fund %s does not keep fees owed, since it has no market_value_includes_fees; for any other expense post a disbursement",
		i.terms.ID)
	i.needNoSign(paidOutIsPositive)
}
