package projections

import "github.com/fundledger/fundledger/events"

// An inspection gathers one event's faults against its fund's terms.
type inspection struct {
	event  *events.Event
	terms  *terms
	to     *terms // of the event's to_fund
	closed events.Date
	faults []events.Fault
}

func (i *inspection) need(holds bool, code events.Code, field events.Field, format string, args ...any) {
	if !holds {
		i.faults = append(i.faults, faultAt(i.event, code, field, format, args...))
	}
}

func faultAt(e *events.Event, code events.Code, field events.Field, format string, args ...any) events.Fault {
	fault := events.Faultf(code, field.String(), format, args...)
	fault.Value = e.Get(field)
	return fault
}

func (i *inspection) needMemberToDeal() {
	i.need(!i.terms.accumulates() || i.event.Member != "", events.Malformed, events.FieldMember,
		"missing; in an accumulation fund this moves a member's units")
}

func (i *inspection) needNoSign(why string) {
	i.need(i.event.Amount.Sign() >= 0, events.Malformed, events.FieldAmount, "%s", why)
	i.need(i.event.Units.Sign() >= 0, events.Malformed, events.FieldUnits, "%s", why)
	i.need(i.event.Cost.Sign() >= 0, events.Malformed, events.FieldCost, "%s", why)
}

func (i *inspection) needPlaces() {
	e := i.event
	t := i.terms
	for _, number := range [...]struct {
		field         events.Field
		places, limit int
	}{
		{events.FieldAmount, e.Amount.Places(), t.amountPlaces(e.Type)},
		{events.FieldUnits, e.Units.Places(), t.UnitPlaces},
		{events.FieldCost, e.Cost.Places(), t.moneyPlaces},
		{events.FieldPay, e.Pay.Places(), t.moneyPlaces},
	} {
		if number.places > number.limit {
			i.need(false, events.Malformed, number.field,
				"has %d decimal places and may have %d; the ledger never rounds input, so round it at the source",
				number.places, number.limit)
		}
	}
}

func (t *terms) amountPlaces(of events.Type) int {
	if of == events.Index || of == events.Repricing {
		return events.MaxIndexPlaces
	}
	return t.moneyPlaces
}
