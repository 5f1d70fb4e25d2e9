package intake

import (
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// A role is what a row is for.
type role uint8

const (
	ignored  role = iota // empty, a title or a header
	filtered             // left out by the map
	totals
	data
)

func (l *layout) roleOf(row *table.Row) role {
	if row.Line <= l.titleLines() || row.Empty() {
		return ignored
	}
	if l.repeatsHeader(row) {
		if count := len(l.laterHeaders); count < maxTotalsRows && (count == 0 || l.laterHeaders[count-1] < row.Line) {
			l.laterHeaders = append(l.laterHeaders, row.Line)
		}
		return ignored
	}
	label, isTotal := l.totalsLabel(row)
	// A filter leaves out a totals row only for a value that the row gives, such as another
	// fund's name, and never for its label or an empty cell.
	applies := func(m *match) bool { return !isTotal || m.column != label && row.Cell(m.column).Text != "" }
	for i := range l.skip {
		m := &l.skip[i]
		if m.holds(row) && (applies(m) || l.total == nil && row.Cell(m.column).Text != "") {
			return leftOut(isTotal)
		}
	}
	for i := range l.only {
		if m := &l.only[i]; !m.holds(row) && applies(m) && row.Cell(m.column).Kind != table.Bad {
			return leftOut(isTotal)
		}
	}
	if isTotal {
		return totals
	}
	return data
}

func leftOut(isTotal bool) role {
	if isTotal {
		return ignored
	}
	return filtered
}

func (l *layout) titleLines() int { return max(l.header.line, l.keys.TitleLines) }

// repeatsHeader finds the header of a later page, or of a second file joined on.
func (l *layout) repeatsHeader(row *table.Row) bool {
	for column, name := range l.header.names {
		if !strings.EqualFold(row.Cell(column).Text, name) {
			return false
		}
	}
	return l.table.Header == nil
}

// totalsLabel reports whether a row is a total, and which column says so.
func (l *layout) totalsLabel(row *table.Row) (column int, isTotal bool) {
	if l.total != nil && l.total.holds(row) {
		return l.total.column, true
	}
	if l.isSecurity(row) {
		return -1, false
	}
	typed := false
	unnamed := false
	for i, field := range identity {
		source := &l.slots[field]
		if source.columns == nil {
			continue
		}
		text := source.cell(row).Text
		if text != l.noLabel[i] {
			if saysTotal(text) < startsLabel {
				l.noLabel[i] = text
			} else if !l.mayName(field, text, row) {
				return source.columns[0], true
			}
		}
		typed = typed || field == events.FieldType && text != ""
		unnamed = unnamed || text == ""
	}
	member := &l.slots[events.FieldMember]
	if typed || !unnamed && member.columns != nil {
		return -1, false // so a memo that says "Total" is only a memo
	}
	for column, cell := range row.Cells {
		says := saysTotal(cell.Text)
		if says < startsLabel || mayBePerson(cell.Text) && member.columns != nil && member.cell(row).Text != "" {
			continue
		}
		if says == wholeLabel || unnamed {
			return column, true
		}
	}
	return -1, (l.slots[events.FieldType].columns != nil || l.slots[events.FieldDate].columns != nil) && l.onlyFigures(row) && !l.isProse(row)
}

// mayName reports whether a word for a total may here be a fund's or a member's id. The
// row's arithmetic is still looked at.
func (l *layout) mayName(field events.Field, text string, row *table.Row) bool {
	if field == events.FieldFund {
		return slices.Contains(l.funds, string(l.fund(text)))
	}
	if field != events.FieldMember {
		return false
	}
	source := &l.slots[events.FieldType]
	stated := typeOf(source.cell(row).Text)
	if source.columns != nil {
		return stated == events.Member || stated != 0 && !strings.Contains(fold(text), "total")
	}
	date := &l.slots[events.FieldDate]
	return mayBePerson(text) && (date.columns == nil || date.cell(row).Text != "") && !strings.HasSuffix(text, ":")
}

// onlyFigures reports whether a row has nothing but numbers, as a total may.
func (l *layout) onlyFigures(row *table.Row) bool {
	if len(row.Merged) > 0 {
		return false
	}
	for column, cell := range row.Cells {
		if cell.Text != "" && !slices.ContainsFunc(l.figures, func(f figure) bool { return f.column == column }) {
			return false
		}
	}
	return true
}

var typesByKey = func() map[string]events.Type {
	types := map[string]events.Type{}
	for _, t := range events.Types() {
		if t.Has(events.OfPayroll) { // a sender who writes "remittance" means something else
			continue
		}
		types[t.String()] = t
		types[table.Key(t.String())] = t
	}
	return types
}()

// typeOf reads a type's name in any case or spacing, or returns 0.
func typeOf(name string) events.Type {
	if t, exact := typesByKey[name]; exact {
		return t
	}
	return typesByKey[table.Key(name)]
}
