package table

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// A rowMarkup is what a sheet says of a row, apart from its values.
type rowMarkup struct {
	line   int
	hidden bool
	cells  []cellMarkup
	space  string // the sheet's XML namespace
}

type cellMarkup struct {
	column, style            int
	shared                   int // which string, if its kind is "s"
	kind                     string
	formula, stored, hasText bool
}

// uncalculated tells a formula that was never worked out from one that gave "".
func (c cellMarkup) uncalculated() bool {
	return c.formula && !c.hasText && (!c.stored || c.kind != "str")
}

// read shows a sheet's rows, and then its merged cells.
func (s sheetPart) read(merged func(merge) error, visit func(*rowMarkup) error) error {
	var row rowMarkup
	inValue := false
	return eachToken(s.file, func(token xml.Token) error {
		switch token := token.(type) {
		case xml.StartElement:
			inValue = len(row.cells) > 0 && (token.Name.Local == "v" || token.Name.Local == "t")
			if token.Name.Local == "mergeCell" {
				return merged(mergeOf(attribute(token, "ref")))
			}
			return row.open(token)
		case xml.CharData:
			if inValue {
				cell := &row.cells[len(row.cells)-1]
				cell.hasText = true
				if cell.kind == "s" {
					cell.shared, _ = strconv.Atoi(string(bytes.TrimSpace(token)))
				}
			}
		case xml.EndElement:
			inValue = false
			if token.Name.Space == row.space && token.Name.Local == "row" {
				return visit(&row)
			}
		}
		return nil
	})
}

// mergeOf reads a range such as D2:D3. One that makes no sense merges nothing.
func mergeOf(cells string) merge {
	first, last, _ := strings.Cut(cells, ":")
	column, firstLine, firstErr := excelize.CellNameToCoordinates(first)
	_, lastLine, lastErr := excelize.CellNameToCoordinates(last)
	if firstErr != nil || lastErr != nil {
		return merge{}
	}
	return merge{column - 1, firstLine, lastLine}
}

func (r *rowMarkup) open(element xml.StartElement) (err error) {
	last := len(r.cells) - 1
	name := element.Name.Local
	switch {
	case name == "worksheet":
		r.space = element.Name.Space
	case element.Name.Space != r.space: // an extension, with rows and formulas of its own
	case name == "row":
		line := r.line + 1
		hidden := attribute(element, "hidden")
		if number := attribute(element, "r"); number != "" {
			line, err = strconv.Atoi(number)
		}
		if err != nil || line <= r.line || line > excelize.TotalRows {
			return fmt.Errorf("the row after %d is out of place", r.line)
		}
		r.line = line
		r.hidden = hidden == "1" || hidden == "true"
		r.cells = r.cells[:0]
	case name == "c":
		previous := -1
		if last >= 0 {
			previous = r.cells[last].column
		}
		cell := cellMarkup{column: previous + 1, kind: attribute(element, "t")}
		cell.style, _ = strconv.Atoi(attribute(element, "s")) // none is style 0
		if place := attribute(element, "r"); place != "" {
			cell.column, _, err = excelize.CellNameToCoordinates(place)
			cell.column--
		}
		if err != nil || cell.column <= previous || cell.column >= maxColumns {
			return fmt.Errorf("a cell in row %d is out of place", r.line)
		}
		r.cells = append(r.cells, cell)
	case name == "f" && last >= 0:
		r.cells[last].formula = true
	case name == "v" && last >= 0:
		r.cells[last].stored = true
	}
	return nil
}
