package table

import (
	"bufio"
	"errors"
	"iter"

	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// A Field is a column of a fixed-width file.
type Field struct {
	Name     string
	From, To int // characters, from 1, both included
	Decimals int // places that the digits have without showing a point
}

func fixedWidth(t *text, fields []Field) *Table {
	table := t.table("fixed-width")
	for _, field := range fields {
		table.Header = append(table.Header, field.Name)
	}
	table.Rows = func(titleLines int) iter.Seq2[*Row, error] {
		return func(yield func(*Row, error) bool) {
			lines := bufio.NewScanner(t.reader())
			lines.Buffer(nil, maxRowBytes)
			var row Row
			for row.Line = 1; lines.Scan(); row.Line++ {
				row.Cells = row.Cells[:0]
				if row.Line <= titleLines {
					row.Cells = append(row.Cells, textCell(lines.Text()))
				} else {
					line := []rune(lines.Text())
					for _, field := range fields {
						row.Cells = append(row.Cells, field.cut(line))
					}
				}
				if !yield(&row, nil) {
					return
				}
			}
			if err := lines.Err(); errors.Is(err, bufio.ErrTooLong) {
				yield(nil, longRow(row.Line))
			} else if err != nil {
				yield(nil, err)
			}
		}
	}
	return table
}

func (f Field) cut(line []rune) Cell {
	cell := textCell(string(line[min(f.From-1, len(line)):min(f.To, len(line))]))
	if f.Decimals == 0 || cell.Text == "" {
		return cell
	}
	number, err := notation.Split(cell.Text)
	digits, valid := number.Read(notation.Point)
	switch {
	case len(line) < f.To:
		return Cell{Kind: Bad, Text: "the line ends inside this field; check that the file is whole"}
	case err != nil || !valid || number.Marked() || number.Scientific || number.Currency != "":
		return Cell{Kind: Bad, Text: "has " + cell.Text + ", but a field with implied decimals holds only digits and a sign; check the map's positions"}
	default:
		return Cell{Kind: Number, Text: digits.Shift(-f.Decimals).String()}
	}
}
