package intake

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

// readTitles takes the values that the map expects above the header, and makes
// sure that no event is lost there, as when a sheet was sorted with its header.
func (l *layout) readTitles() {
	for slot, name := range slotNames {
		if label, wanted := l.keys.Title[name]; wanted && (slot == currencySlot || l.given.Get(events.Field(slot)) == "") {
			l.readTitle(&l.slots[slot], label)
		}
	}
	for i := range l.titles {
		row := &l.titles[i]
		labelled := slices.ContainsFunc(l.slots, func(s source) bool { return s.line == row.Line })
		if row.Line > l.keys.TitleLines && !labelled && l.looksLikeEvent(row) {
			l.faults = append(l.faults, events.Fault{Code: events.Malformed, Line: row.Line, Message: fmt.Sprintf(
				"looks like an event, but is above the header on line %d; move the header up, or if this is a title set title_lines in a map",
				l.header.line)})
		}
	}
}

func labelPattern(label string) *regexp.Regexp {
	words := strings.Fields(regexp.QuoteMeta(strings.TrimSuffix(label, ":")))
	return regexp.MustCompile(`(?i)(?:^|\W)(` + strings.Join(words, `\s*`) + `)(?:\s*:\s*|\s+|$|(\d))`)
}

// A title is what follows a label: the rest of its cell, or the next cell.
type title struct {
	value table.Cell
	line  int
	whole bool // no word leads into the label, as "Print" does in "Print Date:"
}

func titlesIn(row *table.Row, label *regexp.Regexp) (titles []title) {
	for i, cell := range row.Cells {
		for _, found := range label.FindAllStringSubmatchIndex(cell.Text, maxTitleRows) {
			before := cell.Text[:found[2]]
			start := found[1]
			if found[4] >= 0 {
				start = found[4]
			}
			if value := valueAfter(cell.Text[start:], row.Cells[i+1:]); value.Text != "" {
				titles = append(titles, title{value, row.Line, before == "" || strings.HasSuffix(before, "  ")})
			}
		}
	}
	return titles
}

func valueAfter(rest string, cells []table.Cell) table.Cell {
	rest, _, _ = strings.Cut(rest, "  ") // in a printed report, a wide gap ends the value
	next := slices.IndexFunc(cells, func(c table.Cell) bool { return c.Text != "" })
	switch {
	case rest == "" && next >= 0:
		return cells[next]
	case next == 0 && len(cells[0].Text) == 4 && monthAndDay.MatchString(rest): // "March 15, 2024", unquoted
		return table.Cell{Text: rest + ", " + cells[0].Text}
	default:
		return table.Cell{Text: rest}
	}
}

// readTitle fills a slot from the titles, which must agree on its value.
func (l *layout) readTitle(s *source, label string) {
	s.label = labelPattern(label)
	var found []title
	for i := range l.titles {
		found = append(found, titlesIn(&l.titles[i], s.label)...)
	}
	if slices.ContainsFunc(found, func(t title) bool { return t.whole }) {
		found = slices.DeleteFunc(found, func(t title) bool { return !t.whole })
	}
	if found == nil {
		l.refuse("no title row above this has %q with a value after it; check the map's [title]", label)
		return
	}
	s.constant = found[0].value
	s.line = found[0].line
	other := slices.IndexFunc(found, func(t title) bool { return t.value.Text != s.constant.Text })
	if other > 0 {
		l.refuse("%q is followed by %.60q on line %d and by %.60q on line %d; give more of the label in the map's [title]",
			label, s.constant.Text, s.line, found[other].value.Text, found[other].line)
	}
}

// checkLaterTitle refuses a second report joined on to the first. Filters would
// drop its titles, and its rows would take the first one's date.
func (r *reader) checkLaterTitle(row *table.Row) {
	for slot := range r.slots {
		s := &r.slots[slot]
		if s.label == nil {
			continue
		}
		for _, later := range titlesIn(row, s.label) {
			if later.whole && later.value.Text != s.constant.Text {
				r.refuse(events.Malformed, row.Line,
					"gives the %s as %.60q, but line %d gives %.60q; post each report as a file of its own",
					slotNames[slot], later.value.Text, s.line, s.constant.Text)
			}
		}
	}
}

var monthAndDay = regexp.MustCompile(`^\pL+\.? \d\d?$`)

func (l *layout) looksLikeEvent(row *table.Row) bool {
	if source := &l.slots[events.FieldType]; source.columns != nil {
		return typeOf(source.cell(row).Text) != 0
	}
	for _, field := range identity {
		if source := &l.slots[field]; source.columns != nil && source.cell(row).Text == "" {
			return false
		}
	}
	return slices.ContainsFunc(l.figures, func(f figure) bool { return isFigure(row.Cell(f.column).Text) })
}
