package intake

import (
	"regexp"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// wellShaped refuses a row whose cells may not be under their own headings.
func (r *reader) wellShaped(row *table.Row, role role) bool {
	if r.table.Delimiter == 0 && r.table.Sheet == "" {
		return true // JSON and fixed-width cells cannot slip
	}
	named := len(r.header.names)
	for named > 0 && r.header.names[named-1] == "" {
		named--
	}
	for column := named; column < len(row.Cells); column++ {
		if cell := row.Cells[column]; cell.Text != "" {
			r.refuse(events.Malformed, row.Line,
				"has %.60q in column %d, past the header's last; quote any value that holds the delimiter, or name the column",
				cell.Text, column+1)
			return false
		}
	}
	if role == data && row.Unended && len(row.Cells) < r.width && !r.ragged && r.reading.Rows > 0 {
		r.refuse(events.Malformed, row.Line,
			"has %d of %d columns and no line end, so the file may be cut off; check that it is whole, and end the line",
			len(row.Cells), r.width)
		return false
	}
	for _, f := range r.figures {
		if r.table.Delimiter == ',' && r.splitAtComma(row, f.column) {
			r.refuse(events.Malformed, row.Line,
				"%s,%s looks like one number split at its comma; put it in quotes, or if these are two values write the first with a decimal point",
				row.Cells[f.column].Text, row.Cells[f.column+1].Text)
			return false
		}
	}
	return true
}

var (
	wholeNumber   = regexp.MustCompile(`^\D{0,5}\d[\d.]*$`)
	numberTail    = regexp.MustCompile(`^\d{1,3}(\.\d+)?\)?$`)
	thousandsHead = regexp.MustCompile(`^\D{0,5}\d{1,3}$`)
	thousandsTail = regexp.MustCompile(`^\d{3}\.\d\d\)?$`)
)

// splitAtComma spots an unquoted 1,234.50 whose second half has slipped into the
// next column, where it would pass for a memo.
func (r *reader) splitAtComma(row *table.Row, column int) bool {
	head := row.Cell(column).Text
	tail := row.Cell(column + 1).Text
	if tail == "" || tail[0] > '9' {
		return false
	}
	if len(row.Cells) > r.width {
		return wholeNumber.MatchString(head) && numberTail.MatchString(tail)
	}
	isText := func(field events.Field) bool { return slices.Contains(r.slots[field].columns, column+1) }
	return (isText(events.FieldSource) || isText(events.FieldRef) || isText(events.FieldMemo)) && thousandsHead.MatchString(head) && thousandsTail.MatchString(tail)
}
