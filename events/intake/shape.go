package intake

import (
	"regexp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// A columnShape is what the first pass has seen of a column of figures, and of the one after it.
type columnShape struct {
	whole, fractional int // figures without and with a decimal mark

	nextNumbers int // cells after it that are digits, but could not be the end of its number
	nextWords   int
	nextEmpty   int
}

// endsInFraction is a quick test for the cents of a figure, as in 12.50 or 12,50.
func endsInFraction(text string) bool {
	n := len(text)
	return n > 3 && (text[n-3] == '.' || text[n-3] == ',')
}

func (r *reader) observeShape(row *table.Row) {
	r.ragged = r.ragged || len(row.Cells) < r.width && !row.Unended
	for i, f := range r.figures {
		shape := &r.shapes[i]
		text := row.Cell(f.column).Text
		if endsInFraction(text) {
			shape.fractional++
		} else if text != "" && !row.Unended {
			shape.whole++
		}
		switch next := row.Cell(f.column + 1).Text; {
		case next == "":
			shape.nextEmpty++
		case next[0]-'0' > 9:
			shape.nextWords++
		case shape.nextNumbers == 0 && !looksSplit(text, next):
			shape.nextNumbers++
		}
	}
}

// wellShaped refuses a row whose cells may not be under their own headings, or may not be whole.
func (r *reader) wellShaped(row *table.Row, role role) bool {
	if row.Unended && role == data && !r.endsWhole(row) {
		return false
	}
	if r.table.Delimiter == 0 && !r.table.Grid {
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
	if row.Spans && slices.ContainsFunc(row.Cells, r.holdsRows) {
		r.refuse(events.Malformed, row.Line, "has a quote that closes only on a later line, and takes in what look like other rows; remove the stray quotes")
		return false
	}
	for i, f := range r.figures {
		if row.Merged != nil && f.field != events.FieldPay && row.Shown(f.column) != row.Cell(f.column) {
			r.refuse(events.Malformed, row.Line,
				"shares a merged cell in %.60q with the row above, so the figure may be for each row or for both; unmerge the cells", r.header.names[f.column])
			return false
		}
		if r.table.Delimiter == ',' && r.splitAtComma(row, i) {
			r.refuse(events.Malformed, row.Line,
				"%s,%s looks like one number split at its comma; put it in quotes, or if these are two values write the first with a decimal point",
				row.Cells[f.column].Text, row.Cells[f.column+1].Text)
			return false
		}
	}
	return true
}

func (r *reader) holdsRows(cell table.Cell) bool {
	_, later, _ := strings.Cut(cell.Text, "\n")
	return strings.Count(later, string(r.table.Delimiter)) >= max(r.width-1, 2) && strings.ContainsAny(later, "0123456789")
}

// endsWhole judges a last row that has no line end, which is how a broken transfer leaves a file.
func (r *reader) endsWhole(row *table.Row) bool {
	if len(row.Cells) < r.width && !r.ragged && r.reading.Rows > 0 {
		r.refuse(events.Malformed, row.Line,
			"has %d of %d columns and no line end, so the file may be cut off; check that it is whole, and end the line",
			len(row.Cells), r.width)
		return false
	}
	last := len(row.Cells) - 1
	for last > 0 && r.table.Delimiter == 0 && row.Cells[last].Text == "" { // the fields past a fixed-width line's end
		last--
	}
	at := slices.IndexFunc(r.figures, func(f figure) bool { return f.column == last })
	text := row.Cells[last].Text
	if at < 0 || r.shapes == nil || r.totalled || text == "" || endsInFraction(text) || !isFigure(text) {
		return true
	}
	switch shape := r.shapes[at]; {
	case shape.whole == 0 && shape.fractional > 1:
		r.refuse(events.Malformed, row.Line,
			"ends in %s with no line end, while every other figure has its cents, so the file may be cut off; check that it is whole, and end the line", text)
		return false
	case shape.fractional > shape.whole:
		r.warn("line %d ends in %s with no line end, so the file may be cut off; check that it is whole", row.Line, text)
	}
	return true
}

var (
	wholeNumber   = regexp.MustCompile(`^\D{0,5}\d[\d.]*$`)
	numberTail    = regexp.MustCompile(`^\d{1,3}(\.\d+)?\)?$`)
	thousandsHead = regexp.MustCompile(`^\D{0,5}\d{1,3}$`)
	thousandsTail = regexp.MustCompile(`^\d{3}\.\d\d\)?$`)
	plainTail     = regexp.MustCompile(`^\d{3}(\.\d\d?)?[)-]?$`)
	centsHead     = regexp.MustCompile(`^\D{0,5}(\d+|\d{1,3}(\.\d{3})+)$`)
	centsTail     = regexp.MustCompile(`^\d\d\)?$`)
)

// looksSplit reports whether two cells would make one number with a comma between them.
func looksSplit(head, tail string) bool {
	return !endsInFraction(head) && len(tail) <= 7 &&
		(thousandsHead.MatchString(head) && plainTail.MatchString(tail) || centsHead.MatchString(head) && centsTail.MatchString(tail))
}

// splitAtComma spots an unquoted 1,200 or 12,50 whose second half has slipped into the next
// column, where it would pass for a memo.
func (r *reader) splitAtComma(row *table.Row, figure int) bool {
	column := r.figures[figure].column
	head := row.Cell(column).Text
	tail := row.Cell(column + 1).Text
	if tail == "" || tail[0] > '9' {
		return false
	}
	if len(row.Cells) > r.width {
		return wholeNumber.MatchString(head) && numberTail.MatchString(tail)
	}
	if r.shapes == nil || !looksSplit(head, tail) {
		return false
	}
	isNext := func(field events.Field) bool { return slices.Contains(r.slots[field].columns, column+1) }
	holdsWords := isNext(events.FieldSource) || isNext(events.FieldMemo)
	shape := r.shapes[figure]
	switch {
	case (holdsWords || isNext(events.FieldRef)) && thousandsTail.MatchString(tail):
		return true
	case shape.nextNumbers > 0: // the next column holds numbers of its own
		return false
	case holdsWords:
		return true
	case isNext(events.FieldRef) || !r.used[column+1]:
		return shape.nextWords > 0 || shape.fractional > 0 && shape.nextEmpty > 0 || hasWord(r.header.names[column+1], remarkWords)
	default:
		return false
	}
}

var remarkWords = strings.Fields("note notes comment comments remark remarks description narrative name")
