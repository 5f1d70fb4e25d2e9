package table

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

const (
	maxSheetRows = 1 << 20
	maxMerges    = 2 << 20
)

// A book gathers the sheets of a workbook, whatever its format.
type book struct {
	format  string
	only    string // the sheet that was asked for, if any
	serials notation.Order
	scratch *Scratch

	// recalculates is set if the file asks to be calculated on opening. Programs that write
	// formulas without working them out do so, and store 0 as each result.
	recalculates bool

	names, warnings []string
	tables          []*Table
}

// A sheet takes its rows in order.
type sheet struct {
	*book
	name       string
	spool      *spool
	hiddenRows int
	merges     []merge
	calculated map[int]bool // columns in which some formula has a result other than 0
}

// A merge is a cell that reaches down over later rows.
type merge struct{ column, firstLine, lastLine int }

// open starts a sheet, or returns nil if it is not to be read.
func (b *book) open(name string, hidden bool) *sheet {
	b.names = append(b.names, name)
	switch {
	case b.only != "" && !strings.EqualFold(b.only, name):
		return nil
	case b.only == "" && hidden:
		b.warnings = append(b.warnings, fmt.Sprintf("sheet %q is hidden and was not read", name))
		return nil
	default:
		return &sheet{book: b, name: name, spool: newSpool(b.scratch), calculated: map[int]bool{}}
	}
}

// read has a format's reader fill the book, and returns the sheets that have rows.
func (b *book) read(format string, fill func() error) (tables []*Table, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize and mscfb trust the indexes in a file
			err = fmt.Errorf("%v", cause)
		}
		if _, refused := errors.AsType[*events.Refusal](err); err != nil && !refused {
			tables = nil
			err = refuse(0, "not a readable %s workbook (%v); open it and save it again, as XLSX or CSV", b.format, err)
		}
	}()
	b.format = format
	if err := fill(); err != nil {
		return nil, err
	}
	if b.tables == nil {
		return nil, refuse(0, "no sheet to read has any rows; the sheets are %.60q, and --sheet chooses one", b.names[:min(len(b.names), 100)])
	}
	for _, table := range b.tables {
		table.Warnings = append(table.Warnings, b.warnings...)
	}
	return b.tables, nil
}

func (s *sheet) add(row *Row, hidden bool) error {
	if row.Empty() {
		return nil
	}
	if hidden {
		s.hiddenRows++
	}
	for column, cell := range row.Cells {
		if cell.Formula && !isZero(cell) {
			s.calculated[column] = true
		}
	}
	return s.spool.add(row)
}

func isZero(cell Cell) bool { return strings.Trim(cell.Text, "0") == "" }

func (s *sheet) merge(m merge) error {
	if len(s.merges) == maxMerges {
		return overLimit(m.firstLine, "more than 2 million merged cells; save the sheet as CSV")
	}
	if m.lastLine > m.firstLine {
		s.merges = append(s.merges, m)
	}
	return nil
}

// close adds the sheet to its book, unless it is empty.
func (s *sheet) close() error {
	if s.scratch.Size() == s.spool.start {
		return nil
	}
	table := &Table{Format: s.format, Sheet: s.name, Serials: s.serials, Grid: true}
	if s.hiddenRows > 0 {
		table.Warnings = []string{fmt.Sprintf("hidden rows were read like the others: %d", s.hiddenRows)}
	}
	if err := s.spool.finish(table); err != nil {
		return err
	}
	slices.SortFunc(s.merges, func(a, b merge) int { return cmp.Compare(a.firstLine, b.firstLine) })
	stored := table.Rows
	table.Rows = func(titleLines int) iter.Seq2[*Row, error] { return s.completed(stored(titleLines)) }
	s.tables = append(s.tables, table)
	return nil
}

// completed adds to each row what is known only at the sheet's end: the merged cells that
// reach it, and whether its formulas were calculated.
func (s *sheet) completed(rows iter.Seq2[*Row, error]) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		coming := s.merges
		var reaching []MergedCell
		for row, err := range rows {
			if err != nil {
				yield(nil, err)
				return
			}
			for column, cell := range row.Cells {
				if cell.Formula && s.recalculates && !s.calculated[column] {
					row.Cells[column] = placeholderCell
				}
			}
			row.Merged = slices.DeleteFunc(reaching, func(m MergedCell) bool { return m.lastLine < row.Line })
			reaching = row.Merged
			for ; len(coming) > 0 && coming[0].firstLine <= row.Line; coming = coming[1:] {
				m := coming[0]
				if cell := row.Cell(m.column); m.firstLine == row.Line && cell.Text != "" && len(reaching) < maxColumns {
					reaching = append(reaching, MergedCell{Cell: cell, Column: m.column, lastLine: m.lastLine})
				}
			}
			if !yield(row, nil) {
				return
			}
		}
	}
}
