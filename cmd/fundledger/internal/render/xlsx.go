package render

import (
	"archive/zip"
	"bufio"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/events"
)

// A sheet is a workbook of one report, written a row at a time so that its size costs no
// memory. It is written here since excelize's streaming writer takes a number only as a float.
type sheet struct {
	out     *bufio.Writer // it keeps its first error
	letters []string      // of the columns
	kinds   []kind
	line    int
	formats []string // the number formats, in the order of their styles
}

// SheetRows is how many rows a workbook can have, with its header.
const SheetRows = excelize.TotalRows

// rowsForWidths is how many rows are measured, since a sheet gives its widths before its rows.
const rowsForWidths = 1000

func (r Report[Row]) writeXLSX(out io.Writer) error {
	archive := zip.NewWriter(out)
	part, err := archive.Create("xl/worksheets/sheet1.xml")
	if err != nil {
		return err
	}
	s := &sheet{out: bufio.NewWriter(part)}
	for i, column := range r.Columns {
		letter, _ := excelize.ColumnNumberToName(i + 1) // no report has too many columns
		s.letters = append(s.letters, letter)
		s.kinds = append(s.kinds, column.kind)
	}
	var first [][]string
	for row, err := range r.Rows {
		if err != nil {
			return err
		}
		if s.line == SheetRows {
			return errors.New("more rows than a sheet holds; narrow the report, or use --format csv")
		}
		cells := make([]string, len(r.Columns))
		for i, column := range r.Columns {
			cells[i] = column.value(row)
		}
		if s.line > 0 {
			err = s.add(cells)
		} else if first = append(first, cells); len(first) == rowsForWidths {
			err = s.begin(r.names(), first)
		}
		if err != nil {
			return err
		}
	}
	if s.line == 0 {
		err = s.begin(r.names(), first)
	}
	fmt.Fprintf(s.out, `</sheetData></worksheet>`)
	return cmp.Or(err, s.out.Flush(), writeWorkbookParts(archive, r.Name, s.formats), archive.Close())
}

// begin writes the widths, the frozen header and the first rows.
func (s *sheet) begin(names []string, first [][]string) error {
	fmt.Fprintf(s.out, xml.Header+`<worksheet xmlns="`+spreadsheetML+`"><sheetViews><sheetView workbookViewId="0">`+
		`<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>`)
	for i, name := range names {
		width := len(name)
		for _, cells := range first {
			width = max(width, displayWidth(cells[i])*4/3)
		}
		fmt.Fprintf(s.out, `<col min="%d" max="%[1]d" width="%d" customWidth="1"/>`, i+1, min(width, 60)+2)
	}
	s.line = 1
	fmt.Fprintf(s.out, `</cols><sheetData><row r="1">`)
	for i, name := range names {
		s.text(i, headerStyle, name)
	}
	fmt.Fprintf(s.out, `</row>`)
	for _, cells := range first {
		if err := s.add(cells); err != nil {
			return err
		}
	}
	return nil
}

func (s *sheet) add(cells []string) error {
	s.line++
	fmt.Fprintf(s.out, `<row r="%d">`, s.line)
	for i, text := range cells {
		if text == "" {
			continue
		}
		format, value := asCell(s.kinds[i], text)
		if format == textFormat {
			s.text(i, s.styleOf(format), text)
		} else {
			fmt.Fprintf(s.out, `<c r="%s%d" s="%d"><v>%s</v></c>`, s.letters[i], s.line, s.styleOf(format), value)
		}
	}
	_, err := s.out.WriteString(`</row>`)
	return err
}

func (s *sheet) text(column, style int, text string) {
	fmt.Fprintf(s.out, `<c r="%s%d" s="%d" t="inlineStr"><is><t xml:space="preserve">`, s.letters[column], s.line, style)
	_ = xml.EscapeText(s.out, []byte(escapeXLSX(text))) // the end of the row reports any error
	fmt.Fprintf(s.out, `</t></is></c>`)
}

func (s *sheet) styleOf(format string) int {
	at := slices.Index(s.formats, format)
	if at < 0 {
		at = len(s.formats)
		s.formats = append(s.formats, format)
	}
	return firstFormatStyle + at
}

// Spreadsheets agree on the count of days only from March 1900, and keep only 15
// digits. Anything beyond is written as text, which loses nothing.
var serialEpoch, firstSerialDate = events.NewDate(1899, time.December, 30), events.NewDate(1900, time.March, 1)

const sheetDigits = 15

const textFormat = "@"

// asCell returns the number format of a value, and what the cell holds.
func asCell(kind kind, text string) (format, value string) {
	whole, fraction, _ := strings.Cut(text, ".")
	switch {
	case kind == numberKind && len(strings.Trim(whole+fraction, "-0")) <= sheetDigits:
		if fraction == "" {
			return "0", text
		}
		return "#,##0." + strings.Repeat("0", len(fraction)), text
	case kind == dateKind:
		if date, err := events.ParseDate(text); err == nil && date >= firstSerialDate {
			return "yyyy-mm-dd", strconv.Itoa(int(date - serialEpoch))
		}
	}
	return textFormat, text
}
