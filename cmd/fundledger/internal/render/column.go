package render

import (
	"slices"
	"strconv"

	"github.com/fundledger/fundledger/events"
)

type kind uint8

const (
	textKind kind = iota
	numberKind
	dateKind
)

// A Column is one value of each row.
type Column[Row any] struct {
	name  string
	kind  kind
	value func(*Row) string
}

// IfAny returns the given columns, without those that are empty in every row. It is
// for figures that only some plans have.
func IfAny[Row any](rows []Row, columns ...Column[Row]) []Column[Row] {
	return slices.DeleteFunc(columns, func(c Column[Row]) bool {
		return !slices.ContainsFunc(rows, func(row Row) bool { return c.value(&row) != "" })
	})
}

// Text returns a column that no program may take for anything but text.
func Text[Row any, T ~string](name string, value func(*Row) T) Column[Row] {
	return Column[Row]{name, textKind, func(r *Row) string { return string(value(r)) }}
}

// Date returns a column of dates.
func Date[Row any](name string, value func(*Row) events.Date) Column[Row] {
	return Column[Row]{name, dateKind, func(r *Row) string { return value(r).String() }}
}

// Number returns a column of exact decimals.
func Number[Row, Kind any](name string, value func(*Row) events.Number[Kind]) Column[Row] {
	return Column[Row]{name, numberKind, func(r *Row) string { return value(r).String() }}
}

// Count returns a column of whole numbers.
func Count[Row any](name string, value func(*Row) int) Column[Row] {
	return Column[Row]{name, numberKind, func(r *Row) string { return strconv.Itoa(value(r)) }}
}

// Seq returns a column of events' numbers, in which 0 is none.
func Seq[Row any](name string, value func(*Row) events.Seq) Column[Row] {
	return Column[Row]{name, numberKind, func(r *Row) string {
		if seq := value(r); seq != 0 {
			return strconv.FormatInt(int64(seq), 10)
		}
		return ""
	}}
}

// Turned transposes a report. Each column that has a value becomes a row, and each row
// becomes a column under one of the headings.
func Turned[Row any](report Report[Row], rows []Row, headings []string) Report[Column[Row]] {
	turned := Report[Column[Row]]{Name: report.Name, Rows: Each(IfAny(rows, slices.Clone(report.Columns)...))}
	turned.Columns = []Column[Column[Row]]{{"item", textKind, func(c *Column[Row]) string { return c.name }}}
	for i := range rows {
		turned.Columns = append(turned.Columns, Column[Column[Row]]{Escape(headings[i]), numberKind, func(c *Column[Row]) string { return c.value(&rows[i]) }})
	}
	return turned
}

// Within returns the columns of a part of each row.
func Within[Row, Part any](columns []Column[Part], part func(*Row) *Part) (within []Column[Row]) {
	for _, c := range columns {
		within = append(within, Column[Row]{c.name, c.kind, func(r *Row) string { return c.value(part(r)) }})
	}
	return within
}
