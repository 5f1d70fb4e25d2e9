package table

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// An xlsxBook's values come from excelize. Its stream of rows does not say what
// type a cell has, and takes a broken sheet for one that has ended, so each
// sheet's markup is read beside it.
type xlsxBook struct {
	*book
	file    *excelize.File
	parts   parts
	formats map[int]*Format
}

// readArchive reads a workbook that is a ZIP archive, which XLSX and ODS both are.
func readArchive(file *io.SectionReader, b *book) error {
	archive, err := openArchive(file)
	if err != nil {
		return err
	}
	parts, err := readParts(archive)
	switch {
	case err != nil:
		return err
	case parts.files["content.xml"] != nil:
		b.format = "ODS"
		return readODS(parts.files, b)
	case parts.files["xl/workbook.bin"] != nil:
		return refuse(0, "a binary .xlsb workbook; save it as XLSX or CSV")
	default:
		return readXLSX(file, parts, b)
	}
}

func readXLSX(file *io.SectionReader, parts parts, b *book) (err error) {
	x := xlsxBook{book: b, parts: parts, formats: map[int]*Format{}}
	if err := x.parts.findSheets(); err != nil {
		return err
	}
	x.file, err = excelize.OpenReader(io.NewSectionReader(file, 0, file.Size()),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxSmallPartBytes})
	if x.file != nil {
		defer release(x.file)
	}
	if err != nil {
		return err
	}
	properties, err := x.file.GetWorkbookProps()
	if err != nil {
		return err
	}
	if properties.Date1904 != nil && *properties.Date1904 {
		x.serials = notation.Serial1904
	}
	if err := x.parts.eachElement("xl/workbook.xml", "calcPr", x.readCalculation); err != nil {
		return err
	}
	for _, part := range x.parts.sheets {
		if s := x.open(part.name, part.hidden); s != nil {
			if err := x.readSheet(part, s); err != nil {
				return err
			}
		}
	}
	return nil
}

func (x *xlsxBook) readCalculation(settings xml.StartElement) {
	is := func(name string, values ...string) bool { return slices.Contains(values, attribute(settings, name)) }
	manual := is("calcMode", "manual")
	x.recalculates = manual || is("fullCalcOnLoad", "1", "true") || is("forceFullCalc", "1", "true")
	if manual && is("calcOnSave", "0", "false") {
		x.warnings = append(x.warnings, "the workbook is not calculated when it is saved, so its formulas' results may be out of date")
	}
}

// release closes what was only read.
func release(read io.Closer) { read.Close() }

func (x *xlsxBook) readSheet(part sheetPart, s *sheet) error {
	values, err := x.file.Rows(part.name)
	if err != nil {
		return err
	}
	defer release(values)
	var row Row
	err = part.read(s.merge, func(markup *rowMarkup) error {
		for ; row.Line < markup.line; row.Line++ {
			if !values.Next() {
				return errors.Join(fmt.Errorf("row %d is unreadable", markup.line), values.Error())
			}
		}
		texts, err := values.Columns()
		if err != nil {
			return err
		}
		row.Cells = row.Cells[:0]
		for _, cell := range markup.cells {
			text := ""
			if cell.column < len(texts) {
				text = texts[cell.column]
			}
			if value := x.cell(cell, text); value.Text != "" {
				row.set(cell.column, value)
			}
		}
		return s.add(&row, markup.hidden)
	})
	if err != nil {
		return err
	}
	return s.close()
}

func (x *xlsxBook) cell(markup cellMarkup, text string) Cell {
	switch {
	case markup.uncalculated():
		return uncalculatedCell
	case markup.kind == "s" && markup.hasText && (markup.shared < 0 || markup.shared >= x.parts.strings):
		return missingTextCell
	case markup.kind == "e":
		return errorCell(text)
	case markup.kind == "b" && (text == "0" || text == "1"):
		return truthCell(text == "1")
	case markup.kind == "d":
		cell := textCell(text)
		cell.Format = dateFormat
		return cell
	case markup.kind != "" && markup.kind != "n" || text == "":
		return x.formatOf(markup.style).text(text)
	}
	cell := x.formatOf(markup.style).cell(text, x.serials)
	cell.Formula = markup.formula
	return cell
}

func (x *xlsxBook) formatOf(id int) *Format {
	if x.formats[id] != nil {
		return x.formats[id]
	}
	style, err := x.file.GetStyle(id)
	switch {
	case err != nil: // the cell has no style
		x.formats[id] = general
	case style.CustomNumFmt != nil:
		x.formats[id] = customFormat(*style.CustomNumFmt)
	default:
		x.formats[id] = builtInFormat(style.NumFmt)
	}
	return x.formats[id]
}
