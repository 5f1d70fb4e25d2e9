package table

import (
	"bufio"
	"errors"
	"iter"
	"strings"

	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// A Field is a column of a fixed-width file.
type Field struct {
	Name      string
	From, To  int  // positions, from 1, both included
	Decimals  int  // places that the digits have without showing a point
	Overpunch bool // the last digit and the sign share one character
}

// A fixedFile is a fixed-width file, with what a first reading has shown of it.
type fixedFile struct {
	*text
	fields    []Field
	positions Positions
	punched   []bool // by field: its signs are known to be overpunched
}

func fixedWidth(t *text, options Options) (*Table, error) {
	f := &fixedFile{text: t, fields: options.Fields, positions: options.Positions, punched: make([]bool, len(options.Fields))}
	table := t.table("fixed-width")
	for _, field := range f.fields {
		table.Header = append(table.Header, field.Name)
	}
	if f.positions == "" {
		if err := f.findPositions(options.TitleLines); err != nil {
			return nil, err
		}
		if f.positions == Bytes {
			table.Warnings = append(table.Warnings, `its fields are padded by bytes, and were read so; set positions = "bytes" in the map`)
		}
	}
	table.Rows = f.rows
	return table, f.findOverpunching(options.TitleLines)
}

// eachLine shows each line and its number, until the visitor returns false.
func (f *fixedFile) eachLine(visit func(number int, line string, unended bool) bool) error {
	unended := false
	lines := bufio.NewScanner(f.reader())
	lines.Buffer(nil, maxRowBytes)
	lines.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		taken, line, err := bufio.ScanLines(data, atEnd)
		unended = taken == len(line)
		return taken, line, err
	})
	number := 1
	for ; lines.Scan(); number++ {
		if !visit(number, lines.Text(), unended) {
			return nil
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return longRow(number)
	}
	return lines.Err()
}

func (f *fixedFile) rows(titleLines int) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		var row Row
		var line []rune
		err := f.eachLine(func(number int, text string, unended bool) bool {
			row = Row{Line: number, Cells: row.Cells[:0]}
			if number <= titleLines {
				row.Cells = append(row.Cells, textCell(text))
				return yield(&row, nil)
			}
			line = f.spread(line[:0], text, f.positions)
			for i, field := range f.fields {
				row.Cells = append(row.Cells, field.read(line, f.punched[i]))
				row.Unended = row.Unended || unended && field.From <= len(line) && len(line) < field.To
			}
			return yield(&row, nil)
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// The characters that stand for a last digit from 0 to 9 and a sign.
const (
	punchedPlus       = "{ABCDEFGHI"
	punchedMinus      = "}JKLMNOPQR"
	punchedASCIIMinus = "pqrstuvwxy"
)

// findOverpunching notes the fields whose signs are overpunched. C and D do not show that,
// since they may as well mean credit and debit.
func (f *fixedFile) findOverpunching(titleLines int) error {
	open := 0
	for i, field := range f.fields {
		f.punched[i] = field.Overpunch
		if field.Decimals > 0 && !field.Overpunch {
			open++
		}
	}
	var line []rune
	return f.eachLine(func(number int, text string, _ bool) bool {
		if number <= titleLines || !strings.ContainsAny(text, punchedPlus+punchedMinus) {
			return open > 0
		}
		line = f.spread(line[:0], text, f.positions)
		for i, field := range f.fields {
			if field.Decimals == 0 || f.punched[i] {
				continue
			}
			cut := field.cut(line)
			if _, is := unpunched(cut, false); is && !strings.ContainsAny(cut, "CD") {
				f.punched[i] = true
				open--
			}
		}
		return open > 0
	})
}

// unpunched writes an overpunched number with plain digits and a sign.
func unpunched(text string, stated bool) (plain string, isPunched bool) {
	if len(text) < 2 || strings.Trim(text[:len(text)-1], "0123456789") != "" {
		return text, false
	}
	last := text[len(text)-1]
	sign := ""
	digit := strings.IndexByte(punchedPlus, last)
	if digit < 0 {
		sign = "-"
		digit = strings.IndexByte(punchedMinus, last)
	}
	if digit < 0 && stated { // unless the map says so, a p is more likely pence
		digit = strings.IndexByte(punchedASCIIMinus, last)
	}
	if digit < 0 {
		return text, false
	}
	return sign + text[:len(text)-1] + string(rune('0'+digit)), true
}

func (f Field) cut(line []rune) string {
	text := string(line[min(f.From-1, len(line)):min(f.To, len(line))])
	return textCell(strings.ReplaceAll(text, string(continued), "")).Text
}

func (f Field) read(line []rune, punched bool) Cell {
	text := f.cut(line)
	if f.Decimals == 0 && !f.Overpunch || text == "" {
		return Cell{Text: text}
	}
	plain, isPunched := unpunched(text, f.Overpunch)
	number, err := notation.Split(plain)
	digits, valid := number.Read(notation.Point)
	switch {
	case len(line) < f.To:
		return Cell{Kind: Bad, Text: "the line ends inside this field; check that the file is whole"}
	case isPunched && !punched:
		return Cell{Kind: Bad, Text: "has " + text + ", whose last letter may be an overpunched digit or may mean credit or debit; " +
			"set overpunch = true for the field in the map, or give the letter a field of its own"}
	case err != nil || !valid || number.Marked() || number.Scientific || number.Currency != "" || number.Side != notation.NoSide:
		return Cell{Kind: Bad, Text: "has " + text + ", but a field with implied decimals holds only digits and a sign; check the map's positions"}
	default:
		return Cell{Kind: Number, Text: digits.Shift(-f.Decimals).String()}
	}
}
