package intake_test

import (
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// checkColumn runs a table of `cells | setting | result`. The cells, joined by
// " & ", are one field of a file's rows. The result is their values, or "!" and
// words from the only fault.
func checkColumn(t *testing.T, field events.Field, delimiter, table string) {
	t.Helper()
	other := "date"
	value := "2024-01-31"
	if field == events.FieldDate {
		other = "amount"
		value = "1"
	}
	eachRow(table, func(row []string) {
		e := example{file: strings.Join([]string{"type", "fund", other, field.String() + "\n"}, delimiter), options: intake.Options{Decimal: row[1]}}
		if field == events.FieldDate {
			e.options = intake.Options{DateFormat: row[1]}
		}
		for cell := range strings.SplitSeq(row[0], " & ") {
			e.file += strings.Join([]string{"dividend", "eq", value, `"` + cell + "\"\n"}, delimiter)
		}
		batch, _, err := e.read(t)
		var values []string
		for _, event := range batch.Events {
			values = append(values, event.Get(field))
		}
		got := strings.Join(values, " & ")
		if words, refused := strings.CutPrefix(row[2], "! "); refused && (err == nil || !strings.Contains(err.Error(), words) || len(strings.Split(err.Error(), "\n")) > 1) ||
			!refused && (err != nil || got != row[2]) {
			t.Errorf("%s with %q gives %s (%v), want %s", row[0], row[1], got, err, row[2])
		}
	})
}

func TestNumbers(t *testing.T) {
	for _, delimiter := range []string{",", ";"} {
		checkColumn(t, events.FieldAmount, delimiter, `
			1,234.50             |       | 1234.50
			1.234,50             |       | 1234.50
			1 234,50             |       | 1234.50
			1`+"\u00a0234\u00a0"+`567,5 |  | 1234567.5
			1'234.50             |       | 1234.50
			12,34,567.00         |       | 1234567.00
			$1,234.50            |       | 1234.50
			1,234.50 USD         |       | 1234.50
			US$.50               |       | 0.50
			USD .50              |       | 0.50
			(1,234.50)           |       | -1234.50
			$ (1,234.50)         |       | -1234.50
			-$1,234.50           |       | -1234.50
			1234.50-             |       | -1234.50
			−1234.50             |       | -1234.50
			+7                   |       | 7
			1.2345E+2            |       | 123.45
			1234.5600000000001   |       | 1234.56
			1234.5599999999999   |       | 1234.56
			0.30000000000000004  |       | 0.3
			1.09999999997672     |       | 1.1
			33.333333333333336   |       | ! never rounds input
			10.999.99            |       | ! f:2: amount "10.999.99": not a number
			10.999.99            | comma | ! not a number
			1,23.45              |       | ! not a number
			1.234,5.6            |       | ! not a number
			12 34                |       | ! not a number
			USD.50               |       | ! not a number
			(-5)                 |       | ! not a number
			(5                   |       | ! not a number
			5%                   |       | ! not a number
			5 CX                 |       | ! not a number
			NaN                  |       | ! not a number
			1.23E+11             |       | ! may have dropped digits
			1000000000000000     |       | ! the limit is 15 digits
			€12.50               |       | ! is in €, and the plan is in USD
			12.50 CAD            |       | ! is in CAD, and the plan is in USD
			1,234 & 5.50         |       | 1234 & 5.50
			1.234 & 5,50         |       | 1234 & 5.50
			1,234 & 1,234,567    |       | 1234 & 1234567
			1,234 & 2,345        |       | ! could be 1234 or 1.234, and no other number in the file settles it; run with --decimal
			1,234                | point | 1234
			1.234                | comma | 1234
			1,50                 | point | ! check --decimal
			1.50 & 2,50 & 3.50   |       | ! f:3: amount "2,50": needs a decimal comma, but line 2 has a decimal point`)
	}
}

func TestAPointByCustom(t *testing.T) {
	checkColumn(t, events.FieldUnits, ",", `1.234 | | 1.234
		$5 | | ! not money`)
	checkColumn(t, events.FieldUnits, ";", `1.234 | | ! --decimal point or --decimal comma`)
	checkColumn(t, events.FieldAmount, ",", `1.234 | | ! has 3 decimal places and may have 2
		1.230 | | ! --decimal point or --decimal comma`)
}

func TestDates(t *testing.T) {
	checkColumn(t, events.FieldDate, ",", `
		2024-03-15                |             | 2024-03-15
		2024/3/5                  |             | 2024-03-05
		3/15/2024                 |             | 2024-03-15
		15.03.2024                |             | 2024-03-15
		15-Mar-2024               |             | 2024-03-15
		15MAR2024                 |             | 2024-03-15
		March 15, 2024            |             | 2024-03-15
		Friday, March 15, 2024    |             | 2024-03-15
		1st August 2024           |             | 2024-08-01
		20240315                  |             | 2024-03-15
		2024-03-15 00:00:00       |             | 2024-03-15
		2024-03-15T00:00:00.000Z  |             | 2024-03-15
		3/15/2024 12:00:00 AM     |             | 2024-03-15
		03/03/2024                |             | 2024-03-03
		2024-03-15 17:30          |             | 2024-03-15
		3/15/2024 12:00 PM        |             | 2024-03-15
		20211-03-15               |             | ! its year is not one from 1850 to 2200
		3/15/20211                |             | ! its year is not one from 1850 to 2200
		20211                     |             | ! not a date
		1849-12-31                |             | ! its year
		2023-02-29                |             | ! not a day of the calendar
		2024-15-03                |             | ! not a day of the calendar
		March 2024                |             | ! not a date
		03/04/2024 & 05/06/2024   |             | ! f:2: date "03/04/2024": could have its day or its month first; say which with --date-format
		03.04.2024                |             | ! --date-format
		03/04/2024 & 2024-03-15   |             | ! --date-format
		03/04/2024 & 03/15/2024   |             | 2024-03-04 & 2024-03-15
		03/04/2024 & 15/03/2024   |             | 2024-04-03 & 2024-03-15
		15/03/2024 & 03/16/2024   |             | ! f:3: date "03/16/2024": not a date with its day first, as on line 2
		03/04/2024                | dmy         | 2024-04-03
		03/04/2024                | MM/DD/YYYY  | 2024-03-04
		03042024                  | mdy         | 2024-03-04
		2024-03-04                | dmy         | 2024-03-04
		15/03/2024                | mdy         | ! check --date-format
		15/03/24                  |             | ! two-digit year
		15/03/68 & 15/03/69       | dmy         | 2068-03-15 & 1969-03-15
		24-03-15 & 240316         | ymd         | 2024-03-15 & 2024-03-16
		45366                     |             | ! --date-format serial
		45366                     | serial      | 2024-03-15
		43904                     | serial-1904 | 2024-03-15
		60                        | serial      | ! from March 1900`)
}

func TestDatesBesideADecimalComma(t *testing.T) {
	const head = "type;fund;amount;date\ndividend;eq;1,50;"
	check(t, []example{
		{name: "dotted dates are day first", file: head + "03.04.2024\n", want: "dividend 2024-04-03 eq 1.50"},
		{name: "slashed ones are open", file: head + "03/04/2024\n", want: `! f:2: date "03/04/2024": could have`},
		{name: "a stated order wins", file: head + "03/04/2024\n", options: intake.Options{DateFormat: "mdy"}, want: "dividend 2024-03-04 eq 1.50"},
		{name: "and so do serials", file: head + "45366\n", options: intake.Options{DateFormat: "serial"}, want: "dividend 2024-03-15 eq 1.50"},
	})
}

func TestOptionsWithoutMeaning(t *testing.T) {
	for want, options := range map[string]intake.Options{
		"use dmy, mdy": {DateFormat: "soon"}, "use point or comma": {Decimal: "colon"}, "not an encoding": {Encoding: "morse"},
	} {
		if err := options.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gives %v, want %q", options, err, want)
		}
	}
}
