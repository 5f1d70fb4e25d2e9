package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/events"
)

// readAccrual reads a formula's rate, or one of its rates by date. The earliest also serves for any earlier day.
func readAccrual(firstRate func(*events.Fund) *events.Decimal) func(*planReader, *events.Fund, *setting) error {
	return func(_ *planReader, f *events.Fund, s *setting) error {
		read := readRate
		if key := s.path[keyOfFund]; key == "accrual_amount" || key == "accrual_per_hour" {
			read = readNumber
		}
		if len(s.path) == keyOfFund+1 && !s.isTable() {
			return read(firstRate(f), s)
		}
		err := readDated(&f.AccrualChanges, s.path[keyOfFund+1:], s, read)
		if rates := f.AccrualChanges.Rates(); rates != nil {
			*firstRate(f) = rates[0].Rate
		}
		return err
	}
}

// readDated adds a rate under a date to some others.
func readDated(rates *events.DatedRates, path []string, s *setting, read func(*events.Decimal, *setting) error) error {
	if len(path) == 0 {
		return nil // the table's heading
	}
	from, err := events.ParseDate(path[0])
	if err != nil || len(path) > 1 {
		return errors.New(`write each rate under the date from which it holds, as in { 2017-01-01 = "0.87%" }`)
	}
	added := events.DatedRate{From: from}
	if err := read(&added.Rate, s); err != nil {
		return err
	}
	*rates = events.NewDatedRates(append(rates.Rates(), added)...)
	return nil
}

// readSurcharge reads a key of [funds.ID.surcharges.NAME]. They come off in the order of the file.
func readSurcharge(_ *planReader, f *events.Fund, s *setting) error {
	path := s.path[keyOfFund+1:]
	if len(path) < 2 {
		return needSection(s)
	}
	at := slices.IndexFunc(f.Surcharges[:], func(c events.Surcharge) bool { return c.Name == path[0] || c.Name == "" })
	if at < 0 {
		return fmt.Errorf("a fund has at most %d surcharges", len(f.Surcharges))
	}
	surcharge := &f.Surcharges[at]
	surcharge.Name = path[0]
	switch {
	case path[1] == "rate" && len(path) == 2 && !s.isTable():
		return readDated(&surcharge.Rates, []string{events.MinDate.String()}, s, readRate)
	case path[1] == "rate":
		return readDated(&surcharge.Rates, path[2:], s, readRate)
	case strings.Join(path[1:], ".") == "most_per_hour":
		return readNumber(&surcharge.MostPerHour, s)
	default:
		return errors.New("unknown key; the keys here are rate, most_per_hour")
	}
}
