package books

import (
	"github.com/fundledger/fundledger/events"
)

// An Inspection gathers one event's faults against its fund's terms.
type Inspection struct {
	Event *events.Event
	Terms *Terms
	To    *Terms // of the event's to_fund
	events.Checklist
}

// need notes a fault that quotes one of the event's fields, unless the condition holds.
func (i *Inspection) need(holds bool, code events.Code, field events.Field, format string, args ...any) {
	if !holds {
		i.Add(FaultAt(i.Event, code, field, format, args...))
	}
}

// FaultAt returns a fault that quotes one of an event's fields.
func FaultAt(e *events.Event, code events.Code, field events.Field, format string, args ...any) events.Fault {
	fault := events.Faultf(code, field.String(), format, args...)
	fault.Value = e.Get(field)
	return fault
}

func (i *Inspection) needMemberToDeal() {
	i.need(!i.Terms.Accumulates() || i.Event.Member != "", events.Malformed, events.FieldMember,
		"missing; in an accumulation fund this moves a member's units")
}

func (i *Inspection) needNoSign(why string) {
	i.need(i.Event.Amount.Sign() >= 0, events.Malformed, events.FieldAmount, "%s", why)
	i.need(i.Event.Units.Sign() >= 0, events.Malformed, events.FieldUnits, "%s", why)
	i.need(i.Event.Cost.Sign() >= 0, events.Malformed, events.FieldCost, "%s", why)
}

// NeedPlaces refuses a figure with more decimal places than the fund keeps.
func (i *Inspection) NeedPlaces() {
	e := i.Event
	t := i.Terms
	for _, number := range [...]struct {
		field         events.Field
		places, limit int
	}{
		{events.FieldAmount, e.Amount.Places(), t.amountPlaces(e.Type)},
		{events.FieldUnits, e.Units.Places(), t.UnitPlaces},
		{events.FieldCost, e.Cost.Places(), t.MoneyPlaces},
		{events.FieldPay, e.Pay.Places(), t.MoneyPlaces},
	} {
		if number.places > number.limit {
			i.need(false, events.Malformed, number.field,
				"has %d decimal places and may have %d; the ledger never rounds input, so round it at the source",
				number.places, number.limit)
		}
	}
}

func (t *Terms) amountPlaces(of events.Type) int {
	if of.Has(events.AmountIsLevel) {
		return events.MaxIndexPlaces
	}
	return t.MoneyPlaces
}

// AddBasis is the cure for anything that needs mortality.
const AddBasis = "add a [basis] to the plan"

const paidOutIsPositive = "money out is written without a minus sign; drop the sign, or reverse the payment to undo it"

func (i *Inspection) needBenefitFund(instead string) bool {
	i.need(!i.Terms.Accumulates(), events.WrongFund, events.FieldType, "fund %s is an accumulation fund, where %s", i.Terms.ID, instead)
	return !i.Terms.Accumulates()
}

func (i *Inspection) needBasis(t *Terms, field events.Field) {
	i.need(t.Accumulates() || t.Basis != nil, events.NoBasis, field, "fund %s has no mortality to price a pension with; %s", t.ID, AddBasis)
}

func (i *Inspection) needForm() {
	e := i.Event
	i.need(e.Beneficiary == "" || e.Form != "" && e.Form != events.Life && e.Form != events.Deferred, events.Malformed, events.FieldBeneficiary,
		"only a joint or certain form has one; give the form, or leave this empty")
}

func (i *Inspection) needLiabilityForCost() {
	i.need(!i.Terms.Accumulates() || !i.Event.Cost.Given(), events.WrongFund, events.FieldCost,
		"an accumulation fund's liability is its assets; leave cost empty")
}
