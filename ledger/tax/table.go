package tax

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/fundledger/fundledger/events"
)

// A Table is one year's annual standard schedules from Publication 15-T.
type Table struct {
	schedules map[Status]*schedule
}

type schedule struct {
	brackets       []bracket    // from the lowest
	standardAmount events.Money // taken off the year's payments, on a form of 2022 or later
	allowance      events.Money // taken off for each allowance, on an earlier form
}

type bracket struct {
	atLeast events.Money
	baseTax events.Money
	rate    events.Decimal // on the excess over atLeast
}

func (s *schedule) tax(c *calculation, income events.Money) events.Money {
	for _, b := range slices.Backward(s.brackets) {
		if income.Cmp(b.atLeast) >= 0 {
			return b.baseTax.Add(c.exactly(income.Sub(b.atLeast), events.Money(b.rate)))
		}
	}
	return zero
}

// Tables are the years that can be withheld for. The zero value has those that ship, and
// [Tables.Load] adds others.
type Tables struct {
	loaded map[int]*Table
}

//go:embed tables.csv
var shippedFile []byte

var shipped = sync.OnceValue(func() map[int]*Table {
	years, err := readTables("tables.csv", bytes.NewReader(shippedFile))
	if err != nil {
		panic(err) // the file is part of the program
	}
	return years
})

// ErrNoTable is wrapped by the error for a year that has no table.
var ErrNoTable = errors.New("there is no federal withholding table")

// Year returns the table for payments made in a year.
func (t *Tables) Year(year int) (*Table, error) {
	if table := t.loaded[year]; table != nil {
		return table, nil
	}
	if table := shipped()[year]; table != nil {
		return table, nil
	}
	known := maps.Clone(shipped())
	maps.Copy(known, t.loaded)
	var years []string
	for _, year := range slices.Sorted(maps.Keys(known)) {
		years = append(years, strconv.Itoa(year))
	}
	return nil, fmt.Errorf("%w for %d, only for %s; copy that year's annual standard schedules from IRS Publication 15-T "+
		"into a file with the columns year,status,at_least,base_tax,percent, and load it with --tax-table FILE",
		ErrNoTable, year, strings.Join(years, ", "))
}
