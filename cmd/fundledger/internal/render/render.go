// Package render writes a report's typed rows as a table, CSV, JSON or XLSX.
// It owns the formats and their escaping: whatever a user typed stays text in each,
// and is never run as a formula or a terminal's control code.
//
// Start reading at [Report] and [Column].
package render

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
)

// A Format is a way to write a report. It is also a command-line flag's value.
type Format string

// The formats.
const (
	Table Format = "table"
	CSV   Format = "csv"
	JSON  Format = "json"
	XLSX  Format = "xlsx"
)

func (f *Format) String() string { return string(*f) }

// Type names the flag's value in help.
func (*Format) Type() string { return "FORMAT" }

// Set reads a format's name.
func (f *Format) Set(name string) error {
	format := Format(strings.ToLower(name))
	if !slices.Contains([]Format{Table, CSV, JSON, XLSX}, format) {
		return errors.New("use table, csv, json or xlsx")
	}
	*f = format
	return nil
}

// A Report is rows and the columns to show of them. JSON shows the whole row.
type Report[Row any] struct {
	Name    string
	Columns []Column[Row]
	Rows    iter.Seq2[*Row, error]
	Sparse  bool // a table leaves out the columns that are empty
}

// Each yields the rows of a slice.
func Each[Row any](rows []Row) iter.Seq2[*Row, error] {
	return func(yield func(*Row, error) bool) {
		for i := range rows {
			if !yield(&rows[i], nil) {
				return
			}
		}
	}
}

// A Target is where a report goes.
type Target struct {
	Writer   io.Writer
	Format   Format
	Terminal bool
	Grid     *Grid // if set, it gets the cells, and nothing is written
}

// Write writes the report.
func (r Report[Row]) Write(to Target) error {
	if to.Grid != nil {
		return r.fill(to.Grid)
	}
	out := bufio.NewWriterSize(to.Writer, 64<<10)
	var err error
	switch to.Format {
	case JSON:
		err = r.writeJSON(out)
	case CSV:
		err = r.writeCSV(out, to.Terminal)
	case XLSX:
		err = r.writeXLSX(out)
	default:
		err = r.writeTable(out)
	}
	if err != nil {
		return err
	}
	return out.Flush()
}

func (r Report[Row]) names() []string {
	names := make([]string, len(r.Columns))
	for i, column := range r.Columns {
		names[i] = column.name
	}
	return names
}

func (r Report[Row]) writeCSV(out io.Writer, terminal bool) error {
	writer := csv.NewWriter(out)
	record := r.names()
	if err := writer.Write(record); err != nil {
		return err
	}
	for row, err := range r.Rows {
		if err != nil {
			return err
		}
		for i, column := range r.Columns {
			record[i] = column.value(row)
			if column.kind != textKind {
				continue
			}
			record[i] = disarm(record[i])
			if terminal {
				record[i] = Escape(record[i])
			}
		}
		if err := writer.Write(record); err != nil {
			return err
		}
	}
	writer.Flush()
	return writer.Error()
}

var laterFormula = regexp.MustCompile(`([;\t\r\n])([ "]*[=+@-])`)

// disarm puts an apostrophe before text that a spreadsheet would run as a formula. Where
// lists are separated by semicolons, a spreadsheet starts a new cell after each semicolon, tab
// and line end, whatever the quotes around them, so those places get one too.
func disarm(text string) string {
	if strings.ContainsAny(text, ";\t\r\n") {
		start := len(text) - len(strings.TrimLeft(text, " \t\r\n"))
		text = text[:start] + laterFormula.ReplaceAllString(text[start:], "$1'$2")
	}
	trimmed := strings.TrimLeft(text, " \t\r\n")
	if trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return "'" + text
	}
	return text
}

// writeJSON writes a list with a row on each line.
func (r Report[Row]) writeJSON(out io.Writer) error {
	before := "[\n  "
	end := "[]\n"
	for row, err := range r.Rows {
		if err != nil {
			return err
		}
		encoded, err := json.Marshal(row)
		if err != nil {
			return err
		}
		if _, err := io.WriteString(out, before+escapeJSON(string(encoded))); err != nil {
			return err
		}
		before = ",\n  "
		end = "\n]\n"
	}
	_, err := io.WriteString(out, end)
	return err
}

// Object writes one value as JSON.
func Object[T any](out io.Writer, value T) error {
	encoded, err := json.MarshalIndent(value, "", "  ")
	if err == nil {
		_, err = io.WriteString(out, escapeJSON(string(encoded))+"\n")
	}
	return err
}
