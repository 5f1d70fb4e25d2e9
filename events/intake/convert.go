package intake

import (
	"cmp"
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// checkTitles reads the values that serve every row, so that a bad one is one
// fault and not one for each row.
func (r *reader) checkTitles() bool {
	var event events.Event
	sound := true
	for slot := range r.slots {
		source := &r.slots[slot]
		if source.columns == nil && !slices.Contains(numeric, events.Field(slot)) {
			sound = r.set(&event, slot, source.cell(nil), source.line) && sound
		}
	}
	return sound
}

// A madeEvent is one of a row's events, with the index of the figure that gives its amount.
type madeEvent struct {
	events.Event
	figure int
}

// takeData makes a row's event, or one for each of its amounts.
func (r *reader) takeData(row *table.Row) {
	var event events.Event
	sound := r.testable(row)
	var unusedPay events.Decimal
	for _, slot := range r.inUse {
		cell := r.slots[slot].cell(row)
		switch {
		case cell.Text == "" || r.blank(cell, slot):
		case r.passesOver(slot, row):
			unusedPay = cmp.Or(unusedPay, r.passOver(&event, slot, cell, row.Line))
		default:
			sound = r.set(&event, slot, cell, row.Line) && sound
		}
	}
	if !sound || !r.applyGiven(&event, row.Line) || !r.settleCurrency(&event, row.Line) {
		r.keepFaultyMember(&event, row.Line)
		return
	}
	single := r.amounts == 0 || r.wide && (!event.Type.Takes(events.FieldAmount) || r.isSizedByPay(event.Type, row))
	first := &event
	sum := events.Decimal(event.Amount)
	r.made = r.made[:0]
	if !single {
		sum = r.makeAmounts(row, &event)
	}
	if len(r.made) > 0 {
		first = &r.made[0].Event
	}
	if !r.checkUnusedCells(row, first, sum) || r.mayBeTotal(row, first) {
		return
	}
	if r.isUnlabelledTotal(row, first, sum) {
		r.takeFoundTotal(row)
		return
	}
	r.longIDs.observe(event.Member, row.Line)
	r.place(row, &event, single, unusedPay)
}

// keepFaultyMember adds the bare enrolment of a row that could not be read, in a trial load.
// The row's fault still refuses the batch.
func (r *reader) keepFaultyMember(e *events.Event, line int) {
	if r.trial && e.Type == events.Member && e.Member != "" && r.batch.Unread.Err() != nil {
		r.append(&events.Event{Type: events.Member, Date: cmp.Or(e.Date, events.MinDate), Member: e.Member}, line)
	}
}

// makeAmounts makes an event for each of a row's amounts, and returns their sum.
func (r *reader) makeAmounts(row *table.Row, event *events.Event) (sum events.Decimal) {
	for i, f := range r.figures {
		cell := row.Cell(f.column)
		if f.own == nil || cell.Text == "" || r.blank(cell, int(f.field)) {
			continue
		}
		own := *event
		if r.specialise(&own, f, cell, row.Line) && (own.Amount.Given() || own.Type.Has(events.MarketData)) {
			r.made = append(r.made, madeEvent{own, i})
			sum = sum.Add(events.Decimal(own.Amount))
		}
	}
	r.checkRowTotal(row, sum)
	return sum
}

// place adds a row's events to the batch, and its figures to the tallies.
func (r *reader) place(row *table.Row, event *events.Event, single bool, unusedPay events.Decimal) {
	flip := r.keys.FlipSign != slices.ContainsFunc(r.flip, func(m match) bool { return m.holds(row) })
	placed := -1
	if single {
		placed = r.add(event, flip, row.Line)
	}
	for i, f := range r.figures {
		if f.field == events.FieldPay {
			r.tallies.add(i, event.Fund, cmp.Or(unusedPay, events.Decimal(event.Pay)), -1, false)
		} else if f.own == nil {
			r.tallies.add(i, event.Fund, numberIn(event, f.field), placed, flip)
		}
	}
	for i := range r.made {
		own := &r.made[i]
		flipOwn := flip != r.figures[own.figure].own.FlipSign
		index := -1
		if !r.wide || own.Amount.Sign() != 0 { // such a layout shows 0 for each fund or source that a row does not use
			index = r.add(&own.Event, flipOwn, row.Line)
		}
		r.tallies.add(own.figure, event.Fund, events.Decimal(own.Amount), index, flipOwn)
	}
	r.tallies.add(len(r.figures), event.Fund, one, -1, false)
}

// testable reports whether the map's skip, only and flip rules can be applied to a row. If
// a cell that they test is unreadable, it notes a fault.
func (r *reader) testable(row *table.Row) bool {
	for _, matches := range [...][]match{r.skip, r.only, r.flip} {
		for _, m := range matches {
			if cell := row.Cell(m.column); cell.Kind == table.Bad {
				r.fault(events.Malformed, row.Line, r.header.names[m.column], cell, errors.New(cell.Text))
				return false
			}
		}
	}
	return true
}

// naming are the fields that hold a member's id.
var naming = []events.Field{events.FieldMember, events.FieldBeneficiary, events.FieldDeceased, events.FieldToMember, events.FieldFromMember}

var one, _ = events.ParseDecimal("1")

// blank reports whether the map says that a cell stands for no number.
func (r *reader) blank(cell table.Cell, slot int) bool {
	return r.keys.Blank != nil && (slices.Contains(numeric, events.Field(slot)) || slices.Contains(marketNumbers, events.Field(slot)) || events.Field(slot) == events.FieldRate) &&
		slices.ContainsFunc(r.keys.Blank, func(text string) bool { return fold(text) == fold(cell.Text) })
}

// specialise turns a row's event into that of one of its amounts.
func (r *reader) specialise(e *events.Event, f figure, amount table.Cell, line int) bool {
	if e.Ref != "" && r.amounts > 1 {
		e.Ref += "/" + f.own.Column
	}
	e.Fund = cmp.Or(events.FundID(f.own.Fund), e.Fund)
	e.Source = cmp.Or(f.own.Source, e.Source)
	e.Memo = cmp.Or(f.own.Memo, e.Memo)
	if !r.set(e, int(events.FieldType), table.Cell{Text: f.own.Type}, line) || !r.nameQuote(e, f.own, line) {
		return false
	}
	if e.Type == events.Price && e.Currency == "" && !r.set(e, currencySlot, table.Cell{Text: headingCurrency(r.header.names[f.column])}, line) {
		return false
	}
	return r.set(e, int(quotedField(e.Type)), amount, line)
}

// set reads a cell into a slot, or notes its fault. Slots are filled in order, so
// the type and fund are there before the numbers that depend on them.
func (r *reader) set(e *events.Event, slot int, cell table.Cell, line int) bool {
	var err error
	field := events.Field(slot)
	switch {
	case cell.Text == "":
	case cell.Kind == table.Bad:
		err = errors.New(cell.Text)
	case slot == currencySlot:
		err = r.setCurrency(e, cell.Text)
	case field == events.FieldPrice:
		err = r.setPrice(e, cell, line)
	case field == events.FieldQuantity:
		e.Quantity, err = r.numbers.read(cell, events.MaxIndexPlaces, false)
	case field == events.FieldPer:
		e.Per, err = r.numbers.read(cell, events.MaxIndexPlaces, false)
	case field == events.FieldType:
		e.Type = typeOf(cell.Text)
		if e.Type == 0 {
			_, err = events.ParseType(cell.Text)
		}
	case field == events.FieldDate:
		e.Date, err = r.readDay(cell, field, e.Type)
	case field == events.FieldFund:
		e.Fund = r.fund(cell.Text)
	case field == events.FieldToFund:
		e.ToFund = r.fund(cell.Text)
	case field == events.FieldDue:
		e.Due, err = r.readDay(cell, field, e.Type)
	case field == events.FieldCashDate:
		e.CashDate, err = r.readDay(cell, field, e.Type)
	case field == events.FieldValuedOn:
		e.ValuedOn, err = r.readDay(cell, field, e.Type)
	case field == events.FieldEmployer:
		e.Employer, err = readEmployer(cell)
	case field == events.FieldBirthDate:
		e.BirthDate, err = r.readBirthDate(cell)
	case field == events.FieldShare:
		e.Share, err = r.readRate(cell)
	case field == events.FieldRate:
		e.Rate, err = r.readRate(cell)
	case field == events.FieldHours:
		e.Hours, err = r.numbers.read(cell, hourPlaces, false)
	case slices.Contains(numeric, field):
		var number events.Decimal
		number, err = r.readNumber(e, field, cell, line)
		setNumber(e, field, number)
	case field == events.FieldAllocation:
		e.Allocation, err = r.readAllocation(cell.Text)
	case slices.Contains(naming, field):
		var id string
		id, err = memberID(cell)
		if err == nil {
			err = e.Set(field, id)
		}
	case field == events.FieldRef || field == events.FieldReverses || field == events.FieldSecurity:
		err = checkID(cell.Text)
		if err == nil {
			err = e.Set(field, cell.Text)
		}
	default:
		err = e.Set(field, cell.Text)
	}
	if err != nil {
		r.fault(events.Malformed, line, slotNames[slot], cell, err)
	}
	return err == nil
}

func numberIn(e *events.Event, field events.Field) events.Decimal {
	switch field {
	case events.FieldUnits:
		return events.Decimal(e.Units)
	case events.FieldCost:
		return events.Decimal(e.Cost)
	case events.FieldPay:
		return events.Decimal(e.Pay)
	default:
		return events.Decimal(e.Amount)
	}
}

func setNumber(e *events.Event, field events.Field, number events.Decimal) {
	switch field {
	case events.FieldUnits:
		e.Units = events.Units(number)
	case events.FieldCost:
		e.Cost = events.Money(number)
	case events.FieldPay:
		e.Pay = events.Money(number)
	default:
		e.Amount = events.Money(number)
	}
}

// add puts an event in the batch. If the map sets sum, it instead adds the figures to an
// earlier event that is otherwise the same. It returns the event's index, or -1 if it was
// left out.
func (r *reader) add(e *events.Event, flip bool, line int) int {
	if flip {
		e = new(*e) // a copy, since the caller's totals need the file's own signs
		e.Amount = e.Amount.Neg()
		e.Units = e.Units.Neg()
		e.Cost = e.Cost.Neg()
		e.Quantity = e.Quantity.Neg()
	}
	if e.Type.Has(events.MarketData) {
		return r.addMarketData(e, line)
	}
	numbered := e.Amount.Given() || e.Units.Given() || e.Cost.Given() || e.Pay.Given()
	needsNone := !e.Type.Takes(events.FieldAmount) || e.Type.Has(events.NeedsNoFigure) || e.Share.Given()
	if r.keys.SkipZero && (numbered || r.keys.Columns["amount"] != "" && !needsNone) && e.Amount.Sign() == 0 && e.Units.Sign() == 0 && e.Cost.Sign() == 0 && e.Pay.Sign() == 0 {
		return -1
	}
	if r.keys.Sum && numbered && !e.Type.Has(events.AmountIsLevel) { // levels do not add up
		kind := *e
		for _, field := range numeric {
			if numberIn(e, field).Given() {
				setNumber(&kind, field, one)
			}
		}
		if at, known := r.summed[kind]; known {
			r.addTo(at, e)
			return at
		}
		r.summed[kind] = r.batch.Len()
	}
	return r.append(e, line)
}

func (r *reader) append(e *events.Event, line int) int {
	r.batch.Append(e, line)
	return r.batch.Len() - 1
}

func (r *reader) addTo(index int, e *events.Event) {
	r.batch.Expand() // so that an event can be changed
	sum := &r.batch.Events[index]
	for _, field := range numeric {
		if number := numberIn(e, field); number.Given() {
			setNumber(sum, field, numberIn(sum, field).Add(number))
		}
	}
}
