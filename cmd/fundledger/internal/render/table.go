package render

import (
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// writeTable aligns numbers right and text left. Numbers get no separators, so
// that a figure can be copied as it is.
func (r Report[Row]) writeTable(out io.Writer) error {
	lines := [][]string{r.names()}
	widths := make([]int, len(r.Columns))
	for row, err := range r.Rows {
		if err != nil {
			return err
		}
		line := make([]string, len(r.Columns))
		for i, column := range r.Columns {
			line[i] = Escape(column.value(row))
			widths[i] = max(widths[i], displayWidth(line[i]))
		}
		lines = append(lines, line)
	}
	for i, column := range r.Columns {
		if widths[i] > 0 || !r.Sparse || len(lines) == 1 {
			widths[i] = max(widths[i], displayWidth(column.name))
		}
	}
	for _, line := range lines {
		var text strings.Builder
		for i, cell := range line {
			if widths[i] == 0 {
				continue
			}
			padding := strings.Repeat(" ", widths[i]-displayWidth(cell))
			if r.Columns[i].kind == numberKind {
				text.WriteString(padding + cell + "  ")
			} else {
				text.WriteString(cell + padding + "  ")
			}
		}
		if _, err := io.WriteString(out, strings.TrimRight(text.String(), " ")+"\n"); err != nil {
			return err
		}
	}
	return nil
}

func displayWidth(text string) (cells int) {
	for _, r := range text {
		cells++
		if r <= unicode.MaxLatin1 {
			continue
		}
		kind := width.LookupRune(r).Kind()
		if kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			cells++
		} else if unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
			cells--
		}
	}
	return cells
}
