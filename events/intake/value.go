package intake

import (
	"errors"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// ReadValue reads one field's value as a file's cell would be read, and returns it as
// [events.Event.Set] takes it: "50%" becomes "0.5". An empty value stays empty.
// A fault is an [*events.Refusal].
func ReadValue(plan events.Plan, field events.Field, text string) (string, error) {
	cell := table.Cell{Text: strings.TrimSpace(text)}
	if cell.Text == "" {
		return "", nil
	}
	if _, err := events.ParseDecimal(cell.Text); err == nil {
		cell.Kind = table.Number // with no other cell to say otherwise, a point is a decimal point
	}
	r := newReader("", &layout{Map: new(Options).layoutFor(&plan), table: &table.Table{Delimiter: ','}}, &plan, settings{})
	r.numbers.observe(cell, 0)
	r.numbers.settle()
	r.dates.observe(cell, 0, field == events.FieldBirthDate)
	r.dates.settle(0)
	// A file's faults would ask for flags that settle its notation. Here the cure is to write the value again.
	r.numbers.asked = true
	r.dates.asked = true
	var event events.Event
	if field == events.FieldCurrency {
		event.Type = events.Price // only market data has one
	}
	if r.set(&event, int(field), cell, 0) {
		return event.Get(field), nil
	}
	if r.batch.Unread.Err() == nil {
		r.fault(events.Malformed, 0, field.String(), cell, errTwoReadings)
	}
	return "", r.batch.Unread
}

var errTwoReadings = errors.New("can be read in two ways; write a number as in 1234.50, and a date as in 2024-03-31")
