package table

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// An xlsBook is an Excel 97-2003 workbook.
type xlsBook struct {
	*book
	stream  []byte
	sheets  []xlsSheetEntry
	strings []string
	codes   map[int]string // the workbook's own number formats, by id
	styles  []int          // the id of each style's number format
	formats map[int]*Format
}

type xlsSheetEntry struct {
	name   string
	offset int
	hidden bool
}

func readXLS(file *io.SectionReader, b *book) (err error) {
	x := xlsBook{book: b, codes: map[int]string{}, formats: map[int]*Format{}}
	x.stream, err = workbookStream(file)
	if err != nil {
		return err
	}
	end, err := x.eachRecord(0, x.readGlobal)
	if err != nil {
		return err
	}
	slices.SortStableFunc(x.sheets, func(a, b xlsSheetEntry) int { return cmp.Compare(a.offset, b.offset) })
	for _, entry := range x.sheets {
		s := x.open(entry.name, entry.hidden)
		if s == nil {
			continue
		}
		if entry.offset < end { // so that no part is read many times over
			return errors.New("its sheets overlap")
		}
		reader := xlsSheet{xlsBook: &x, sheet: s, rows: map[int][]placedCell{}, hidden: map[int]bool{}}
		end, err = x.eachRecord(entry.offset, reader.read)
		if err == nil {
			err = reader.finish()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// eachRecord shows the records of the part that starts at an offset, but for those of the
// charts inside it. It returns where the part ends.
func (x *xlsBook) eachRecord(offset int, visit func(*record) error) (end int, err error) {
	const excel97 = 0x0600
	rest := x.stream[min(offset, len(x.stream)):]
	for depth := 0; ; {
		var r record
		r, rest, err = cutRecord(rest)
		switch {
		case err != nil:
		case r.kind == recordBOF && offset == 0 && depth == 0 && r.number(2) != excel97:
			err = errOldExcel()
		case r.kind == recordBOF:
			depth++
		case depth == 0:
			err = errors.New("a part has no beginning")
		case r.kind == recordEOF && depth == 1:
			return len(x.stream) - len(rest), nil
		case r.kind == recordEOF:
			depth--
		case depth == 1:
			err = visit(&r)
		}
		if err == nil && r.short {
			err = errCutRecord
		}
		if err != nil {
			return 0, err
		}
	}
}

func (x *xlsBook) readGlobal(r *record) error {
	switch r.kind {
	case recordFilePass:
		return errPassword()
	case recordDate1904:
		if r.number(2) == 1 {
			x.serials = notation.Serial1904
		}
	case recordFormat:
		id := r.number(2)
		x.codes[id] = r.text(2)
	case recordXF:
		r.skip(2)
		x.styles = append(x.styles, r.number(2))
	case recordBoundSheet:
		entry := xlsSheetEntry{offset: r.number(4)}
		entry.hidden = r.number(1)&3 != 0
		isWorksheet := r.number(1) == 0
		entry.name = r.text(1)
		if isWorksheet {
			x.sheets = append(x.sheets, entry)
		}
	case recordSST:
		r.skip(4)
		for left := r.number(4); left > 0 && len(r.data)+len(r.more) > 0 && !r.short; left-- {
			x.strings = append(x.strings, r.text(2))
		}
	}
	return nil
}

func (x *xlsBook) formatOf(style int) *Format {
	if style >= len(x.styles) {
		return general
	}
	id := x.styles[style]
	if x.formats[id] == nil {
		x.formats[id] = builtInFormat(id)
		// Excel writes its built-in currency formats out with the sign of whoever saved the file.
		if code, custom := x.codes[id]; custom {
			x.formats[id] = customFormat(code)
		}
	}
	return x.formats[id]
}

// An xlsSheet holds a sheet's cells until its end, since they may come in any order.
type xlsSheet struct {
	*xlsBook
	sheet   *sheet
	rows    map[int][]placedCell // by line
	hidden  map[int]bool
	waiting *Cell // a formula whose text is in a later record

	// hasResults says that some formula gives more than an empty text, which is what
	// libraries that calculate nothing store for them all.
	hasResults bool
}

var emptyResult = Cell{Formula: true}

type placedCell struct {
	column int
	cell   Cell
}

var xlsErrors = map[int]string{0x00: "#NULL!", 0x07: "#DIV/0!", 0x0f: "#VALUE!", 0x17: "#REF!", 0x1d: "#NAME?", 0x24: "#NUM!", 0x2a: "#N/A"}

func (s *xlsSheet) read(r *record) error {
	switch r.kind {
	case recordNumber, recordRK, recordMulRK, recordLabel, recordRichString, recordLabelSST, recordBoolErr, recordFormula:
		return s.readCells(r)
	case recordString:
		if s.waiting != nil {
			*s.waiting = textCell(r.text(2))
			s.waiting = nil
		}
	case recordRow:
		const isHidden = 0x20
		line := r.number(2) + 1
		r.skip(10)
		s.hidden[line] = r.number(1)&isHidden != 0
	case recordMergeCells:
		for left := r.number(2); left > 0 && !r.short; left-- {
			m := merge{firstLine: r.number(2) + 1}
			m.lastLine = r.number(2) + 1
			m.column = r.number(2)
			r.skip(2)
			if err := s.sheet.merge(m); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *xlsSheet) readCells(r *record) error {
	const xlsColumns = 256
	line := r.number(2) + 1
	s.waiting = nil
	for column := r.number(2); ; column++ {
		if column >= xlsColumns {
			return errors.New("a cell is out of place")
		}
		cell, awaitsText := s.cell(r, s.formatOf(r.number(2)))
		s.hasResults = s.hasResults || r.kind == recordFormula && cell != emptyResult
		s.rows[line] = append(s.rows[line], placedCell{column, cell})
		if awaitsText {
			s.waiting = &s.rows[line][len(s.rows[line])-1].cell
		}
		if r.kind != recordMulRK || len(r.data) < 6 {
			return nil
		}
	}
}

func (s *xlsSheet) cell(r *record, format *Format) (cell Cell, awaitsText bool) {
	switch r.kind {
	case recordNumber:
		return format.cell(doubleText(r.bits(8)), s.serials), false
	case recordRK, recordMulRK:
		return format.cell(packedText(uint32(r.bits(4))), s.serials), false
	case recordLabelSST:
		if index := r.number(4); index < len(s.strings) {
			return format.text(s.strings[index]), false
		}
		return missingTextCell, false
	case recordBoolErr:
		value := r.number(1)
		if r.number(1) != 0 {
			return errorCell(xlsErrors[value]), false
		}
		return truthCell(value != 0), false
	case recordFormula:
		return s.formulaResult(r, format)
	default:
		return format.text(r.text(2)), false
	}
}

func (s *xlsSheet) formulaResult(r *record, format *Format) (cell Cell, awaitsText bool) {
	const isText, isTruth, isError = 0, 1, 2
	const calculateOnLoad = 2
	result := r.bits(8)
	asksToCalculate := r.number(2)&calculateOnLoad != 0
	s.recalculates = s.recalculates || asksToCalculate
	if result>>48 != 0xffff {
		cell = format.cell(doubleText(result), s.serials)
		cell.Formula = true
		return cell, false
	}
	value := int(result >> 16 & 0xff)
	switch result & 0xff {
	case isText:
		return uncalculatedCell, true
	case isTruth:
		return truthCell(value != 0), false
	case isError:
		return errorCell(xlsErrors[value]), false
	default:
		return emptyResult, false
	}
}

func (s *xlsSheet) finish() error {
	var row Row
	for _, line := range slices.Sorted(maps.Keys(s.rows)) {
		row = Row{Line: line, Cells: row.Cells[:0]}
		for _, placed := range s.rows[line] {
			if placed.cell == emptyResult && !s.hasResults {
				placed.cell = uncalculatedCell
			}
			if placed.cell.Text != "" {
				row.set(placed.column, placed.cell)
			}
		}
		if err := s.sheet.add(&row, s.hidden[line]); err != nil {
			return err
		}
	}
	return s.sheet.close()
}
