package intake

import (
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// sums finds the totals that no label gives away. Arithmetic alone proves nothing, since 100
// and 200 may be followed by a real 300. So a row that adds up is also held against the others.
type sums struct {
	kind         events.Type // of the rows so far; rows of different types have no total
	all, section subtotal
	first        rowMarks
	rest         commonMarks // of the rows after the first
	previous     events.Decimal
	varied       bool // the amounts are not all the same
}

type subtotal struct {
	sum  events.Decimal
	rows int
}

func (s *subtotal) add(amount events.Decimal) {
	s.sum = s.sum.Add(amount)
	s.rows++
}

// rowMarks are what can make a row stand out.
type rowMarks struct {
	line     int
	amount   events.Decimal
	filled   uint64 // a bit for each of the first columns that has a value
	numbered bool   // it has a member, whose id has a number in it
	named    bool   // it has a member
	label    label
	isMember bool // the label is in the place of the member
	personal bool // the label may be a person's name
	source   string
	hasRef   bool
}

// commonMarks are what some rows all share.
type commonMarks struct {
	rows     int
	filled   uint64
	numbered bool
}

func (c *commonMarks) add(m *rowMarks) {
	if c.rows == 0 {
		*c = commonMarks{filled: m.filled, numbered: m.numbered}
	}
	c.rows++
	c.filled &= m.filled
	c.numbered = c.numbered && m.numbered
}

func marksOf(row *table.Row, e *events.Event, amount events.Decimal) rowMarks {
	m := rowMarks{line: row.Line, amount: amount, named: e.Member != "", source: e.Source, hasRef: e.Ref != ""}
	for column := range min(len(row.Cells), 64) {
		if row.Cells[column].Text != "" {
			m.filled |= 1 << column
		}
	}
	for _, merged := range row.Merged {
		m.filled |= 1 << merged.Column
	}
	nines := 0
	for i := range len(e.Member) {
		m.numbered = m.numbered || e.Member[i]-'0' <= 9
		if e.Member[i] == '9' {
			nines++
		}
	}
	m.numbered = m.numbered && (nines < 4 || nines < len(e.Member)) // old systems give a trailer the id 9999
	return m
}

// findLabel notes the strongest word for a total in a row. Beside an id like the others, a
// word in another cell is only a name or a remark.
func (r *reader) findLabel(m *rowMarks, row *table.Row) {
	for column, cell := range row.Cells {
		isOwn := func(field events.Field) bool { return slices.Contains(r.slots[field].columns, column) }
		if isOwn(events.FieldFund) || m.numbered && !isOwn(events.FieldMember) {
			continue
		}
		if found := saysTotal(cell.Text); found > m.label {
			m.label = found
			m.isMember = isOwn(events.FieldMember)
			m.personal = m.isMember && mayBePerson(cell.Text)
		}
	}
}

// isUnlabelledTotal reports whether a row is a total that its role did not show. If that is
// in doubt, it refuses the row and reports false.
func (r *reader) isUnlabelledTotal(row *table.Row, e *events.Event, amount events.Decimal) bool {
	s := &r.sums
	if amount.Sign() == 0 || e.Type.Has(events.AmountIsLevel) {
		return false
	}
	if e.Type != s.kind && e.Type != 0 {
		r.checkFirstRow()
		*s = sums{kind: e.Type}
	}
	m := marksOf(row, e, amount)
	// A position that is counted, or that its own row calls one, is as surely no total as a numbered member's.
	m.numbered = m.numbered || e.Security != "" && (e.Quantity.Given() || r.slots[events.FieldType].columns != nil)
	above := 0 // how many rows add up to it
	if amount.Cmp(s.all.sum) == 0 {
		above = s.all.rows
	} else if amount.Cmp(s.section.sum) == 0 {
		above = s.section.rows
	}
	isLast := row.Line == r.lastDataLine
	if above > 0 || isLast || s.all.rows == 0 {
		r.findLabel(&m, row)
	}
	typed := r.slots[events.FieldType].columns != nil
	others := s.rest
	others.add(&s.first)
	undated := e.Date == 0 && r.slots[events.FieldDate].columns != nil && !r.balances
	isNoEvent := e.Type == 0 || undated && !typed
	switch {
	case above > 1 && isNoEvent && (!m.named || others.numbered && !m.numbered) && m.source == "" && !m.hasRef:
		return true
	case above > 0 && m.label >= endsLabel && !typed && (above > 1 || !m.personal), above > 0 && m.label == wholeLabel && m.isMember && !m.personal:
		return true
	case above > 0:
		r.judge(&m, others, above, isLast, "above")
	case isLast && m.label >= endsLabel && s.all.rows > 0 && s.first.label == noLabel && (r.keys.Sum || m.personal && r.onlyMembersDiffer()):
		r.doubtTotal(m.line, "is labelled as a total, but the rows above add up to "+s.all.sum.Show(r.plan.MoneyPlaces).String())
	}
	if s.all.rows == 0 {
		s.first = m
	} else {
		s.rest.add(&m)
		s.varied = s.varied || amount.Cmp(s.previous) != 0
	}
	s.previous = amount
	s.all.add(amount)
	s.section.add(amount)
	return false
}

// onlyMembersDiffer reports whether a total would look just like a member's row.
func (r *reader) onlyMembersDiffer() bool {
	return r.slots[events.FieldType].columns == nil && r.slots[events.FieldDate].columns == nil && r.slots[events.FieldFund].columns == nil
}

// checkFirstRow looks for a total at the top.
func (r *reader) checkFirstRow() {
	s := &r.sums
	if s.rest.rows > 1 && s.first.amount.Add(s.first.amount).Cmp(s.all.sum) == 0 {
		r.judge(&s.first, s.rest, s.rest.rows, !r.keys.Sum || isUnlikelyByChance(s.first.amount), "below")
	}
}

// judge refuses a row that equals the sum of some others and also stands out from them.
func (r *reader) judge(m *rowMarks, others commonMarks, rows int, atEnd bool, where string) {
	adds := "equals the sum of the rows " + where
	ownMoney := m.source != r.sums.first.source && m.source != "" || m.hasRef // as a sponsor's match has
	byFund := r.sums.kind.Has(events.StatesAssets) && !r.keys.Sum             // a fund's opening is the sum of its members'
	switch {
	case m.label >= endsLabel && (rows > 1 || !m.personal), m.label != noLabel && rows > 1:
		r.doubtTotal(m.line, adds+", and has a word for a total in it")
	case rows < 2 || m.numbered || byFund:
	case m.named && others.numbered:
		r.doubtTotal(m.line, adds+", and its member's id is unlike theirs")
	case ownMoney:
	case others.filled&^m.filled&^r.figureBits() != 0:
		r.doubtTotal(m.line, adds+", and lacks a value that they all have")
	case !atEnd || !r.sums.varied:
	case r.keys.Sum && !m.named || isUnlikelyByChance(m.amount):
		r.doubtTotal(m.line, adds)
	case r.slots[events.FieldType].columns == nil:
		r.warn("line %d %s, and was read as an event; check that it is no total", m.line, adds)
	}
}

// figureBits has the columns that any row may leave empty: the numbers, and the memo.
func (r *reader) figureBits() (bits uint64) {
	for _, f := range r.figures {
		bits |= 1 << f.column
	}
	for _, column := range r.slots[events.FieldMemo].columns {
		bits |= 1 << column
	}
	return bits
}

// isUnlikelyByChance reports whether an amount has so many digits that a match is no accident.
func isUnlikelyByChance(amount events.Decimal) bool {
	return len(strings.Trim(strings.ReplaceAll(amount.Abs().String(), ".", ""), "0")) >= 4
}

func (r *reader) doubtTotal(line int, why string) {
	if !r.counted && !r.totalled {
		r.refuse(events.Malformed, line, "%s, so it may be a total; if it is, label it Total or describe it in a map's [total], "+
			"and if it is an event confirm the file with --expect-count or --expect-total", why)
	}
}
