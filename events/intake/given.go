package intake

import (
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// givenFields are those that [Options] can give for a whole file.
var givenFields = [...]events.Field{events.FieldType, events.FieldDate, events.FieldFund}

// layoutFor returns a copy of the options' map, with what the options and the plan add to it.
func (o *Options) layoutFor(plan *events.Plan) *Map {
	m := new(Map)
	if o.Map != nil {
		*m = *o.Map
	}
	m.given = events.Event{Type: o.Type, Date: o.Date, Fund: o.Fund}
	m.funds = nil
	for _, fund := range plan.Funds {
		m.funds = append(m.funds, string(fund.ID))
	}
	return m
}

// bindGiven uses a flag's value for a field that has no column. It wins over the map's
// constant or title.
func (l *layout) bindGiven() {
	for _, field := range givenFields {
		s := &l.slots[field]
		text := l.given.Get(field)
		if text != "" && field != events.FieldType && l.lacks(field) && !l.namesColumns() {
			l.bindUsualName(int(field)) // so that the flag is held against the file
		}
		if text != "" && s.columns == nil {
			*s = source{constant: table.Cell{Text: text}, incidental: field != events.FieldType}
		}
	}
}

// applyGiven fills in a flag's value where a column is empty, and refuses a row that says
// something else.
func (r *reader) applyGiven(e *events.Event, line int) bool {
	if r.given.Type == 0 && r.given.Date == 0 && r.given.Fund == "" {
		return true
	}
	given := r.given
	given.Fund = r.fund(string(given.Fund))
	if e.Date == 0 {
		e.Date = given.Date
	}
	if e.Fund == "" && e.Type.Takes(events.FieldFund) {
		e.Fund = given.Fund
	}
	differs := []bool{given.Type != 0 && e.Type != given.Type, given.Date != 0 && e.Date != given.Date, given.Fund != "" && e.Fund != "" && e.Fund != given.Fund}
	at := slices.Index(differs, true)
	if at < 0 {
		return true
	}
	field := givenFields[at]
	r.fault(events.Malformed, line, field.String(), table.Cell{Text: e.Get(field)},
		fmt.Errorf("differs from --%v %s; leave that out, since the file has a column for it", field, given.Get(field)))
	return false
}
