package config

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
)

var retirementTerms = []term[events.Retirement]{
	{"earliest_age", func(t *events.Retirement, s *setting) error { return readCount(&t.EarliestAge, s) }},
	{"late_per_month", func(t *events.Retirement, s *setting) error { return readRate(&t.LatePerMonth, s) }},
	{"spouse_pension", func(t *events.Retirement, s *setting) error { return readRate(&t.SpousePension, s) }},
	{"spouse_pension_reduced", func(t *events.Retirement, s *setting) error { return readFlag(&t.SpouseReduced, s) }},
	{key: "early"}, {key: "late"}, {key: "forms"}, {key: "purchase"}, // readFactors reads these
}

func readRetirement(r *planReader, f *events.Fund, s *setting) error {
	path := s.path[keyOfFund+1:]
	if len(path) == 0 {
		return needSection(s)
	}
	t := &f.Retirement
	table := map[string]*events.Factors{"early": &t.Early, "late": &t.Late, "forms": &t.Forms, "purchase": &t.Purchase}[path[0]]
	if table == nil {
		return readTerm(retirementTerms, t, strings.Join(path, "."), s)
	}
	cells, err := r.readFactors(path[1:], s)
	for i := range cells {
		if table == &t.Purchase && cells[i].Form == "" {
			cells[i].Form = events.Life
		}
	}
	*table = events.NewFactors(append(table.Cells(), cells...)...)
	return err
}

// readFactors reads one factor, or a file of them. The keys above it give its form, its age and the beneficiary's.
func (r *planReader) readFactors(keys []string, s *setting) ([]events.Factor, error) {
	if s.isTable() {
		return nil, nil
	}
	var cell events.Factor
	for _, key := range keys {
		if err := narrow(&cell, key); err != nil {
			return nil, err
		}
	}
	err := readRate(&cell.Factor, s)
	if err == nil || !strings.EqualFold(filepath.Ext(s.text), ".csv") {
		return []events.Factor{cell}, err
	}
	path := filepath.FromSlash(strings.ReplaceAll(s.text, `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(r.file), path)
	}
	return readFactorFile(path, cell)
}

// narrow takes one more key of a cell: a form, then an age, then the beneficiary's.
func narrow(cell *events.Factor, key string) (err error) {
	age, notAge := strconv.Atoi(key)
	switch {
	case notAge != nil && cell.Form == "" && cell.Age == 0:
		cell.Form, err = events.ParseForm(key)
		if err != nil {
			return fmt.Errorf("%q is no whole age, and %w", key, err)
		}
	case notAge != nil || age <= 0 || cell.BeneficiaryAge != 0:
		return fmt.Errorf("%q is not a whole age; give a form, an age and the beneficiary's age, in that order", key)
	case cell.Age == 0:
		cell.Age = age
	default:
		cell.BeneficiaryAge = age
	}
	return nil
}

var factorColumns = []string{"form", "age", "beneficiary_age", "factor"}

// readFactorFile reads a list with some of factorColumns, or a grid with an age at the start of
// each row and a beneficiary's age at the top of each column.
func readFactorFile(path string, given events.Factor) (cells []events.Factor, err error) {
	rows, err := readRows(path)
	if err != nil {
		return nil, err
	}
	header := rows[0]
	for i := range header {
		header[i] = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(header[i])), " ", "_")
	}
	isList := slices.Contains(header, "factor")
	for i, row := range rows[1:] {
		var more []events.Factor
		if isList {
			more, err = listedFactor(given, header, row)
		} else {
			more, err = rowOfGrid(given, header, row)
		}
		if err != nil {
			return nil, fmt.Errorf("%s, row %d: %w", path, i+2, err)
		}
		cells = append(cells, more...)
	}
	return cells, nil
}

func readRows(path string) ([][]string, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no file %s; give its path from the plan file's folder", path)
	case err != nil:
		return nil, err
	case info.Size() > maxPlanBytes:
		return nil, fmt.Errorf("%s is larger than 1 MiB; check that it is the table of factors", path)
	}
	data, err := os.ReadFile(path)
	if err == nil {
		data, err = asUTF8(data)
	}
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(bytes.NewReader(data))
	if firstLine, _, _ := bytes.Cut(data, []byte("\n")); bytes.Contains(firstLine, []byte(";")) {
		reader.Comma = ';'
	}
	rows, err := reader.ReadAll()
	rows = slices.DeleteFunc(rows, func(row []string) bool { return strings.TrimSpace(strings.Join(row, "")) == "" })
	if err != nil || len(rows) < 2 {
		return nil, fmt.Errorf("%s is not a table of factors; save it as CSV with a header such as %s, and as many cells in each row", path, strings.Join(factorColumns, ","))
	}
	return rows, nil
}

func listedFactor(cell events.Factor, header, row []string) (_ []events.Factor, err error) {
	if at := slices.IndexFunc(header, func(name string) bool { return !slices.Contains(factorColumns, name) }); at >= 0 {
		return nil, fmt.Errorf("the column %q is unknown; the columns are %s", header[at], strings.Join(factorColumns, ", "))
	}
	for _, column := range factorColumns {
		at := slices.Index(header, column)
		switch {
		case at < 0 || err != nil:
		case column == "factor":
			err = readCell(&cell.Factor, row[at])
		case strings.TrimSpace(row[at]) != "":
			err = narrow(&cell, strings.TrimSpace(row[at]))
		}
	}
	return []events.Factor{cell}, err
}

func rowOfGrid(given events.Factor, header, row []string) (cells []events.Factor, err error) {
	for i := 1; i < len(row); i++ {
		if strings.TrimSpace(row[i]) == "" {
			continue
		}
		cell := given
		if err := errors.Join(narrow(&cell, strings.TrimSpace(row[0])), narrow(&cell, header[i]), readCell(&cell.Factor, row[i])); err != nil {
			return nil, err
		}
		cells = append(cells, cell)
	}
	return cells, nil
}

// readCell takes a comma for the decimal point, since no factor has thousands.
func readCell(factor *events.Decimal, text string) error {
	return readRate(factor, &setting{text: strings.Replace(text, ",", ".", 1)})
}
