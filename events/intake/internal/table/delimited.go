package table

import (
	"iter"
	"regexp"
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
		table.Rows = func(titleLines int) iter.Seq2[*Row, error] { return splitRows(t, byte(delimiter), skip, titleLines) }
		if t.unquoted {
			table.Rows = func(int) iter.Seq2[*Row, error] { return splitUnquoted(t, byte(delimiter), skip) }
		}
		tables = append(tables, table)
	}
	return tables
}

func wideRow(line int) error { return overLimit(line, "more than 16,384 columns; check the line ends") }
