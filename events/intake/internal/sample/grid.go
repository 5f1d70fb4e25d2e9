package sample

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"strings"
	"time"
)

// A Cell is one of a [Grid]. It has text, a number or a date.
type Cell struct {
	Text   string
	Number string // with a decimal point
	Date   time.Time
	Down   int // how many further rows it is merged over
}

// A Grid is a sheet that can be saved in each kind of workbook.
type Grid [][]Cell

func (c Cell) serial() string {
	return fmt.Sprint(int(c.Date.Sub(time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)) / (24 * time.Hour)))
}

// covered reports whether a merged cell from above lies over a place.
func (g Grid) covered(row, column int) bool {
	for above := range row {
		if column < len(g[above]) && above+g[above][column].Down >= row {
			return true
		}
	}
	return false
}

// markup joins the markup of each cell, between the tags of its row.
func (g Grid) markup(rowTag string, cell func(c Cell, row, column int) string) string {
	var all strings.Builder
	for row, cells := range g {
		all.WriteString("<" + rowTag + ">")
		for column, c := range cells {
			all.WriteString(cell(c, row, column))
		}
		all.WriteString("</" + rowTag + ">\n")
	}
	return all.String()
}

// XLSX saves the grid as Excel does.
func (g Grid) XLSX() []byte {
	merges := ""
	rows := g.markup("row", func(c Cell, row, column int) string {
		if c.Down > 0 {
			merges += fmt.Sprintf(`<mergeCell ref="%c%d:%[1]c%[3]d"/>`, 'A'+column, row+1, row+1+c.Down)
		}
		switch {
		case c.Number != "":
			return "<c><v>" + c.Number + "</v></c>"
		case !c.Date.IsZero():
			return `<c s="1"><v>` + c.serial() + "</v></c>"
		default:
			return `<c t="inlineStr"><is><t>` + html.EscapeString(c.Text) + "</t></is></c>"
		}
	})
	return Workbook{Sheets: []Sheet{{Name: "one", Rows: rows, Merges: merges}}, Formats: []string{"d/m/yy"}}.Bytes()
}

// ODS saves the grid as an OpenDocument spreadsheet.
func (g Grid) ODS() []byte {
	return ODS("", g.markup("table:table-row", func(c Cell, row, column int) string {
		start := fmt.Sprintf(`<table:table-cell table:number-rows-spanned="%d" office:value-type=`, c.Down+1)
		switch {
		case g.covered(row, column):
			return "<table:covered-table-cell/>"
		case c.Number != "":
			return start + `"float" office:value="` + c.Number + `"/>`
		case !c.Date.IsZero():
			return start + `"date" office:date-value="` + c.Date.Format(time.DateOnly) + `"/>`
		default:
			return start + `"string"><text:p>` + html.EscapeString(c.Text) + "</text:p></table:table-cell>"
		}
	}))
}

// ODS returns an OpenDocument spreadsheet with the given markup for its styles and its rows.
func ODS(styles, rows string) []byte {
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	part, _ := archive.CreateHeader(&zip.FileHeader{Name: "content.xml"}) // memory does not fail
	fmt.Fprintf(part, `<office:document-content xmlns:office="o" xmlns:table="t" xmlns:text="x" xmlns:number="n" xmlns:style="s">%s`+
		`<table:table table:name="one">%s</table:table></office:document-content>`, styles, rows)
	_ = archive.Close()
	return file.Bytes()
}

// HTML saves the grid as a web page, in which every cell is text.
func (g Grid) HTML() []byte {
	return []byte("<html><body><table>" + g.markup("tr", func(c Cell, row, column int) string {
		if g.covered(row, column) {
			return ""
		}
		if !c.Date.IsZero() {
			c.Text = c.Date.Format(time.DateOnly)
		}
		return fmt.Sprintf(`<td rowspan="%d">%s</td>`, c.Down+1, html.EscapeString(c.Text+c.Number))
	}) + "</table></body></html>")
}

// XML saves the grid as Excel's XML Spreadsheet 2003.
func (g Grid) XML() []byte {
	const space = `"urn:schemas-microsoft-com:office:spreadsheet"`
	rows := g.markup("Row", func(c Cell, row, column int) string {
		kind := "String"
		switch {
		case g.covered(row, column):
			return ""
		case c.Number != "":
			kind = "Number"
		case !c.Date.IsZero():
			kind = "DateTime"
			c.Text = c.Date.Format("2006-01-02T15:04:05.000")
		}
		return fmt.Sprintf(`<Cell ss:Index="%d" ss:MergeDown="%d"><Data ss:Type=%q>%s</Data></Cell>`, column+1, c.Down, kind, html.EscapeString(c.Text+c.Number))
	})
	return []byte(`<?xml version="1.0"?><Workbook xmlns=` + space + ` xmlns:ss=` + space + `><Worksheet ss:Name="one"><Table>` + rows + "</Table></Worksheet></Workbook>")
}
