package intake

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

const maxStudyRows = 1_000_000

// A Column is one that a file of figures may have, and says where in a Row its
// cells go. It has exactly one of Text, Date and Number.
type Column[Row any] struct {
	Names  []string // the first is its own, and the rest are other names for it
	Needed bool
	Gaps   bool // a needed column may have empty cells

	Text   func(*Row, string) error
	Date   func(*Row) *events.Date
	Number func(*Row) *events.Decimal

	ID    bool // text that must come whole, with any zeros that a workbook shows before it
	Birth bool // a date whose year must be in full
	Money bool // a number that may show the currency
	Rate  bool // a number that may be a percentage
}

// ReadForStudy reads a census or a table of rates, in any format and notation that
// events may have. It also returns the line that each row came from.
func ReadForStudy[Row any](f *File, currency string, options Options, columns []Column[Row]) (rows []Row, lines []int, reading Reading, err error) {
	settings, err := options.settings()
	if err != nil {
		return nil, nil, reading, err
	}
	var scratch table.Scratch
	defer scratch.Close()
	tables, err := table.Open(f.name, f.content, settings.Options, &scratch)
	var r *columnReader[Row]
	if err == nil {
		r, err = findColumns(tables, columns)
	}
	if err == nil {
		r.reader = newReader(f.name, r.layout, &events.Plan{Currency: currency}, settings)
		err = r.read()
	}
	if err != nil {
		return nil, nil, reading, f.place(err)
	}
	return r.rows, r.lines, r.reading, nil
}

type columnReader[Row any] struct {
	*reader
	layout    *layout
	columns   []Column[Row]
	at        []int // where each is in the file, or -1
	rows      []Row
	lines     []int
	sums      []events.Decimal // by column
	converted []halfConverted  // by column
}

func bindColumns[Row any](t *table.Table, h header, columns []Column[Row]) *columnReader[Row] {
	l := &layout{
		Map:      new(Map),
		table:    t,
		header:   h,
		width:    len(h.names),
		slots:    make([]source, len(slotNames)),
		used:     make([]bool, len(h.names)),
		warnings: t.Warnings,
	}
	r := &columnReader[Row]{layout: l, columns: columns}
	for _, c := range columns {
		at := -1
		for i := 0; i < len(c.Names) && at < 0; i++ {
			at = l.column(c.Names[i], false)
			if at < 0 && c.Rate {
				at = l.column(c.Names[i]+"%", false)
			}
		}
		r.at = append(r.at, at)
		if at < 0 && c.Needed {
			l.missing++
			l.refuse("no %s column; add one, or name the one that there is so", c.Names[0])
		} else if at >= 0 && c.Number != nil {
			l.figures = append(l.figures, figure{column: at})
		}
	}
	return r
}

// findColumns picks the table and the header row that have the most of the columns.
func findColumns[Row any](tables []*table.Table, columns []Column[Row]) (best *columnReader[Row], err error) {
	var sheets []string
	for _, t := range tables {
		try := func(h header) bool {
			r := bindColumns(t, h, columns)
			if best == nil || r.layout.betterThan(best.layout) {
				best = r
			}
			if r.layout.fits() && t.Sheet != "" {
				sheets = append(sheets, t.Sheet)
			}
			return r.layout.fits()
		}
		if t.Header != nil {
			try(newHeader(t.Header, 0))
			continue
		}
		for row, unreadable := range t.Rows(maxTitleRows) {
			err = cmp.Or(err, unreadable)
			if unreadable != nil || row.Line > maxTitleRows || try(newHeader(texts(row), row.Line)) {
				break
			}
		}
	}
	switch {
	case len(sheets) > 1:
		return nil, events.Refuse(events.Faultf(events.Malformed, "",
			"the sheets %q all have these columns; choose one with --sheet NAME", sheets))
	case best != nil && (best.layout.fits() || err == nil && best.layout.found > 0 && best.layout.faults != nil):
		return best, events.Refuse(best.layout.faults...).Err()
	case err != nil:
		return nil, err
	}
	var names []string
	for _, c := range columns {
		names = append(names, c.Names[0])
	}
	return nil, events.Refuse(events.Faultf(events.Malformed, "",
		"no header row found; start with one that has some of %s", strings.Join(names, ",")))
}

func (r *columnReader[Row]) each(visit func(*table.Row)) error {
	count := 0
	for row, err := range r.table.Rows(r.header.line) {
		count++
		if err == nil && count > maxStudyRows {
			err = events.Refuse(events.Fault{
				Code:    events.OverLimit,
				Line:    row.Line,
				Message: "more than a million rows; split the file",
			})
		}
		if err != nil {
			return err
		}
		if row.Line > r.header.line && !row.Empty() && !r.repeatsHeader(row) {
			visit(row)
		}
	}
	return nil
}

func (r *columnReader[Row]) read() error {
	r.sums = make([]events.Decimal, len(r.columns))
	r.converted = make([]halfConverted, len(r.columns))
	if err := r.each(r.observe); err != nil {
		return err
	}
	r.numbers.settle()
	r.dates.settle(r.numbers.mark)
	r.checkHeaderCurrency()
	for i, c := range r.columns {
		r.checkHalfConverted(&r.converted[i], c.Names[0])
	}
	if err := r.each(r.take); err != nil {
		return err
	}
	r.describe()
	if r.rows == nil && r.batch.Unread.Err() == nil {
		r.refuse(events.Malformed, r.header.line, "no row follows the header; check the export that made it")
	}
	return r.batch.Unread.Err()
}

func (r *columnReader[Row]) observe(row *table.Row) {
	if r.isWords(row) {
		return
	}
	r.lastDataLine = row.Line
	r.ragged = r.ragged || len(row.Cells) < r.width && !row.Unended
	for i, c := range r.columns {
		cell := row.Cell(r.at[i])
		if c.Date != nil {
			r.dates.observe(cell, row.Line, c.Birth)
			r.converted[i].observe(cell, row.Line, r.table.Serials)
		} else if c.Number != nil {
			cell.Text = strings.TrimSpace(strings.TrimSuffix(cell.Text, "%"))
			r.numbers.observe(cell, row.Line)
		}
	}
}

func (r *columnReader[Row]) take(row *table.Row) {
	if row.Line > r.lastDataLine {
		r.warn("line %d has no figures, and was taken as a footer", row.Line)
		return
	}
	if !r.wellShaped(row, data) {
		return
	}
	if r.isTotal(row) {
		r.warn("line %d is a total, and is left out", row.Line)
		return
	}
	var read Row
	for i, c := range r.columns {
		cell := row.Cell(r.at[i])
		if c.Number == nil {
			cell = row.Shown(r.at[i])
		}
		if err := r.set(&read, &c, cell, r.at[i]); err != nil {
			r.fault(events.Malformed, row.Line, c.Names[0], cell, err)
		} else if c.Money {
			r.sums[i] = r.sums[i].Add(*c.Number(&read))
		}
	}
	r.reading.Rows++
	r.rows = append(r.rows, read)
	r.lines = append(r.lines, row.Line)
}

// isWords reports whether a row is a line of prose, with no figure or date in it.
func (r *columnReader[Row]) isWords(row *table.Row) bool {
	if id := row.Cell(r.at[0]).Text; r.columns[0].ID && id != "" && strings.Count(id, " ") <= 1 {
		return false // a list of people may have only words in it
	}
	first := row.Cells[slices.IndexFunc(row.Cells, func(cell table.Cell) bool { return cell.Text != "" })].Text
	return strings.Count(first, " ") > 1 && !slices.ContainsFunc(row.Cells, func(cell table.Cell) bool { return isFigure(cell.Text) || isDate(cell.Text) })
}

// isTotal reports whether a row is a total. A total has no date and no age, so a row that has
// all that is needed is none, whatever its person is called.
func (r *columnReader[Row]) isTotal(row *table.Row) bool {
	complete := true
	addsUp := false
	for i, c := range r.columns {
		cell := row.Shown(r.at[i])
		says := saysTotal(cell.Text) >= startsLabel
		missing := c.Needed && !c.Gaps && cell.Text == ""
		labelled := says && (c.Text == nil || !mayBePerson(cell.Text))
		complete = complete && !missing && !labelled
		if !complete && c.Money && cell.Text != "" && len(r.rows) > 1 {
			number, err := r.readFigure(&c, cell, false)
			addsUp = addsUp || err == nil && number.Sign() != 0 && number.Cmp(r.sums[i]) == 0
		}
	}
	hasID := r.columns[0].Text != nil && strings.ContainsAny(row.Shown(r.at[0]).Text, "0123456789")
	return !complete && !hasID && (addsUp || slices.ContainsFunc(row.Cells, func(cell table.Cell) bool { return saysTotal(cell.Text) >= endsLabel }))
}

func (r *columnReader[Row]) set(into *Row, c *Column[Row], cell table.Cell, column int) (err error) {
	switch {
	case cell.Text == "" && c.Needed && !c.Gaps:
		return errors.New("missing; every row needs one")
	case cell.Text == "":
	case cell.Kind == table.Bad:
		return errors.New(cell.Text)
	case c.ID:
		id, err := memberID(cell)
		return cmp.Or(err, c.Text(into, strings.Clone(id)))
	case c.Text != nil:
		return cmp.Or(checkID(cell.Text), c.Text(into, strings.Clone(cell.Text)))
	case c.Birth:
		*c.Date(into), err = r.readBirthDate(cell)
	case c.Date != nil:
		*c.Date(into), err = r.readDay(cell, events.FieldDue, 0)
	default:
		*c.Number(into), err = r.readFigure(c, cell, strings.HasSuffix(r.header.keys[column], "%"))
	}
	return err
}

// readFigure reads a number, and drops any places beyond those that can be held. That is
// allowed here because these figures are never posted.
func (r *columnReader[Row]) readFigure(c *Column[Row], cell table.Cell, inPercent bool) (events.Decimal, error) {
	digits, percent := strings.CutSuffix(cell.Text, "%")
	if percent && !c.Rate {
		return events.Decimal{}, errNotNumber
	}
	if written, err := notation.Split(strings.TrimSpace(digits)); err == nil && !c.Money {
		point, _ := written.Read(notation.Point)
		comma, isComma := written.Read(notation.Comma)
		if isComma && len(comma.Fraction) > events.MaxIndexPlaces {
			point = comma
		}
		if len(point.Fraction) > events.MaxIndexPlaces || written.Scientific && point.Whole+point.Fraction != "" {
			point.Fraction = point.Fraction[:min(len(point.Fraction), events.MaxIndexPlaces)]
			cell = table.Cell{Text: point.String(), Kind: table.Number}
			if percent {
				cell.Text += "%"
			}
		}
	}
	if !c.Rate {
		places := events.MaxIndexPlaces
		if c.Money {
			places = events.MaxPlaces / 2
		}
		return r.numbers.read(cell, places, true)
	}
	rate, err := r.readRate(cell)
	if err == nil && inPercent && !percent {
		return events.ParseRate(fmt.Sprint(rate, "%"))
	}
	return rate, err
}
