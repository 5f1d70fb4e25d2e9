package table

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// A workbook's values come from excelize. Its stream of rows does not say what
// type a cell has, and takes a broken sheet for one that has ended, so each
// sheet's markup is read beside it.
type workbook struct {
	file    *excelize.File
	parts   parts
	serials notation.Order
	formats map[int]cellFormat
}

func openWorkbook(file *io.SectionReader, only string, scratch *Scratch) (tables []*Table, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts the indexes in a file
			err = fmt.Errorf("%v", cause)
		}
		if _, refused := errors.AsType[*events.Refusal](err); err != nil && !refused {
			tables = nil
			err = refuse(0, "not a readable XLSX workbook (%v); open it and save it again, as XLSX or CSV", err)
		}
	}()
	archive, err := openArchive(file)
	if err != nil {
		return nil, err
	}
	book := workbook{serials: notation.Serial, formats: map[int]cellFormat{}}
	book.parts, err = readParts(archive)
	if err != nil {
		return nil, err
	}
	book.file, err = excelize.OpenReader(io.NewSectionReader(file, 0, file.Size()),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: maxUnpackedBytes, UnzipXMLSizeLimit: maxSmallPartBytes})
	if book.file != nil {
		defer release(book.file)
	}
	if err != nil {
		return nil, err
	}
	properties, err := book.file.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	if properties.Date1904 != nil && *properties.Date1904 {
		book.serials = notation.Serial1904
	}
	return book.tables(only, scratch)
}

// release closes what was only read.
func release(read io.Closer) { read.Close() }

func (b *workbook) tables(only string, scratch *Scratch) (tables []*Table, err error) {
	var names, hidden []string
	for _, sheet := range b.parts.sheets {
		names = append(names, sheet.name)
		switch {
		case only != "" && !strings.EqualFold(only, sheet.name):
		case only == "" && sheet.hidden:
			hidden = append(hidden, fmt.Sprintf("sheet %q is hidden and was not read", sheet.name))
		default:
			table, err := b.read(sheet, scratch)
			if err != nil {
				return nil, err
			}
			if table != nil {
				tables = append(tables, table)
			}
		}
	}
	for _, table := range tables {
		table.Warnings = append(table.Warnings, hidden...)
	}
	if tables == nil {
		return nil, refuse(0, "no sheet to read has any rows; the sheets are %q, and --sheet chooses one", names)
	}
	return tables, nil
}

// read spools a sheet, or returns nil if it is empty.
func (b *workbook) read(sheet sheetPart, scratch *Scratch) (*Table, error) {
	values, err := b.file.Rows(sheet.name)
	if err != nil {
		return nil, err
	}
	defer release(values)
	spool := newSpool(scratch)
	hidden := 0
	var row Row
	for markup, err := range sheet.rows {
		if err != nil {
			return nil, err
		}
		for ; row.Line < markup.line; row.Line++ {
			if !values.Next() {
				return nil, errors.Join(fmt.Errorf("row %d is unreadable", markup.line), values.Error())
			}
		}
		texts, err := values.Columns()
		if err != nil {
			return nil, err
		}
		row.Cells = row.Cells[:0]
		for _, cell := range markup.cells {
			text := ""
			if cell.column < len(texts) {
				text = texts[cell.column]
			}
			if value := b.cell(cell, text); value.Text != "" {
				row.set(cell.column, value)
			}
		}
		if row.Empty() {
			continue
		}
		if markup.hidden {
			hidden++
		}
		if err := spool.add(&row); err != nil {
			return nil, err
		}
	}
	if scratch.Size() == spool.start {
		return nil, nil
	}
	table := &Table{Format: "XLSX", Sheet: sheet.name, Serials: b.serials}
	if hidden > 0 {
		table.Warnings = []string{fmt.Sprintf("hidden rows were read like the others: %d", hidden)}
	}
	return table, spool.finish(table)
}

func (b *workbook) cell(markup cellMarkup, text string) Cell {
	switch {
	case markup.uncalculated():
		return Cell{Kind: Bad, Text: "a formula with no stored result; open the workbook in a spreadsheet and save it again"}
	case markup.kind == "s" && markup.hasText && (markup.shared < 0 || markup.shared >= b.parts.strings):
		return Cell{Kind: Bad, Text: "its text is missing from the workbook; get a sound copy"}
	case markup.kind == "e":
		return Cell{Kind: Bad, Text: "holds the spreadsheet error " + text + "; correct the formula"}
	case markup.kind == "b" && (text == "0" || text == "1"):
		return Cell{Text: map[string]string{"0": "FALSE", "1": "TRUE"}[text]}
	case markup.kind != "" && markup.kind != "n" || text == "":
		return textCell(text)
	}
	format, known := b.formats[markup.style]
	if !known {
		if style, err := b.file.GetStyle(markup.style); err == nil { // an error means that the cell has no style
			format = formatOf(style)
		}
		b.formats[markup.style] = format
	}
	return format.cell(text, b.serials)
}
