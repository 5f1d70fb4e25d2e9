package table

import (
	"bufio"
	"encoding/csv"
	"errors"
	"io"
	"iter"
	"regexp"
	"unicode/utf8"
)

// Excel reads the delimiter from such a first line.
var separatorLine = regexp.MustCompile(`(?i)^"?sep=([\t !#-~])"?[ ,;\t|]*\n`)

// delimited returns a table for each delimiter that the text may have.
func delimited(t *text, start []byte, stated rune) []*Table {
	delimiters := []rune{',', ';', '\t', '|'}
	skip := 0
	if named := separatorLine.FindSubmatch(start); named != nil {
		delimiters = []rune(string(named[1]))
		skip = 1
	}
	if stated != 0 {
		delimiters = []rune{stated}
	}
	var tables []*Table
	for _, delimiter := range delimiters {
		table := t.table("CSV")
		table.Delimiter = delimiter
		table.Rows = func(titleLines int) iter.Seq2[*Row, error] { return splitRows(t, delimiter, skip, titleLines) }
		if t.unquoted && delimiter < utf8.RuneSelf {
			table.Rows = func(int) iter.Seq2[*Row, error] { return splitUnquoted(t, byte(delimiter), skip) }
		}
		tables = append(tables, table)
	}
	return tables
}

func splitRows(t *text, delimiter rune, skip, titleLines int) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		source := t.reader()
		limiter := &rowLimiter{from: source}
		reader := csv.NewReader(bufio.NewReaderSize(limiter, 64<<10))
		reader.Comma = delimiter
		reader.FieldsPerRecord = -1
		reader.ReuseRecord = true
		reader.TrimLeadingSpace = delimiter != '\t' && delimiter != ' ' // or it would swallow empty cells
		var row Row
		for {
			limiter.refill()
			reader.LazyQuotes = row.Line < titleLines
			record, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			if err != nil || limiter.left <= 0 {
				yield(nil, explainCSV(err, limiter, row.Line+1))
				return
			}
			row.Line, _ = reader.FieldPos(0)
			if len(record) > maxColumns {
				yield(nil, wideRow(row.Line))
				return
			}
			row.Cells = row.Cells[:0]
			row.Unended = source.last != '\n' && reader.InputOffset() == source.size
			for _, value := range record {
				row.Cells = append(row.Cells, textCell(value))
			}
			if row.Line > skip && !yield(&row, nil) {
				return
			}
		}
	}
}

func explainCSV(err error, limiter *rowLimiter, line int) error {
	syntax, ok := errors.AsType[*csv.ParseError](err)
	switch {
	case limiter.left <= 0:
		return longRow(line)
	case ok:
		return refuse(syntax.StartLine, `has a stray or unclosed quote; put the whole value in quotes, and double each quote inside it ("")`)
	default:
		return err
	}
}

func wideRow(line int) error { return overLimit(line, "more than 16,384 columns; check the line ends") }
