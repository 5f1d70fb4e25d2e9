package config

import (
	"bytes"
	"encoding/csv"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

var (
	ageName  = regexp.MustCompile(`^(?:x|(?:attained|exact)?(?:age|ages|âge|alter|edad|età|idade|leeftijd|ålder|alder|wiek)(?:x|years)?)$`)
	rateName = regexp.MustCompile(`^(?:q|qx|qy|1qx|nqx|(?:mortality|death)(?:rate|probability)?(?:qx?)?|probabilityof(?:death|dying)(?:qx?)?|rate(?:qx?)?)$`)
)

// columnsNamed returns the columns of a header whose names fit a pattern, whatever their case and punctuation.
func columnsNamed(header []string, pattern *regexp.Regexp) (columns []int) {
	for column, name := range header {
		key := strings.Map(func(r rune) rune {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '%' || r == '‰' {
				return unicode.ToLower(r)
			}
			return -1
		}, name)
		if pattern.MatchString(key) {
			columns = append(columns, column)
		}
	}
	return columns
}

// columnOrder returns the columns that are read, the age first, or nil if the header does not
// name the age. Beside a column of q, those of a life table such as lx and ex are left out.
func columnOrder(header []string) []int {
	ages := columnsNamed(header, ageName)
	if len(ages) != 1 {
		return nil
	}
	if rates := columnsNamed(header, rateName); len(rates) == 1 && !slices.ContainsFunc(header, isWhole) {
		return []int{ages[0], rates[0]}
	}
	order := ages
	for column, name := range header {
		if column != ages[0] && (column > ages[0] || strings.TrimSpace(name) != "") {
			order = append(order, column)
		}
	}
	return order
}

func isWhole(text string) bool {
	_, is := whole(text)
	return is
}

// reordered picks a record's cells. Any past the header's width stay, to be refused.
func reordered(record []string, order []int, width int) []string {
	if order == nil {
		return record
	}
	picked := make([]string, len(order))
	for i, column := range order {
		if column < len(record) {
			picked[i] = record[column]
		}
	}
	return append(picked, record[min(width, len(record)):]...)
}

// firstAge matches the first line that starts with an age, which shows the delimiter.
var firstAge = regexp.MustCompile(`(?m)^ *"?\d{1,3}(?:\.0)?"? *([,;\t|])`)

// delimiterOf returns the delimiter of a header that names the age, or else of the first line of rates.
func delimiterOf(text []byte) rune {
	const maxTitleLines = 100
	for _, line := range bytes.SplitN(text, []byte("\n"), maxTitleLines) {
		for _, delimiter := range ";\t|," {
			reader := csv.NewReader(bytes.NewReader(line))
			reader.Comma = delimiter
			if header, err := reader.Read(); err == nil && len(header) > 1 && len(columnsNamed(header, ageName)) == 1 && !bytes.Contains(line, []byte(":")) {
				return delimiter
			}
		}
	}
	if found := firstAge.FindSubmatch(text); found != nil {
		return rune(found[1][0])
	}
	return ','
}

var workbookMarkup = regexp.MustCompile(`(?i)<html|<(?:\w+:)?Workbook\s|<table[^>]*>\s*<(?:tr|thead|tbody)`)

func isWorkbook(data, text []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) ||
		bytes.HasPrefix(bytes.TrimSpace(text), []byte("<")) && workbookMarkup.Match(text[:min(len(text), 4096)])
}

// readWorkbook reads the one sheet that has rates.
func (f *rateFile) readWorkbook(data []byte) {
	var sheets map[string][]byte
	file, err := intake.Load(f.name, bytes.NewReader(data))
	if err == nil {
		defer file.Close()
		sheets, err = file.SheetsAsCSV()
	}
	if refusal, refused := errors.AsType[*events.Refusal](err); refused {
		f.faults = *refusal
		return
	} else if err != nil {
		f.refuse(0, "%v", err)
		return
	}
	name := f.name
	var withRates []string
	for _, sheet := range slices.Sorted(maps.Keys(sheets)) {
		one := rateFile{name: name}
		one.readCSV(sheets[sheet], ',')
		if slices.ContainsFunc(one.grids, func(g *grid) bool { return len(g.rows) > 1 }) {
			withRates = append(withRates, sheet)
			*f = one
		}
	}
	if len(withRates) > 1 {
		f.refuse(0, "the sheets %q all have rates; save the one that you want in a file of its own", withRates)
	}
}
