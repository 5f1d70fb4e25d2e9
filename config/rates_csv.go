package config

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
)

// readCSV takes lines of an age and its rates, under any titles and a header.
// That also covers the Society of Actuaries' export, whose titles say what it holds.
func (f *rateFile) readCSV(text []byte, delimiter rune) {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.Comma = delimiter
	g := new(grid)
	var header []string
	var order []int // of the columns, if the header names them
	width := 0
	f.grids = append(f.grids, g)
	for {
		record, err := reader.Read()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				f.refuse(0, "not readable as CSV (%v); save it again", err)
			}
			return
		}
		line, _ := reader.FieldPos(0)
		if !slices.ContainsFunc(record, func(cell string) bool { return strings.TrimSpace(cell) != "" }) {
			continue
		}
		if named := columnOrder(record); len(named) > 1 && g.rows == nil && !strings.HasSuffix(record[0], ":") {
			order = named
			width = len(record)
		}
		record = reordered(record, order, width)
		label := strings.ToLower(strings.TrimSpace(record[0]))
		second := strings.Join(record[1:min(2, len(record))], "")
		age, isAge := whole(label)
		switch {
		case isAge:
			f.addRow(g, age, line, header, record)
		case strings.HasPrefix(label, "table #"):
			order = nil
			g = new(grid)
			f.grids = append(f.grids, g)
		case g.rows != nil:
			f.refuse(line, "%.40q is not an age; start each line with one, as in 65,0.0125", record[0])
		case label == "table name:":
			f.describe(second, "")
		case label == "content type:":
			f.describe("", second)
		case label == "scaling factor:":
			g.scaled = strings.Trim(second, "0. ") != ""
		case strings.HasSuffix(label, "axisname:"):
			f.checkAxis(line, second)
		default:
			header = record
		}
	}
}

func (f *rateFile) addRow(g *grid, age, line int, header, record []string) {
	for i := 1; i < len(record); i++ {
		c := cell{column: i, text: record[i], line: line}
		if i < len(header) {
			if headed, ok := whole(header[i]); ok {
				c.column = headed
			} else if name := strings.ToLower(strings.Trim(header[i], " _()")); strings.HasPrefix(name, "p") && len(name) <= 3 && g.rows == nil {
				f.refuse(line, "the column %q looks like chances of surviving; give the chances of dying, headed q", header[i])
			}
		}
		g.add(age, c)
	}
}
