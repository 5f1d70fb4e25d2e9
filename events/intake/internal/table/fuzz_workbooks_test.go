package table

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events/intake/internal/sample"
)

var seedGrid = sample.Grid{
	{{Text: "Łódź", Down: 1}, {Number: "-12.5"}},
	{{}, {Date: time.Date(2024, time.May, 7, 0, 0, 0, 0, time.UTC)}},
}

// checkSheet holds a workbook's rows to what every reader promises.
func checkSheet(t *testing.T, file []byte) {
	t.Helper()
	table, rows := readAll(t, "f.xls", file, Options{})
	for _, row := range rows {
		if table.Grid && (row.Empty() || len(row.Cells) > maxColumns) {
			t.Fatalf("row %d has %d cells", row.Line, len(row.Cells))
		}
		for _, cell := range row.Cells {
			if table.Grid && cell.Kind == Number && strings.Trim(strings.Replace(strings.TrimPrefix(cell.Text, "-"), ".", "", 1), "0123456789") != "" {
				t.Fatalf("row %d has the number %q", row.Line, cell.Text)
			}
			cell.ID()
		}
	}
}

func FuzzXLSRecords(f *testing.F) {
	f.Add(sample.Record(recordSST, []byte("\x01\x00\x00\x00\x01\x00\x00\x00\x02\x00\x08\x01\x00ab1234")),
		append(sample.Record(recordLabelSST, make([]byte, 10)), sample.Record(recordMulRK, []byte("\x01\x00\x01\x00\x01\x00\x4b\x13\x00\x00\x01\x00"))...))
	f.Add(sample.Record(recordFormat, []byte("\x0e\x00\x04\x00\x00\"a\"0")),
		append(sample.Record(recordFormula, []byte("\x00\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\xff\xff\x02\x00")), sample.Record(recordString, []byte("\x01\x00\x00x"))...))
	f.Fuzz(func(t *testing.T, globals, cells []byte) { checkSheet(t, sample.XLS(globals, cells)) })
}

// This one covers the compound file around an XLS workbook, and the workbooks that are text.
func FuzzWorkbookFile(f *testing.F) {
	for _, file := range [][]byte{seedGrid.XLS(), seedGrid.HTML(), seedGrid.XML()} {
		f.Add(file)
	}
	f.Fuzz(checkSheet)
}

func FuzzODS(f *testing.F) {
	f.Add(`<number:number-style style:name="n"><number:number number:decimal-places="0" number:min-integer-digits="4">`+
		`<number:embedded-text number:position="2">-</number:embedded-text></number:number></number:number-style><style:style style:name="c" style:data-style-name="n"/>`,
		`<table:table-row table:number-rows-repeated="2"><table:table-cell table:style-name="c" table:number-columns-repeated="2" office:value-type="float" office:value="7"/>`+
			`<table:table-cell table:formula="of:=1"><text:p>a<text:s text:c="2"/>b</text:p></table:table-cell></table:table-row>`)
	f.Fuzz(func(t *testing.T, styles, rows string) { checkSheet(t, sample.ODS(styles, rows)) })
}

// The fuzzer is slow to find its way into a compound file, so this damages one at random.
func TestADamagedWorkbookIsReadOrRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(15, 1))
	saved, err := os.ReadFile("../../testdata/may.xls")
	if err != nil {
		t.Fatal(err)
	}
	for _, sound := range [][]byte{saved, seedGrid.XLS(), seedGrid.HTML(), seedGrid.XML()} {
		for range 500 {
			file := slices.Clone(sound)
			for range 1 + random.IntN(8) {
				values := []byte{0, 1, 0xff, 0xfe, byte(random.Uint32()), file[random.IntN(len(file))]}
				file[random.IntN(len(file))] = values[random.IntN(len(values))]
			}
			checkSheet(t, file)
		}
	}
}
