package config

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
)

// firstAge matches the first line that starts with an age, which shows the delimiter.
var firstAge = regexp.MustCompile(`(?m)^ *"?\d{1,3}(?:\.0)?"? *([,;\t|])`)

// readCSV takes lines of an age and its rates, under any titles and a header.
// That also covers the Society of Actuaries' export, whose titles say what it holds.
func (f *rateFile) readCSV(text []byte) {
	reader := csv.NewReader(bytes.NewReader(text))
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	if found := firstAge.FindSubmatch(text); found != nil {
		reader.Comma = rune(found[1][0])
	}
	g := new(grid)
	header := []string(nil)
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
		label := strings.ToLower(strings.TrimSpace(record[0]))
		second := strings.Join(record[1:min(2, len(record))], "")
		age, isAge := whole(label)
		switch {
		case isAge:
			f.addRow(g, age, line, header, record)
		case strings.HasPrefix(label, "table #"):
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
