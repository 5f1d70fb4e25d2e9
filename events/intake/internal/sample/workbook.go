// Package sample builds workbooks for tests. It writes their markup itself, so
// that a test can hold what excelize would never write. Start with
// [Workbook.Bytes], or with [Grid] for the other kinds of workbook.
package sample

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"strings"
)

// A Workbook is the parts of an XLSX file.
type Workbook struct {
	Sheets       []Sheet
	Formats      []string // number formats, which are the styles from s="1"
	Strings      []string
	Date1904     bool
	Recalculates bool // it asks to be calculated on opening
}

// A Sheet has its rows as markup.
type Sheet struct {
	Name, Rows string
	Merges     string // its mergeCell elements
	Hidden     bool
}

// Row returns a row's markup. A cell that starts with <c is markup already, and
// any other is text.
func Row(cells ...string) string {
	row := "<row>"
	for _, cell := range cells {
		if !strings.HasPrefix(cell, "<c") {
			cell = `<c t="inlineStr"><is><t>` + html.EscapeString(cell) + `</t></is></c>`
		}
		row += cell
	}
	return row + "</row>"
}

const (
	spreadsheet = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relations   = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	links       = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">%s</Relationships>`
)

// Bytes returns the file.
func (w Workbook) Bytes() []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	add := func(name, format string, args ...any) {
		part, _ := archive.CreateHeader(&zip.FileHeader{Name: name}) // memory does not fail
		fmt.Fprintf(part, format, args...)
	}
	var sheets, targets, formats, styles, texts string
	for i, sheet := range w.Sheets {
		state := map[bool]string{false: "visible", true: "hidden"}[sheet.Hidden]
		sheets += fmt.Sprintf(`<sheet name="%s" state="%s" sheetId="%d" r:id="s%[3]d"/>`, sheet.Name, state, i+1)
		targets += fmt.Sprintf(`<Relationship Id="s%d" Type="%s/worksheet" Target="worksheets/sheet%[1]d.xml"/>`, i+1, relations)
		add(fmt.Sprintf("xl/worksheets/sheet%d.xml", i+1), `<worksheet%s><sheetData>%s</sheetData><mergeCells>%s</mergeCells></worksheet>`,
			spreadsheet, sheet.Rows, sheet.Merges)
	}
	for i, format := range w.Formats {
		formats += fmt.Sprintf(`<numFmt numFmtId="%d" formatCode="%s"/>`, 200+i, html.EscapeString(format))
		styles += fmt.Sprintf(`<xf numFmtId="%d"/>`, 200+i)
	}
	for _, text := range w.Strings {
		texts += "<si><t>" + html.EscapeString(text) + "</t></si>"
	}
	add("_rels/.rels", links, `<Relationship Id="b" Type="`+relations+`/officeDocument" Target="xl/workbook.xml"/>`)
	add("xl/_rels/workbook.xml.rels", links, targets)
	add("xl/workbook.xml", `<workbook%s xmlns:r="%s"><workbookPr date1904="%t"/><sheets>%s</sheets><calcPr fullCalcOnLoad="%t"/></workbook>`,
		spreadsheet, relations, w.Date1904, sheets, w.Recalculates)
	add("xl/styles.xml", `<styleSheet%s><numFmts>%s</numFmts><cellXfs><xf numFmtId="0"/>%s</cellXfs></styleSheet>`,
		spreadsheet, formats, styles)
	add("xl/sharedStrings.xml", `<sst%s>%s</sst>`, spreadsheet, texts)
	_ = archive.Close()
	return file.Bytes()
}
