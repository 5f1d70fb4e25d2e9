package events

import "strings"

// compactRows are the events of a compact batch. The rows of a payroll differ in little but
// their member, source, ref and sums, so they share a pattern that has all their other fields.
type compactRows struct {
	rows     []compactRow
	patterns []*Event
	texts    []string        // members, sources and refs, end to end
	open     strings.Builder // the last of texts

	// These find the pattern that a new row is likeliest to share.
	latest map[patternKey]int32
	last   int32
	given  fieldSet // by the last, apart from ownFields
}

// A compactRow has no pointers, so the collector need not read a million of them.
type compactRow struct {
	pattern, text                  int32
	memberAt, sourceAt, refAt, end int32 // in the text
	amount, pay                    Money
}

// ownFields are those that each compactRow has for itself.
const ownFields fieldSet = 1<<FieldMember | 1<<FieldSource | 1<<FieldRef | 1<<FieldAmount | 1<<FieldPay

type patternKey struct {
	kind Type
	date Date
	fund FundID
}

func (c *compactRows) append(e *Event) {
	if size := len(e.Member) + len(e.Source) + len(e.Ref); c.texts == nil || c.open.Len()+size > c.open.Cap() {
		const mostBytes = 32 << 10
		c.open.Reset()
		c.open.Grow(max(size, min(32*cap(c.rows), mostBytes)))
		c.texts = append(c.texts, "")
	}
	row := compactRow{pattern: c.patternOf(e), text: int32(len(c.texts) - 1), amount: e.Amount, pay: e.Pay}
	row.memberAt = int32(c.open.Len())
	c.open.WriteString(string(e.Member))
	row.sourceAt = int32(c.open.Len())
	c.open.WriteString(e.Source)
	row.refAt = int32(c.open.Len())
	c.open.WriteString(e.Ref)
	row.end = int32(c.open.Len())
	c.texts[row.text] = c.open.String()
	c.rows = append(c.rows, row)
}

// patternOf returns the index of a pattern that fits an event, and adds one if it finds none.
func (c *compactRows) patternOf(e *Event) int32 {
	given := e.given() &^ ownFields
	if c.patterns != nil && given == c.given && e.agrees(c.patterns[c.last], given) {
		return c.last
	}
	key := patternKey{e.Type, e.Date, e.Fund}
	at, known := c.latest[key]
	if !known || given != c.patterns[at].given()&^ownFields || !e.agrees(c.patterns[at], given) {
		at = int32(len(c.patterns))
		c.patterns = append(c.patterns, new(*e))
		c.latest[key] = at
	}
	c.last = at
	c.given = given
	return at
}

// agrees reports whether two events have the same type and plan, and spell alike some fields that both give.
func (e *Event) agrees(other *Event, fields fieldSet) bool {
	if e.Type != other.Type || e.Date != other.Date || e.Fund != other.Fund || e.Plan != other.Plan {
		return false
	}
	for field := range (fields &^ (1<<FieldDate | 1<<FieldFund)).all {
		text, number, date := e.text(field), e.number(field), e.date(field)
		if text != nil && *text != *other.text(field) || number != nil && *number != *other.number(field) || date != nil && *date != *other.date(field) {
			return false
		}
	}
	return true
}

// setOwnFields turns a copy of a row's pattern into the row's event.
func (c *compactRows) setOwnFields(e *Event, row *compactRow) {
	text := c.texts[row.text]
	e.Member = MemberID(text[row.memberAt:row.sourceAt])
	e.Source = text[row.sourceAt:row.refAt]
	e.Ref = text[row.refAt:row.end]
	e.Amount = row.amount
	e.Pay = row.pay
}
