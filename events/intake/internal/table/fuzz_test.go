package table

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/sample"
)

// readAll returns the first table and its rows, or nil if the file is refused.
// It checks what must hold for any input.
func readAll(t *testing.T, name string, data []byte, options Options) (*Table, []Row) {
	t.Helper()
	var scratch Scratch
	defer scratch.Close()
	refused := func(err error) bool {
		if _, ok := errors.AsType[*events.Refusal](err); err != nil && !ok {
			t.Fatalf("an error that is no refusal: %v", err)
		}
		return err != nil
	}
	tables, err := Open(name, io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), options, &scratch)
	if refused(err) {
		return nil, nil
	}
	var rows []Row
	for row, err := range tables[0].Rows(0) {
		if refused(err) {
			return nil, nil
		}
		if row.Line < 1 || len(rows) > 0 && row.Line < rows[len(rows)-1].Line {
			t.Fatalf("line %d is out of order", row.Line)
		}
		for _, cell := range row.Cells {
			if !utf8.ValidString(cell.Text) || strings.TrimSpace(cell.Text) != cell.Text {
				t.Fatalf("line %d has the cell %q", row.Line, cell.Text)
			}
		}
		rows = append(rows, Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
	}
	return tables[0], rows
}

// Whatever is read, saved again with another delimiter and line end, reads the same.
func FuzzDelimited(f *testing.F) {
	for _, seed := range []string{"a,b\r\n1,\"2\n\"\"3\"\n", "sep=,\na, b\r,", "\xff\xfea\x00,\x00b\x00", "M\xfcller,1\n\x1a"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		table, rows := readAll(t, "f.csv", data, Options{Delimiter: ','})
		if table == nil || table.Format != "CSV" {
			return
		}
		saved := bytes.NewBufferString("\ufeffsep=;\r\n")
		writer := csv.NewWriter(saved)
		writer.Comma = ';'
		writer.UseCRLF = true
		for _, row := range rows {
			var record []string
			for _, cell := range row.Cells {
				record = append(record, cell.Text)
			}
			_ = writer.Write(append(record, "end")) // to memory
		}
		writer.Flush()
		_, again := readAll(t, "f.csv", saved.Bytes(), Options{})
		if !slices.EqualFunc(rows, again, func(a, b Row) bool { return slices.Equal(a.Cells, b.Cells[:len(b.Cells)-1]) }) {
			t.Fatalf("read %v, and then %v", rows, again)
		}
	})
}

// The splitter agrees with the standard decoder on every key and value.
func FuzzJSON(f *testing.F) {
	for _, seed := range []string{`[{"a":"x\"y","b":-1.5e3},{"B":null,"c":[{"d":"}"}]}]`, "{\"a\":true}\n{ \"\\u00e9\" : \" z \" }\n", `[]`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		table, rows := readAll(t, "f.json", data, Options{})
		if table == nil || table.Grid {
			return
		}
		text, _ := Decode(data) // it has been read once
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.UseNumber()
		if table.Format == "JSON" {
			_, _ = decoder.Token() // the opening bracket
		}
		for _, row := range rows {
			var object map[string]any
			if err := decoder.Decode(&object); err != nil {
				t.Fatalf("line %d was read, but: %v", row.Line, err)
			}
			for key, value := range object {
				got := row.Cell(slices.IndexFunc(table.Header, func(name string) bool { return Key(name) == Key(key) }))
				want := Cell{Kind: Bad, Text: got.Text}
				switch value := value.(type) {
				case nil:
					want = Cell{}
				case string:
					want = textCell(value)
				case bool:
					want = Cell{Text: strconv.FormatBool(value)}
				case json.Number:
					want = Cell{Kind: Number, Text: string(value)}
				}
				if got != want {
					t.Fatalf("%q is %v, want %v", key, got, want)
				}
			}
		}
		if decoder.More() {
			t.Fatalf("more follows the %d rows that were read", len(rows))
		}
	})
}

// Implied decimals move the point and change no digit.
func FuzzFixedWidth(f *testing.F) {
	f.Add([]byte("0041 0012345-\r\nMü   +000100\nshort"), uint8(5), uint8(7), uint8(2))
	f.Fuzz(func(t *testing.T, data []byte, offset, extra, decimals uint8) {
		from := int(offset) + 1
		places := int(decimals)%events.MaxPlaces + 1
		to := from + int(extra)
		table, rows := readAll(t, "f.txt", data, Options{Fields: []Field{{Name: "text", From: from, To: to}, {Name: "number", From: from, To: to, Decimals: places}}})
		if table == nil || table.Format == "XLSX" {
			return
		}
		digits := func(text string) string {
			return strings.TrimLeft(strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' }), ""), "0")
		}
		for i, row := range rows {
			text, _ := unpunched(row.Cell(0).Text, false)
			number := row.Cell(1)
			_, fraction, _ := strings.Cut(number.Text, ".")
			negative := strings.ContainsAny(text, "(-−–")
			if row.Line != i+1 || (text == "") != (number.Text == "") ||
				number.Kind == Number && (len(fraction) != places || digits(number.Text) != digits(text) || negative != (number.Text[0] == '-')) {
				t.Fatalf("line %d: %q with %d places is %v", row.Line, text, places, number)
			}
		}
	})
}

// It varies the markup, since a changed byte of the archive only fails a checksum.
func FuzzWorkbook(f *testing.F) {
	f.Add(`<row r="1"><c t="s"><v>0</v></c><c r="C1" s="1"><v>45366</v></c></row><row r="4" hidden="1"><c><f>A1</f></c><c t="inlineStr"><is><t>x</t></is></c></row>`, "yyyy-mm-dd")
	f.Add(`<row><c s="1"><v>-1.5E-2</v></c><c t="e"><v>#N/A</v></c><c t="b"><v>1</v></c><c t="str"><f>1</f><v/></c></row>`, `[$€-407]0.00%`)
	f.Fuzz(func(t *testing.T, markup, format string) {
		_, rows := readAll(t, "f.xlsx", sample.Workbook{Sheets: []sample.Sheet{{Name: "one", Rows: markup}}, Formats: []string{format}, Strings: []string{"shared"}}.Bytes(), Options{})
		for _, row := range rows {
			if row.Empty() || len(row.Cells) > maxColumns {
				t.Fatalf("row %d has %d cells", row.Line, len(row.Cells))
			}
			for _, cell := range row.Cells {
				if cell.Kind == Number && strings.Trim(strings.Replace(strings.TrimPrefix(cell.Text, "-"), ".", "", 1), "0123456789") != "" {
					t.Fatalf("row %d has the number %q", row.Line, cell.Text)
				}
			}
		}
	})
}
