package intake

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/notation"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// maxTitleRows is how far down a header is looked for.
const maxTitleRows = 100

// A header names a table's columns.
type header struct {
	names []string
	keys  []string
	line  int // 0 if it isn't one of the rows
}

func newHeader(names []string, line int) header {
	h := header{names: names, line: line}
	for _, name := range names {
		h.keys = append(h.keys, table.Key(name))
	}
	return h
}

var (
	bracketed = regexp.MustCompile(`^(.*?)\s*[(\[](?:in )?([^()\[\]]+)[)\]]$`)
	lastWord  = regexp.MustCompile(`^(?i:(amount|cost|value))(?:[ _]in)?[ _]+(\S+)$`)
)

// splitCurrency takes the currency off a name such as "Amount (EUR)".
func splitCurrency(name string) (rest, currency string) {
	for _, pattern := range []*regexp.Regexp{bracketed, lastWord} {
		found := pattern.FindStringSubmatch(name)
		if found != nil && notation.NamesCurrency(found[2]) {
			return found[1], found[2]
		}
	}
	return name, ""
}

// find returns the columns with a name, or failing that with the name and a currency.
func (h *header) find(name string) (columns []int) {
	key := table.Key(name)
	for _, exact := range []bool{true, false} {
		for column, candidate := range h.keys {
			if !exact && candidate != key && strings.HasPrefix(candidate, key) {
				rest, _ := splitCurrency(h.names[column])
				candidate = table.Key(rest)
			}
			if candidate == key {
				columns = append(columns, column)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

// findLayout picks the table that has the map's columns. A title such as "Pay date" could
// pass for a header, so usual names count only if no row has the fields' own.
func findLayout(tables []*table.Table, m *Map) (*layout, error) {
	l, err := chooseLayout(tables, m)
	if l == nil || !l.fits() {
		m.loose = true
		return chooseLayout(tables, m)
	}
	return l, err
}

func chooseLayout(tables []*table.Table, m *Map) (*layout, error) {
	var best *layout
	var sheets, others []string
	var unreadable error
	for _, t := range tables {
		l, err := layoutOf(t, m)
		unreadable = cmp.Or(unreadable, err)
		if l != nil && l.fits() {
			sheets = append(sheets, t.Sheet)
		} else if t.Sheet != "" {
			others = append(others, fmt.Sprintf("sheet %q has no header for events and was not read", t.Sheet))
		}
		if l != nil && (best == nil || l.betterThan(best)) {
			best = l
		}
	}
	fits := best != nil && best.fits()
	switch {
	case !fits && unreadable != nil:
		return nil, unreadable
	case !fits && m.balances && (best == nil || len(best.faults) == 0):
		return nil, events.Refuse(events.Faultf(events.Malformed, "",
			"no header row found; start with date,fund,amount or fund,member,units, or describe the sender's columns with --map"))
	case !fits && best != nil && best.found == 0 && strings.HasPrefix(best.table.Format, "JSON"):
		return nil, events.Refuse(events.Faultf(events.Malformed, "",
			`no key names a field; give a plain list of objects such as {"type": ..., "date": ...}, or describe the sender's keys with --map`))
	case !fits && (best == nil || best.found == 0):
		return nil, events.Refuse(events.Faultf(events.Malformed, "",
			"no header row found; start with one such as type,date,fund,member,amount, or describe the sender's columns with --map; fundledger map FILE drafts one"))
	case !fits && len(best.faults) == 0:
		best.refuse("this header has only one known column; give at least type and date, or draft a map with fundledger map FILE")
	case len(sheets) > 1 && sheets[0] != "":
		return nil, events.Refuse(events.Faultf(events.Malformed, "", "the sheets %q all hold events; post each with --sheet NAME", sheets))
	}
	best.warnings = slices.Concat(best.table.Warnings, others)
	if fits {
		best.readTitles()
	}
	return best, events.Refuse(best.faults...).Err()
}

// layoutOf returns the layout for the first row that will do as a header, or
// else for the row that comes closest.
func layoutOf(t *table.Table, m *Map) (best *layout, err error) {
	names := t.Header
	titleLines := math.MaxInt
	if names == nil {
		names = m.keys.Header
	}
	if names != nil {
		titleLines = m.keys.TitleLines
		best = bind(t, m, newHeader(names, 0))
	}
	var titles []table.Row
	for row, err := range t.Rows(titleLines) {
		if err != nil {
			return best, err
		}
		if row.Line > titleLines || len(titles) == maxTitleRows {
			break
		}
		if row.Empty() {
			continue
		}
		if names == nil && row.Line > m.keys.TitleLines {
			l := bind(t, m, newHeader(texts(row), row.Line))
			l.titles = titles
			l.width = len(row.Cells)
			if l.fits() {
				return l, nil
			}
			if best == nil || l.betterThan(best) {
				best = l
			}
		}
		titles = append(titles, table.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
	}
	if names != nil {
		best.titles = titles
	}
	return best, nil
}

func texts(row *table.Row) []string {
	all := make([]string, len(row.Cells))
	for i, cell := range row.Cells {
		all[i] = cell.Text
	}
	return all
}
