package table

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"regexp"
	"strconv"
	"strings"
)

const xmlSheetSpace = "urn:schemas-microsoft-com:office:spreadsheet"

var xmlSheetRoot = regexp.MustCompile(`<(?:\w+:)?Workbook\s[^>]*` + xmlSheetSpace)

func isXMLSheet(start []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(start), []byte("<")) && xmlSheetRoot.Match(start)
}

// An xmlSheetReader reads Excel's "XML Spreadsheet 2003", which many systems export as .xls.
type xmlSheetReader struct {
	*book
	formats map[string]*Format // by style
	style   string             // the one that is being read

	sheet     *sheet
	row       Row
	hiddenRow bool
	column    int // of the next cell
	cellStart xml.StartElement
	kind      string // of the cell's data, or "" if it has none
	text      []byte
	inData    bool
	inComment bool
}

// namedFormats are the formats that such a file gives by name.
var namedFormats = map[string]string{
	"General": "General", "General Number": "General", "Fixed": "0.00", "Standard": "0.00", "Currency": "0.00",
	"Euro Currency": "€0.00", "Percent": "0.00%", "Scientific": "General", "Yes/No": "General", "True/False": "General",
}

func readXMLSheets(t *text, b *book) error {
	x := xmlSheetReader{book: b, formats: map[string]*Format{}}
	return eachTokenOf(t.reader(), func(token xml.Token) error {
		switch token := token.(type) {
		case xml.StartElement:
			if token.Name.Space == xmlSheetSpace {
				return x.start(token)
			}
		case xml.EndElement:
			if token.Name.Space == xmlSheetSpace && x.sheet != nil {
				return x.end(token.Name.Local)
			}
		case xml.CharData:
			if x.inData {
				x.text = append(x.text, token...)
			}
		}
		return nil
	})
}

func (x *xmlSheetReader) start(element xml.StartElement) error {
	index, _ := strconv.Atoi(attribute(element, "Index")) // without one, it is the next
	switch element.Name.Local {
	case "Style":
		x.style = attribute(element, "ID")
	case "NumberFormat":
		code := attribute(element, "Format")
		x.formats[x.style] = customFormat(cmp.Or(namedFormats[code], code, "General"))
	case "Worksheet":
		x.sheet = x.open(attribute(element, "Name"), false)
		x.row.Line = 0
	case "Row":
		if index != 0 && index <= x.row.Line || index > maxSheetRows {
			return errors.New("a row is out of place")
		}
		x.row = Row{Line: max(index, x.row.Line+1), Cells: x.row.Cells[:0]}
		x.hiddenRow = attribute(element, "Hidden") == "1"
		x.column = 0
	case "Cell":
		if index != 0 && index <= x.column || max(index-1, x.column) >= maxColumns {
			return errors.New("a cell is out of place")
		}
		x.column = max(index-1, x.column)
		x.cellStart = element.Copy()
		x.kind = ""
		x.text = x.text[:0]
	case "Comment":
		x.inComment = true
	case "Data":
		if !x.inComment && x.sheet != nil {
			x.inData = true
			x.kind = attribute(element, "Type")
		}
	}
	return nil
}

func (x *xmlSheetReader) end(name string) error {
	switch name {
	case "Comment":
		x.inComment = false
	case "Data":
		x.inData = false
	case "Cell":
		column := x.column
		if cell := x.cell(); cell.Text != "" && column < maxColumns {
			x.row.set(column, cell)
		}
		x.column += 1 + x.merged("MergeAcross")
		return x.sheet.merge(merge{column, x.row.Line, x.row.Line + x.merged("MergeDown")})
	case "Row":
		return x.sheet.add(&x.row, x.hiddenRow)
	case "Worksheet":
		finished := x.sheet
		x.sheet = nil
		return finished.close()
	}
	return nil
}

func (x *xmlSheetReader) merged(direction string) int {
	count, _ := strconv.Atoi(attribute(x.cellStart, direction))
	return min(max(count, 0), maxSheetRows)
}

func (x *xmlSheetReader) cell() Cell {
	format := cmp.Or(x.formats[attribute(x.cellStart, "StyleID")], general)
	text := textCell(string(x.text)).Text
	isFormula := attribute(x.cellStart, "Formula") != ""
	switch {
	case isFormula && text == "" && x.kind != "String":
		return uncalculatedCell
	case text == "":
		return Cell{}
	case x.kind == "Number":
		cell := format.cell(text, x.serials)
		cell.Formula = isFormula
		return cell
	case x.kind == "DateTime":
		cell := textCell(strings.TrimSuffix(text, "T00:00:00.000"))
		cell.Format = dateFormat
		return cell
	case x.kind == "Boolean":
		return truthCell(text == "1")
	case x.kind == "Error":
		return errorCell(text)
	default:
		return format.text(text)
	}
}
