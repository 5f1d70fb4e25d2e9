package intake

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake/internal/table"
)

const maxSampleRows = 300

// A sample is the first rows of a table whose columns are not known.
type sample struct {
	table        *table.Table
	titles, rows []table.Row
	names        []string
	headerLine   int
	headerless   bool
	fields       []table.Field // if the columns are fixed in width
	valuesOf     map[int][]string
}

// bestSample picks the table, or the delimiter, that gives the most cells under a header.
func bestSample(tables []*table.Table) (*sample, error) {
	var best *sample
	var unreadable error
	for _, t := range tables {
		s, err := sampleOf(t)
		unreadable = cmp.Or(unreadable, err)
		if err == nil && len(s.rows) > 0 && (best == nil || s.size() > best.size()) {
			best = s
		}
	}
	if best != nil && best.headerless && best.table.Delimiter != 0 && len(best.names) == 1 {
		best.cutAtGaps()
	}
	if best == nil || len(best.names) < 2 {
		return nil, cmp.Or(unreadable, error(events.Refuse(events.Faultf(events.Malformed, "",
			"has no rows of figures in columns to draft a map from; if its fields have fixed positions, list them under [fixed] in a map"))))
	}
	return best, nil
}

func (s *sample) size() int {
	size := (len(s.names) - 1) * len(s.rows)
	if s.headerless {
		return size
	}
	return 4 * size
}

func filledIn(row *table.Row) (count int) {
	for _, cell := range row.Cells {
		if cell.Text != "" {
			count++
		}
	}
	return count
}

func hasFigures(row *table.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell table.Cell) bool { return isFigure(cell.Text) || isDate(cell.Text) })
}

// sampleOf takes as the header the widest row of words that has figures under it.
func sampleOf(t *table.Table) (*sample, error) {
	s := &sample{table: t, names: t.Header, valuesOf: map[int][]string{}}
	for row, err := range t.Rows(maxTitleRows) {
		if err != nil {
			return nil, err
		}
		if !row.Empty() {
			s.rows = append(s.rows, table.Row{Line: row.Line, Cells: slices.Clone(row.Cells)})
		}
		if len(s.rows) == maxSampleRows {
			break
		}
	}
	if t.Header != nil {
		return s, nil
	}
	header := -1
	widest := 1
	for i := range min(len(s.rows)-1, maxTitleRows) {
		if count := filledIn(&s.rows[i]); count > widest && !hasFigures(&s.rows[i]) && hasFigures(&s.rows[i+1]) {
			header = i
			widest = count
		}
	}
	if header < 0 {
		s.headerless = true
		for _, row := range s.rows {
			for len(s.names) < len(row.Cells) {
				s.names = append(s.names, fmt.Sprint("column", len(s.names)+1))
			}
		}
		return s, nil
	}
	s.titles = s.rows[:header]
	s.names = texts(&s.rows[header])
	s.headerLine = s.rows[header].Line
	s.rows = slices.DeleteFunc(s.rows[header+1:], func(row table.Row) bool {
		return filledIn(&row) < 2 || slices.ContainsFunc(row.Cells, func(cell table.Cell) bool { return saysTotal(cell.Text) == wholeLabel })
	})
	return s, nil
}

// cutAtGaps finds fixed-width fields between the positions that are blank in every line.
func (s *sample) cutAtGaps() {
	var filled []bool
	for _, row := range s.rows {
		for i, r := range []rune(row.Cell(0).Text) {
			if i == len(filled) {
				filled = append(filled, false)
			}
			filled[i] = filled[i] || r != ' '
		}
	}
	s.names = nil
	from := 1
	for i := range filled {
		if filled[i] && (i+1 == len(filled) || !filled[i+1]) {
			s.names = append(s.names, fmt.Sprint("column", len(s.names)+1))
			s.fields = append(s.fields, table.Field{Name: s.names[len(s.names)-1], From: from, To: i + 1})
			from = i + 2
		}
	}
	for i := range s.rows {
		line := []rune(s.rows[i].Cell(0).Text)
		s.rows[i].Cells = nil
		for _, field := range s.fields {
			text := string(line[min(field.From-1, len(line)):min(field.To, len(line))])
			s.rows[i].Cells = append(s.rows[i].Cells, table.Cell{Text: strings.TrimSpace(text)})
		}
	}
}

// values returns a column's different values, in order of appearance.
func (s *sample) values(column int) []string {
	if _, known := s.valuesOf[column]; !known {
		var values []string
		for i := range s.rows {
			if cell := s.rows[i].Cell(column); cell.Text != "" && cell.Kind != table.Bad && !slices.Contains(values, cell.Text) {
				values = append(values, cell.Text)
			}
		}
		s.valuesOf[column] = values
	}
	return slices.Clone(s.valuesOf[column])
}

// holds reports whether most of a column's values are of some kind.
func (s *sample) holds(column int, isKind func(string) bool) bool {
	values := s.values(column)
	return 2*len(slices.DeleteFunc(slices.Clone(values), isKind)) < len(values)
}
