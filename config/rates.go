package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/fundledger/fundledger/events"
)

const maxRatesBytes = 16 << 20

// A rateFile is what a file of rates holds, whatever its format.
type rateFile struct {
	name    string
	content string // what the file says that it is, if it does
	grids   []*grid
	faults  events.Refusal
}

// A grid is one table of a file: rates by age, and perhaps by a second axis.
type grid struct {
	scaled bool
	ages   []int
	rows   [][]cell
}

type cell struct {
	column int
	text   string
	line   int
}

func (g *grid) add(age int, c cell) {
	c.text = strings.TrimSpace(c.text)
	if c.text == "" {
		return
	}
	if last := len(g.ages) - 1; last < 0 || g.ages[last] != age {
		g.ages = append(g.ages, age)
		g.rows = append(g.rows, nil)
	}
	g.rows[len(g.rows)-1] = append(g.rows[len(g.rows)-1], c)
}

// twoWay reports whether any age has several rates, as in a select table or a scale by
// calendar year.
func (g *grid) twoWay() bool {
	return slices.ContainsFunc(g.rows, func(row []cell) bool { return len(row) > 1 })
}

// ReadTable reads a mortality table: a Society of Actuaries XTbML file or CSV
// export, or columns of age and q in text or a workbook. The name "sult" gives the Standard Ultimate Life
// Table. A faulty file gives an [*events.Refusal].
func ReadTable(path string) (events.Table, error) {
	if strings.EqualFold(path, "sult") {
		return events.Table{Name: "Standard Ultimate Life Table", Standard: true}, nil
	}
	file, err := readRates(path)
	if err != nil {
		return events.Table{}, err
	}
	return file.table(), file.err(path)
}

// ReadScale reads an improvement scale, by age or by age and year, in the
// formats of [ReadTable].
func ReadScale(path string) (events.Scale, error) {
	file, err := readRates(path)
	if err != nil {
		return events.Scale{}, err
	}
	return file.scale(), file.err(path)
}

func readRates(path string) (*rateFile, error) {
	opened, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	data, err := io.ReadAll(io.LimitReader(opened, maxRatesBytes+1))
	if err != nil {
		return nil, err
	}
	file := parseRates(filepath.Base(path), data)
	return file, file.err(path)
}

func parseRates(name string, data []byte) *rateFile {
	file := &rateFile{name: name}
	text, err := asUTF8(data)
	switch {
	case len(data) > maxRatesBytes:
		file.refuse(0, "larger than 16 MiB; check that it is the table")
	case isWorkbook(data, text):
		file.readWorkbook(data)
	case err != nil:
		file.refuse(0, "not text; use the table's XML file, or save it as CSV")
	case bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")):
		file.readXTbML(text)
	default:
		file.readCSV(text, delimiterOf(text))
	}
	file.grids = slices.DeleteFunc(file.grids, func(g *grid) bool { return g.rows == nil })
	if len(file.grids) == 0 && file.faults.Err() == nil {
		file.refuse(0, "has no rates; use a Society of Actuaries XTbML or CSV file, or lines of age,q")
	}
	return file
}

func (f *rateFile) refuse(line int, format string, args ...any) {
	f.faults.Add(events.Fault{Code: events.Malformed, Line: line, Message: fmt.Sprintf(format, args...)})
}

func (f *rateFile) err(path string) error {
	for i := range f.faults.Faults {
		f.faults.Faults[i].File = path
	}
	return f.faults.Err()
}

func (f *rateFile) saysScale() bool { return strings.Contains(strings.ToLower(f.content), "scale") }

func (f *rateFile) table() events.Table {
	table := events.Table{Name: f.name}
	last := len(f.grids) - 1
	switch {
	case f.saysScale():
		f.refuse(0, "an improvement scale, not a table of deaths; give it as the scale")
	case last > 1 || f.grids[last].twoWay() || last == 1 && !f.grids[0].twoWay():
		f.refuse(0, "must hold one rate for each age, after any select rates; give each sex's table a file of its own")
	default:
		var rows [][]events.Decimal
		table.FirstAge, rows = f.rates(f.grids[last], false)
		if last == 1 {
			table.FirstSelectAge, table.Select = f.rates(f.grids[0], false)
		}
		table.Rates = slices.Concat(rows...)
	}
	return table
}

func (f *rateFile) scale() events.Scale {
	scale := events.Scale{Name: f.name}
	g := f.grids[0]
	if g.twoWay() {
		scale.FirstYear = g.rows[0][0].column
	}
	switch {
	case f.content != "" && !f.saysScale():
		f.refuse(0, "holds %.60q, not an improvement scale; check the file", f.content)
	case len(f.grids) > 1 || g.twoWay() && scale.FirstYear < events.MinDate.Time().Year():
		f.refuse(0, "a scale has one rate for each age, or columns headed by calendar years; give each sex's scale a file of its own")
	default:
		scale.FirstAge, scale.Rates = f.rates(g, true)
	}
	return scale
}

// rates reads a grid whose ages, and each row's columns, follow on without a gap.
func (f *rateFile) rates(g *grid, signed bool) (firstAge int, rows [][]events.Decimal) {
	if g.scaled {
		f.refuse(0, "has a scaling factor; use a file that gives the rates themselves")
	}
	for i, cells := range g.rows {
		age := g.ages[i]
		line := cells[0].line
		switch {
		case age < 0 || age > events.MaxAge:
			f.refuse(line, "age %d: use ages from 0 to %d", age, events.MaxAge)
		case i > 0 && age != g.ages[i-1]+1:
			f.refuse(line, "age %d follows age %d; give every age once, in rising order", age, g.ages[i-1])
		}
		row := make([]events.Decimal, len(cells))
		for j, c := range cells {
			rate, err := parseRate(c.text, signed)
			if c.column != g.rows[0][0].column+j {
				err = errors.New("is repeated, or follows an empty cell; give each rate once")
			}
			row[j] = rate
			if err != nil {
				f.refuse(c.line, "age %d: rate %.40q %v", g.ages[i], c.text, err)
			}
		}
		rows = append(rows, row)
	}
	return g.ages[0], rows
}

var rateText = regexp.MustCompile(`^([-+]?(?:\d{1,9}\.?|\d{0,9}\.\d{1,40})(?:[eE][-+]?\d{1,2})?) ?(%?)$`)

// parseRate reads a rate, rounded to twelve places because tables are often printed from
// floats. A signed rate, as in an improvement scale, may be negative.
func parseRate(text string, signed bool) (events.Decimal, error) {
	parts := rateText.FindStringSubmatch(strings.NewReplacer(",", ".", "−", "-").Replace(text))
	if parts == nil {
		return events.Decimal{}, errors.New("is not a number; write it as in 0.0125")
	}
	exact, _, err := apd.NewFromString(parts[1])
	if err != nil {
		return events.Decimal{}, err
	}
	if parts[2] != "" {
		exact.Exponent -= 2
	}
	size := new(apd.Decimal).Abs(exact).Cmp(apd.New(1, 0))
	switch {
	case signed && size >= 0:
		return events.Decimal{}, errors.New("is outside -1 to 1; write one percent as 0.01")
	case !signed && (size > 0 || exact.Sign() < 0):
		return events.Decimal{}, errors.New("is outside 0 to 1; write 12.5 in a thousand as 0.0125")
	}
	if _, err := apd.BaseContext.WithPrecision(20).Quantize(exact, exact, -events.MaxPlaces); err != nil {
		return events.Decimal{}, err
	}
	rate, err := events.ParseDecimal(exact.Text('f'))
	return rate.Show(0), err
}

// whole reads an age, a year or a duration.
func whole(text string) (int, bool) {
	n, err := strconv.ParseInt(strings.TrimSuffix(strings.TrimSpace(text), ".0"), 10, 16)
	return int(n), err == nil
}
