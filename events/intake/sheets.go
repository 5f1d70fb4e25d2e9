package intake

import (
	"bytes"
	"encoding/csv"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// maxSheetTextBytes bounds all the text that [File.SheetsAsCSV] makes.
const maxSheetTextBytes = 16 << 20

// SheetsAsCSV returns each visible sheet of a small workbook as CSV, by name, with each row
// on the line of its number. It returns nil for a file that is no workbook. A fault is an
// [*events.Refusal].
func (f *File) SheetsAsCSV() (map[string][]byte, error) {
	var scratch table.Scratch
	defer scratch.Close()
	tables, err := table.Open(f.name, f.content, table.Options{}, &scratch)
	if err != nil {
		return nil, f.place(err)
	}
	if !tables[0].Grid {
		return nil, nil
	}
	sheets := map[string][]byte{}
	left := maxSheetTextBytes
	for _, t := range tables {
		sheets[t.Sheet], err = asCSV(t, left)
		if err != nil {
			return nil, f.place(err)
		}
		left -= len(sheets[t.Sheet])
	}
	return sheets, nil
}

func asCSV(t *table.Table, limit int) ([]byte, error) {
	var text bytes.Buffer
	writer := csv.NewWriter(&text)
	line := 1
	for row, err := range t.Rows(0) {
		if err != nil {
			return nil, err
		}
		text.WriteString(strings.Repeat("\n", max(row.Line-line, 0)))
		line = row.Line + 1
		cells := texts(row)
		for i := range cells {
			cells[i] = strings.ReplaceAll(cells[i], "\n", " ")
		}
		_ = writer.Write(cells) // memory does not fail
		writer.Flush()
		if text.Len() > limit {
			return nil, events.Refuse(events.Faultf(events.OverLimit, "", "holds more than 16 MiB of text; save the table in a file of its own"))
		}
	}
	return text.Bytes(), nil
}
