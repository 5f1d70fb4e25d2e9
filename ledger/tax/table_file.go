package tax

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// Load adds the years in a file, which may be in any format and notation that events may
// have. They replace any of the same years. A fault gives an [*events.Refusal] that uses the
// given name, and then nothing is added. docs/reference/tax.md describes the columns.
func (t *Tables) Load(name string, file io.Reader) error {
	years, err := readTables(name, file)
	if err != nil {
		return err
	}
	loaded := map[int]*Table{} // a new map, so that a copy of t keeps its own years
	maps.Copy(loaded, t.loaded)
	maps.Copy(loaded, years)
	t.loaded = loaded
	return nil
}

// A tableRow is one bracket, as a file gives it.
type tableRow struct {
	line                             int
	year                             int
	status                           Status
	atLeast, lessThan, baseTax, rate events.Decimal
	standardAmount, allowance        events.Decimal
}

var tableColumns = []intake.Column[tableRow]{
	{Names: []string{"year", "tax_year"}, Needed: true, Text: setYear},
	{Names: []string{"status", "filing_status"}, Needed: true, Text: setStatus},
	{Names: []string{"at_least"}, Needed: true, Money: true, Number: func(r *tableRow) *events.Decimal { return &r.atLeast }},
	{Names: []string{"less_than", "but_less_than"}, Money: true, Number: func(r *tableRow) *events.Decimal { return &r.lessThan }},
	{Names: []string{"base_tax"}, Money: true, Number: func(r *tableRow) *events.Decimal { return &r.baseTax }},
	{Names: []string{"percent", "percentage", "rate"}, Needed: true, Rate: true, Number: func(r *tableRow) *events.Decimal { return &r.rate }},
	{Names: []string{"standard_amount"}, Money: true, Number: func(r *tableRow) *events.Decimal { return &r.standardAmount }},
	{Names: []string{"allowance"}, Money: true, Number: func(r *tableRow) *events.Decimal { return &r.allowance }},
}

// Worksheet 1B took its present form in this year.
const firstYear = 2022

func setYear(row *tableRow, text string) (err error) {
	row.year, err = strconv.Atoi(strings.TrimSuffix(text, ".0"))
	if err != nil || row.year < firstYear || row.year > 9999 {
		return errors.New("give a year from 2022 on, in four digits")
	}
	return nil
}

func setStatus(row *tableRow, text string) (err error) {
	row.status, err = ParseStatus(text)
	return err
}

func readTables(name string, stream io.Reader) (map[int]*Table, error) {
	file, err := intake.Load(name, stream)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	rows, lines, _, err := intake.ReadForStudy(file, "USD", intake.Options{}, tableColumns)
	if err != nil {
		return nil, err
	}
	byYear := map[int]map[Status][]tableRow{}
	for i, row := range rows {
		row.line = lines[i]
		if byYear[row.year] == nil {
			byYear[row.year] = map[Status][]tableRow{}
		}
		byYear[row.year][row.status] = append(byYear[row.year][row.status], row)
	}
	builder := tableBuilder{file: name}
	years := map[int]*Table{}
	for _, year := range slices.Sorted(maps.Keys(byYear)) {
		years[year] = builder.table(year, byYear[year])
	}
	return years, builder.refusal.Err()
}

// A tableBuilder checks each row against its neighbours, which catches most slips in typing.
type tableBuilder struct {
	file    string
	refusal events.Refusal
}

func (b *tableBuilder) refuse(line int, column string, value events.Decimal, format string, args ...any) {
	b.refusal.Add(events.Fault{
		Code: events.Malformed, File: b.file, Line: line, Field: column, Value: value.String(), Message: fmt.Sprintf(format, args...),
	})
}

func (b *tableBuilder) table(year int, byStatus map[Status][]tableRow) *Table {
	table := &Table{schedules: map[Status]*schedule{}}
	for _, status := range statuses {
		rows := byStatus[status]
		if len(rows) == 0 {
			b.refuse(0, "status", events.Decimal{}, "%d has no rows for %s; a year needs single, married and head", year, status)
			continue
		}
		slices.SortStableFunc(rows, func(a, b tableRow) int { return a.atLeast.Cmp(b.atLeast) })
		table.schedules[status] = b.schedule(status, rows)
	}
	return table
}

func (b *tableBuilder) schedule(status Status, rows []tableRow) *schedule {
	s := &schedule{standardAmount: whole(8600), allowance: whole(4300)}
	if status == Married {
		s.standardAmount = whole(12900)
	}
	b.takeShared(&s.standardAmount, "standard_amount", rows, func(r *tableRow) events.Decimal { return r.standardAmount })
	b.takeShared(&s.allowance, "allowance", rows, func(r *tableRow) events.Decimal { return r.allowance })

	// No schedule tops out at 1% or reaches 100%, so the rates show whether 22% is 22 or 0.22.
	inPercent := slices.ContainsFunc(rows, func(r tableRow) bool { return r.rate.Cmp(percent(100)) >= 0 })
	for i, row := range rows {
		b.checkBounds(row, rows[i+1:])
		next := bracket{atLeast: events.Money(row.atLeast), rate: b.rate(row, inPercent)}
		if i > 0 && next.rate.Cmp(s.brackets[i-1].rate) < 0 {
			b.refuse(row.line, "percent", row.rate, "lower than that of the bracket below; check both rows against the publication")
		}
		next.baseTax = b.baseTax(row, s)
		s.brackets = append(s.brackets, next)
	}
	return s
}

// takeShared takes an amount that belongs to a whole schedule from whichever rows give it.
func (b *tableBuilder) takeShared(amount *events.Money, column string, rows []tableRow, cell func(*tableRow) events.Decimal) {
	taken := false
	for _, row := range rows {
		given := events.Money(cell(&row))
		switch {
		case !given.Given():
		case given.Sign() < 0 || taken && given.Cmp(*amount) != 0:
			b.refuse(row.line, column, cell(&row), "give one amount for the year and status, not below zero")
		default:
			*amount = given
			taken = true
		}
	}
}

func (b *tableBuilder) checkBounds(row tableRow, above []tableRow) {
	switch {
	case row.atLeast.Sign() < 0:
		b.refuse(row.line, "at_least", row.atLeast, "below zero; start the schedule at 0")
	case len(above) == 0:
		if row.lessThan.Given() {
			b.refuse(row.line, "less_than", row.lessThan, "no bracket starts there; add the rows that are missing, and leave the last one's empty")
		}
	case above[0].atLeast.Cmp(row.atLeast) == 0:
		b.refuse(above[0].line, "at_least", row.atLeast, "line %d starts the same bracket; remove one of them", row.line)
	case row.lessThan.Given() && row.lessThan.Cmp(above[0].atLeast) != 0:
		b.refuse(row.line, "less_than", row.lessThan, "the next bracket starts at %s; correct one of them, or add the row between", above[0].atLeast)
	}
}

func (b *tableBuilder) rate(row tableRow, inPercent bool) events.Decimal {
	rate := row.rate
	var err error
	if inPercent {
		rate, err = events.ParseRate(rate.String() + "%")
	}
	if err != nil || rate.Sign() < 0 || rate.Cmp(percent(100)) >= 0 || rate.Sign() > 0 && rate.Cmp(percent(1)) < 0 {
		b.refuse(row.line, "percent", row.rate, "give 0, or from 1 to below 100, and write every row in the same way")
		return percent(0)
	}
	return rate
}

// baseTax is the tax on the brackets below. A published one may have been rounded.
func (b *tableBuilder) baseTax(row tableRow, below *schedule) events.Money {
	var c calculation
	follows := below.tax(&c, events.Money(row.atLeast))
	given := events.Money(row.baseTax)
	switch {
	case c.err != nil:
		b.refuse(row.line, "at_least", row.atLeast, "too large; check it against the publication")
	case !given.Given():
	case given.Sign() < 0 || given.Sub(follows).Abs().Cmp(whole(1)) >= 0:
		b.refuse(row.line, "base_tax", row.baseTax, "the brackets below come to %s; check this row and the one before against the publication", follows.Show(centPlaces))
	default:
		return given
	}
	return follows
}
