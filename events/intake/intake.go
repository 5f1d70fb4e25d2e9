// Package intake reads events from files as people really send them: CSV, workbooks, JSON and
// fixed-width, in their own encodings and notations. docs/reference/input-files.md
// describes what it takes.
//
// A file is read twice. The first pass settles how the whole file writes its numbers and
// dates; what it cannot settle is refused, never guessed. The second makes the events.
//
// Start with [File.Read]. header.go and layout.go match columns to fields, with the help of
// a [Map] if there is one. reader.go makes the two passes, convert.go turns a row into
// events, and totals.go checks the sender's totals. Most other files each guard against one
// way in which a file misleads, such as sums.go for a total with no label.
package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// Options say what a file cannot say of itself. Those that are set win over the
// map's.
type Options struct {
	Map        *Map   // the sender's layout; without one, columns are named as fields
	DateFormat string // dmy, mdy, ymd, serial or serial-1904
	Decimal    string // point or comma
	Encoding   string // such as windows-1251
	Sheet      string

	// These serve every row of a file that has no column for them. A row that says
	// something else is refused.
	Type events.Type
	Fund events.FundID
	Date events.Date

	// Controls from the sender: the sum of the events' amounts, and their number.
	ExpectTotal events.Money
	ExpectCount *int

	// Trial is for a trial load. The batch then has every fault, and not only the first
	// [events.MaxFaults]. It also enrols the member of a faulty member row, on that row's line,
	// so that other rows are not blamed for naming them.
	Trial bool

	// Compact lets the batch be a compact one, whose Events is empty. See [events.Batch.Compact].
	Compact bool

	// Progress, if set, is called with the number of rows read so far, first with 0. It
	// must return quickly.
	Progress func(done, total int)
}

// Check returns an error for a setting that has no meaning.
func (o *Options) Check() error {
	_, err := o.settings()
	return err
}

type settings struct {
	table.Options
	order notation.Order
	mark  notation.Mark
}

func (o *Options) settings() (s settings, err error) {
	m := cmp.Or(o.Map, new(Map))
	s.Options = table.Options{
		Encoding: cmp.Or(o.Encoding, m.keys.Encoding), Sheet: cmp.Or(o.Sheet, m.keys.Sheet),
		Delimiter: m.delimiter, Fields: m.fixed, Positions: table.Positions(m.keys.Positions), TitleLines: m.keys.TitleLines,
	}
	if format := cmp.Or(o.DateFormat, m.keys.DateFormat); format != "" {
		s.order, err = notation.ParseOrder(format)
		if err != nil {
			return s, fmt.Errorf("date format %q: %w", format, err)
		}
	}
	mark := cmp.Or(o.Decimal, m.keys.Decimal)
	switch strings.ToLower(mark) {
	case "":
	case "point", "dot", "period", ".":
		s.mark = notation.Point
	case "comma", ",":
		s.mark = notation.Comma
	default:
		return s, fmt.Errorf("decimal mark %q: use point or comma", mark)
	}
	if s.Encoding != "" {
		if err := table.CheckEncoding(s.Encoding); err != nil {
			return s, fmt.Errorf("encoding %q: %w", s.Encoding, err)
		}
	}
	return s, nil
}

// A File is input that is ready to be read.
type File struct {
	name    string
	content *io.SectionReader
	opened  *os.File
	copied  table.Scratch
}

// Open opens the file at a path.
func Open(path string) (*File, error) {
	opened, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := opened.Stat()
	switch {
	case err != nil:
		return nil, errors.Join(err, opened.Close())
	case info.Mode().IsRegular():
		return &File{name: path, content: io.NewSectionReader(opened, 0, info.Size()), opened: opened}, nil
	default: // a pipe
		defer opened.Close()
		return Load(path, opened)
	}
}

// Load takes all of a stream, which faults will call by the given name.
func Load(name string, stream io.Reader) (*File, error) {
	f := &File{name: name}
	size, err := io.Copy(&f.copied, io.LimitReader(stream, table.MaxFileBytes+1))
	if err == nil && size > table.MaxFileBytes {
		err = f.place(table.ErrTooLarge())
	}
	if err == nil {
		f.content, err = f.copied.From(0)
	}
	if err != nil {
		f.copied.Close()
		return nil, err
	}
	return f, nil
}

// Close releases the file. It was only read, so nothing can be lost.
func (f *File) Close() {
	f.copied.Close()
	if f.opened != nil {
		f.opened.Close()
	}
}

// A Reading says how a file was understood.
type Reading struct {
	Format     string `json:"format"`
	Encoding   string `json:"encoding,omitzero"`
	Delimiter  string `json:"delimiter,omitzero"`
	Sheet      string `json:"sheet,omitzero"`
	HeaderLine int    `json:"header_line,omitzero"`
	Decimal    string `json:"decimal,omitzero"`     // if any number depended on it
	DateFormat string `json:"date_format,omitzero"` // if any date did

	Fields []Origin `json:"fields"`

	Rows        int      `json:"rows"`         // that were read as events
	SkippedRows int      `json:"skipped_rows"` // by the map's filters
	TotalsRows  int      `json:"totals_rows"`  // that were checked
	Warnings    []string `json:"warnings,omitzero"`
}

// An Origin says where a field's values came from: columns, or one value.
type Origin struct {
	Field   string   `json:"field"`
	Columns []string `json:"columns,omitzero"`
	Value   string   `json:"value,omitzero"`
}

// Read returns the file's events for a plan, which gives the currency and the
// decimal places. Faults in rows are in the batch's Unread, and posting the
// batch lists them with the ledger's own. A file that cannot be read at all
// gives an [*events.Refusal].
func (f *File) Read(ctx context.Context, plan events.Plan, options Options) (events.Batch, Reading, error) {
	settings, err := options.settings()
	if err != nil {
		return events.Batch{}, Reading{}, err
	}
	var scratch table.Scratch
	defer scratch.Close()
	tables, err := table.Open(f.name, f.content, settings.Options, &scratch)
	if err != nil {
		return events.Batch{}, Reading{}, f.place(err)
	}
	layout, err := findLayout(tables, options.layoutFor(&plan))
	if err != nil {
		return events.Batch{}, Reading{}, f.place(err)
	}
	r := newReader(f.name, layout, &plan, settings)
	if err := r.read(ctx, &options); err != nil {
		return events.Batch{}, Reading{}, f.place(err)
	}
	return r.batch, r.reading, nil
}

// place names the file in an error.
func (f *File) place(err error) error {
	refusal, ok := errors.AsType[*events.Refusal](err)
	if !ok {
		return fmt.Errorf("%s: %w", f.name, err)
	}
	for i := range refusal.Faults {
		refusal.Faults[i].File = f.name
	}
	return refusal
}
