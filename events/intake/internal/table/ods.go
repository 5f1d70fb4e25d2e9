package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"strconv"
	"strings"
)

// An odsReader reads an OpenDocument spreadsheet, one piece of markup at a time.
type odsReader struct {
	*book
	styles odsStyles

	sheet        *sheet // nil outside a sheet that is read
	columnStyles []string
	row          Row
	rowStart     xml.StartElement
	column       int
	cellStart    *xml.StartElement // nil outside a cell
	text         []byte
	hasText      bool // the cell has a paragraph, even an empty one
	inParagraph  int
	skipping     int // the depth inside a comment or a drawing
	cells        int // how many have been stored, counting repeats
}

// maxODSCells bounds the work that repeated rows and cells can ask for.
const maxODSCells = 50_000_000

func readODS(files map[string]*zip.File, b *book) error {
	if files["content.xml"] == nil {
		return errors.New("it has no content.xml")
	}
	o := odsReader{book: b, styles: newODSStyles()}
	encrypted := false
	if manifest := files["meta-inf/manifest.xml"]; manifest != nil {
		_ = eachToken(manifest, func(token xml.Token) error { // the manifest is needed for nothing else
			element, _ := token.(xml.StartElement)
			encrypted = encrypted || element.Name.Local == "encryption-data"
			return nil
		})
	}
	if encrypted {
		return errPassword()
	}
	if files["styles.xml"] != nil {
		if err := eachToken(files["styles.xml"], o.styles.read); err != nil {
			return err
		}
	}
	return eachToken(files["content.xml"], o.read)
}

func (o *odsReader) read(token xml.Token) error {
	if o.sheet == nil {
		if err := o.styles.read(token); err != nil {
			return err
		}
	}
	switch token := token.(type) {
	case xml.StartElement:
		return o.start(token)
	case xml.EndElement:
		return o.end(token.Name.Local)
	case xml.CharData:
		if o.inParagraph > 0 && o.skipping == 0 {
			o.text = append(o.text, token...)
		}
	}
	return nil
}

func (o *odsReader) start(element xml.StartElement) error {
	name := element.Name.Local
	switch {
	case o.skipping > 0 || name == "annotation" || name == "shapes" || name == "dde-link" || strings.Contains(element.Name.Space, ":drawing:"):
		o.skipping++
	case name == "table" && o.sheet != nil:
		return errors.New("it has a table inside a table")
	case name == "table":
		o.sheet = o.open(attribute(element, "name"), o.styles.hidden[attribute(element, "style-name")])
		o.row.Line = 0
		o.columnStyles = nil
	case o.sheet == nil:
	case name == "table-column":
		for range min(repeats(element, "number-columns-repeated"), maxColumns-len(o.columnStyles)) {
			o.columnStyles = append(o.columnStyles, attribute(element, "default-cell-style-name"))
		}
	case name == "table-row":
		o.row = Row{Line: o.row.Line + 1, Cells: o.row.Cells[:0]}
		o.rowStart = element.Copy()
		o.column = 0
	case name == "table-cell" || name == "covered-table-cell":
		o.cellStart = new(element.Copy())
		o.text = o.text[:0]
		o.hasText = false
	case name == "p":
		o.inParagraph++
		o.hasText = true
		if len(o.text) > 0 {
			o.text = append(o.text, '\n')
		}
	case name == "s":
		o.text = append(o.text, strings.Repeat(" ", min(repeats(element, "c"), 100))...)
	case name == "tab":
		o.text = append(o.text, '\t')
	case name == "line-break":
		o.text = append(o.text, '\n')
	}
	return nil
}

func (o *odsReader) end(name string) error {
	switch {
	case o.skipping > 0:
		o.skipping--
	case o.sheet == nil:
	case name == "p":
		o.inParagraph--
	case o.cellStart != nil && name == o.cellStart.Name.Local:
		return o.endCell()
	case name == "table-row":
		return o.endRow()
	case name == "table":
		finished := o.sheet
		o.sheet = nil
		return finished.close()
	}
	return nil
}

// repeats reads an attribute that counts something, and is 1 if it is left out.
func repeats(element xml.StartElement, name string) int {
	count, _ := strconv.Atoi(attribute(element, name))
	return min(max(count, 1), 1<<24)
}

func (o *odsReader) endCell() error {
	element := *o.cellStart
	o.cellStart = nil
	first := o.column
	o.column = min(first+repeats(element, "number-columns-repeated"), maxColumns+1)
	// A covered cell lies under a merged one, so whatever it holds is not shown.
	if element.Name.Local == "covered-table-cell" || o.cell(element, first).Text == "" {
		return nil
	}
	if o.column > maxColumns {
		return wideRow(o.row.Line)
	}
	for column := first; column < o.column; column++ {
		o.row.set(column, o.cell(element, column))
	}
	return o.sheet.merge(merge{first, o.row.Line, o.row.Line + repeats(element, "number-rows-spanned") - 1})
}

func (o *odsReader) cell(element xml.StartElement, column int) Cell {
	style := cmp.Or(attribute(element, "style-name"), attribute(o.rowStart, "default-cell-style-name"))
	if style == "" && column < len(o.columnStyles) {
		style = o.columnStyles[column]
	}
	format := o.styles.formatOf(style)
	kind := attribute(element, "value-type")
	for _, a := range element.Attr {
		if a.Name.Local == "value-type" && a.Value == "error" { // LibreOffice adds a second type to say so
			return errorCell(textCell(string(o.text)).Text)
		}
	}
	isFormula := attribute(element, "formula") != ""
	switch value := attribute(element, "value"); {
	case kind == "float" || kind == "currency" || kind == "percentage":
		if isFormula && value == "" {
			return uncalculatedCell
		}
		cell := o.styles.variant(format, kind == "percentage", attribute(element, "currency")).cell(value, o.serials)
		cell.Formula = isFormula
		return cell
	case kind == "date":
		cell := textCell(strings.TrimSuffix(attribute(element, "date-value"), "T00:00:00"))
		cell.Format = dateFormat
		return cell
	case kind == "boolean":
		return truthCell(attribute(element, "boolean-value") == "true")
	case kind == "" && isFormula && !o.hasText:
		return uncalculatedCell
	default:
		return format.text(cmp.Or(attribute(element, "string-value"), string(o.text)))
	}
}

func (o *odsReader) endRow() error {
	last := o.row.Line + repeats(o.rowStart, "number-rows-repeated") - 1
	visibility := attribute(o.rowStart, "visibility")
	for ; !o.row.Empty() && o.row.Line <= last; o.row.Line++ {
		o.cells += len(o.row.Cells)
		if o.row.Line > maxSheetRows || o.cells > maxODSCells {
			return errLargeWorkbook()
		}
		if err := o.sheet.add(&o.row, visibility != "" && visibility != "visible"); err != nil {
			return err
		}
	}
	o.row.Line = min(last, 2*maxSheetRows)
	return nil
}
