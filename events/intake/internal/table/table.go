// Package table turns a file, whatever its format and encoding, into rows of
// cells. It gives them no meaning, and uses bounded memory.
//
// Start with [Open], which picks the format. text.go finds the encoding, and
// delimited.go, fixed.go and json.go each read one format. xlsx.go, xls.go, ods.go, html.go
// and xmlsheet.go read workbooks, and hand their rows to sheet.go.
package table

import (
	"bytes"
	"io"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
)

// Limits on a file.
const (
	MaxFileBytes = 1 << 30
	maxRowBytes  = 1 << 20
	maxColumns   = 16_384
)

// A Kind says what a file knows about a cell.
type Kind uint8

// The kinds of cell.
const (
	Text   Kind = iota
	Number      // stored as a number, so its decimal mark is always a point
	Bad         // unusable, and the cell's text says why
)

// A Cell is one value, trimmed and in Unicode's composed form.
type Cell struct {
	Text    string
	Kind    Kind
	Formula bool    // a workbook worked the number out
	Format  *Format // nil outside a workbook
}

// A Row is valid until the next is read.
type Row struct {
	Line    int
	Cells   []Cell
	Unended bool // the file stops here, with no line end
	Spans   bool // a quoted value runs over a line end
	Merged  []MergedCell
}

// A MergedCell belongs to an earlier row, and reaches down over this one. The row's own
// cell in that column is empty.
type MergedCell struct {
	Cell
	Column   int
	lastLine int
}

// Shown returns the cell in a column, or else the merged cell that covers it.
func (r *Row) Shown(column int) Cell {
	cell := r.Cell(column)
	for i := 0; i < len(r.Merged) && cell.Text == ""; i++ {
		if r.Merged[i].Column == column {
			cell = r.Merged[i].Cell
		}
	}
	return cell
}

// Cell returns the cell in a column, which is empty if the row has none there.
func (r *Row) Cell(column int) Cell {
	if column < 0 || column >= len(r.Cells) {
		return Cell{}
	}
	return r.Cells[column]
}

// Empty reports whether the row has no value.
func (r *Row) Empty() bool {
	for i := range r.Cells {
		if r.Cells[i].Text != "" {
			return false
		}
	}
	return true
}

// A Table is one way to see a file: split at one delimiter, or one of its sheets.
type Table struct {
	Format    string
	Encoding  string
	Delimiter rune
	Sheet     string
	Header    []string       // if it isn't one of the rows
	Serials   notation.Order // how a workbook counts days
	Grid      bool           // its cells have places, as in a workbook
	Warnings  []string

	// Rows reads from the start each time. Up to the given line, which is the
	// header's, it forgives stray quotes. An error ends it.
	Rows func(titleLines int) iter.Seq2[*Row, error]
}

// Options say what a file cannot say of itself.
type Options struct {
	Encoding  string
	Delimiter rune
	Sheet     string

	// These describe a fixed-width file.
	Fields     []Field
	Positions  Positions // "" to find out
	TitleLines int
}

// Open returns the ways to see a file. They last until the scratch space is closed.
func Open(name string, file *io.SectionReader, options Options, scratch *Scratch) ([]*Table, error) {
	if file.Size() > MaxFileBytes {
		return nil, ErrTooLarge()
	}
	head := make([]byte, 4096)
	n, _ := file.ReadAt(head, 0) // a real failure is met again below
	head = head[:n]
	b := &book{only: options.Sheet, serials: notation.Serial, scratch: scratch}
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return b.read("XLSX", func() error { return readArchive(file, b) })
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return b.read("XLS", func() error { return readXLS(file, b) })
	case bytes.HasPrefix(head, []byte("%PDF")), bytes.HasPrefix(head, []byte("\x1f\x8b")):
		return nil, refuse(0, "a PDF or compressed file; post CSV, TSV, a workbook, JSON or JSON Lines")
	}
	text, err := openText(file, options.Encoding)
	declared := declaredCharset.FindSubmatch(head)
	if (err != nil || text.warnings != nil) && options.Encoding == "" && declared != nil && CheckEncoding(string(declared[1])) == nil {
		text, err = openText(file, string(declared[1]))
	}
	if err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(text.reader(), 4096))
	switch {
	case err != nil:
		return nil, err
	case len(bytes.TrimSpace(start)) == 0 && len(start) < 4096:
		return nil, refuse(0, "the file is empty; check the export that made it")
	case isXMLSheet(start):
		b.warnings = text.warnings
		return b.read("XML spreadsheet", func() error { return readXMLSheets(text, b) })
	case options.Sheet != "":
		return nil, refuse(0, "not a workbook, so it has no sheet %q; leave the sheet out", options.Sheet)
	case options.Fields != nil:
		table, err := fixedWidth(text, options)
		return []*Table{table}, err
	case markupStart.Match(start):
		b.warnings = text.warnings
		b.serials = ""
		return b.read("HTML", func() error { return readHTML(text, b) })
	case isJSON(name, start):
		table, err := openJSON(text, scratch)
		return []*Table{table}, err
	default:
		return delimited(text, start, options.Delimiter), nil
	}
}

// ErrTooLarge refuses a file past [MaxFileBytes].
func ErrTooLarge() error { return overLimit(0, "larger than 1 GiB; split it into several files") }

// ErrTooMany refuses a file past [events.MaxBatchEvents].
func ErrTooMany(line int) error {
	return overLimit(line, "more than 5 million events; split the file into several")
}

func refuse(line int, format string, args ...any) error {
	fault := events.Faultf(events.Malformed, "", format, args...)
	fault.Line = line
	return events.Refuse(fault)
}

func overLimit(line int, message string) error {
	return events.Refuse(events.Fault{Code: events.OverLimit, Line: line, Message: message})
}

// textCell drops padding, and makes an accent the same bytes however it was typed.
func textCell(text string) Cell {
	padding := func(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == '\x1a' || r == '\ufeff' }
	plain := text == "" || text[0] > ' ' && text[len(text)-1] > ' '
	for i := 0; plain && i < len(text); i++ {
		plain = text[i] < utf8.RuneSelf
	}
	if plain {
		return Cell{Text: text}
	}
	return Cell{Text: norm.NFC.String(strings.TrimFunc(text, padding))}
}

// Key reduces a name to what matters in it: not its case, spacing or punctuation.
func Key(name string) string {
	key := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '%' || r == '#' {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(name))
	if key == "" {
		return name
	}
	return key
}
