package bank_test

import (
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
)

func TestWeekdaysOnWhichBanksAreClosed(t *testing.T) {
	for _, c := range []struct {
		format bank.Format
		year   int
		want   string
	}{
		{bank.NACHA, 2023, "01-02 01-16 02-20 05-29 06-19 07-04 09-04 10-09 11-23 12-25"},
		{bank.NACHA, 2026, "01-01 01-19 02-16 05-25 06-19 09-07 10-12 11-11 11-26 12-25"},
		{bank.NACHA, 2027, "01-01 01-18 02-15 05-31 07-05 09-06 10-11 11-11 11-25"}, // open on 24 and 31 December
		{bank.SEPA, 2025, "01-01 04-18 04-21 05-01 12-25 12-26"},
		{bank.SEPA03, 2027, "01-01 03-26 03-29"},
		{bank.SEPA, 2038, "01-01 04-23 04-26"}, // the latest Easter that there can be
		{bank.SEPA, 2049, "01-01 04-16 04-19"}, // a year that simple formulas put a week late
	} {
		var closed []string
		for day := events.NewDate(c.year, 1, 1); day.Time().Year() == c.year; day++ {
			weekend := day.Time().Weekday() == time.Saturday || day.Time().Weekday() == time.Sunday
			if weekend && c.format.IsBankingDay(day) {
				t.Errorf("%s is open on %s", c.format, day)
			}
			if !weekend && !c.format.IsBankingDay(day) {
				closed = append(closed, day.String()[5:])
			}
		}
		wantLines(t, strings.Join(closed, " "), c.want)
	}
}

func TestTheBankingDaysAroundEaster(t *testing.T) {
	sunday := date("2026-04-05")
	wantLines(t, bank.SEPA.BankingDayBy(sunday).String(), "2026-04-02")
	wantLines(t, bank.SEPA.BankingDayFrom(sunday).String(), "2026-04-07")
	wantLines(t, bank.NACHA.BankingDayFrom(sunday).String(), "2026-04-06")
}
