package intake_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/events/intake/internal/sample"
)

func TestLocalDates(t *testing.T) {
	berlin := events.Schedule{Fund: "eq", TimeZone: "Europe/Berlin"}
	withCutOff := events.Schedule{Fund: "eq", TimeZone: "Europe/Berlin", CutOff: "16:00"}
	plans := map[string]*events.Plan{"": planIn("USD"), "berlin": planIn("USD", berlin), "cut-off": planIn("USD", withCutOff)}
	eachRow(`
		7. Mai 2024 & 7. Dez. 2024 & 1 Mrz 2024    |         | 2024-05-07 & 2024-12-07 & 2024-03-01
		1er juil. 2024 & mar. 4 juin 2024          |         | 2024-07-01 & 2024-06-04
		7 de enero de 2024 & 7-dic-2024            |         | 2024-01-07 & 2024-12-07
		7 maggio 2024 & 7 de outubro de 2024       |         | 2024-05-07 & 2024-10-07
		7 mrt 2024 & 7 października 2024 r.        |         | 2024-03-07 & 2024-10-07
		7. července 2024 & 7 мая 2024 г.           |         | 2024-07-07 & 2024-05-07
		2024年5月7日                                |         | 2024-05-07
		7 jui 2024                                 |         | ! fits two months
		5/17/24 & 6/3/24                           |         | 2024-05-17 & 2024-06-03
		17/05/24 & 03/06/24                        |         | 2024-05-17 & 2024-06-03
		24/05/17                                   |         | 2024-05-17
		25-May-24 & 7-Okt-24                       |         | 2024-05-25 & 2024-10-07
		03/06/24 & 04/06/24                        |         | ! --date-format
		25/05/24                                   |         | ! --date-format
		24-May-17                                  |         | ! --date-format
		2024-05-07 23:59:59 & 5/17/2024 9:05 p.m.  |         | 2024-05-07 & 2024-05-17
		2024-05-07T23:30:00-05:00                  |         | 2024-05-07
		07MAY2024:14:32:07                         |         | 2024-05-07
		2024-05-07 25:00                           |         | ! no time of day
		2024-05-07T22:00:00Z                       |         | ! give the fund a time_zone
		2024-05-07T22:00:00Z & 2024-01-07T22:00Z   | berlin  | 2024-05-08 & 2024-01-07
		2024-05-07 18:30 EDT                       | berlin  | 2024-05-08
		2024-05-07T00:00:00+09:00                  | berlin  | 2024-05-07
		2024-05-07 18:30 IST                       | berlin  | ! several meanings
		2024-05-07 15:59                           | cut-off | 2024-05-07
		2024-05-07T14:00:00Z                       | cut-off | ! past the fund's cut-off`, func(row []string) {
		file := "type;fund;date\ncontribution;eq;" + strings.ReplaceAll(row[0], " & ", "\ncontribution;eq;") + "\n"
		checkValues(t, example{file: file, plan: plans[row[1]]}, events.FieldDate, row[2])
	})
}

// checkValues compares one field of a file's events with values joined by " & ", or its
// only fault with the words after "!".
func checkValues(t *testing.T, e example, field events.Field, want string) {
	t.Helper()
	batch, _, err := e.read(t)
	var values []string
	for _, event := range batch.Events {
		values = append(values, event.Get(field))
	}
	words, refused := strings.CutPrefix(want, "! ")
	if refused && (err == nil || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "\n")) ||
		!refused && (err != nil || strings.Join(values, " & ") != want) {
		t.Errorf("%q gives %v (%v), want %s", e.file, values, err, want)
	}
}

func TestLocalMoney(t *testing.T) {
	eachRow(`
		USD | contribution | 70.00 CR & 5.50DR & Cr 1.00  | 70.00 & -5.50 & 1.00
		USD | disbursement | 70.00 DR                     | 70.00
		USD | disbursement | 70.00 CR                     | ! a disbursement pays out
		USD | contribution | -5.00 DR                     | ! not a number
		USD | contribution | 5.00 DR & 6.00 DR            | ! most rows are marked DR
		USD | contribution | $ - & - & $-                 | 0 & 0 & 0
		USD | contribution | € -                          | ! is in €
		USD | market_value | -                            | ! a dash
		EUR | contribution | 1.250,- & 5 Euro             | 1250.00 & 5
		EUR | contribution | € 70,--                      | 70.00
		EUR | contribution | 70,-- & 5,00-                | ! its second dash may be a minus
		EUR | contribution | 70,00- & -70,-               | -70.00 & -70.00
		CHF | contribution | Fr. 1’250.– & SFr. 3.50      | 1250.00 & 3.50
		SEK | contribution | 1 250:- & 70,50 kr           | 1250 & 70.50
		INR | contribution | Rs.70/- & ₹2,50,000.00       | 70 & 250000.00
		PLN | contribution | 1 250,00 zł                  | 1250.00
		ZAR | contribution | R 1 250.00                   | 1250.00
		USD | contribution | Rs. 70                       | ! is in Rs`, func(row []string) {
		start := "\n" + row[1] + ";"
		checkValues(t, example{file: "type;amount" + start + strings.ReplaceAll(row[2], " & ", start) + "\n", plan: planIn(row[0])}, events.FieldAmount, row[3])
	})
}

func TestAllocationsInAnyNotation(t *testing.T) {
	check(t, []example{{file: "type|member|allocation\nmember|7|EQ=12,5%; Bond=87,5%\nmember|8|eq=0.3,bond=0.7\n", want: "member 7 bond=87.5%;eq=12.5%\nmember 8 bond=70%;eq=30%"}})
}

func TestFootersAndStrayQuotes(t *testing.T) {
	const rows, event, footer = "type,date,amount,memo\ndividend,2024-05-07,5,\n", "dividend 2024-05-07 5\n", "? line 3 and any lines after it"
	check(t, []example{
		{name: "prose", file: rows + "Figures are unaudited, and may change.\nPrinted:,2024-05-08\n*** END ***", want: event + footer},
		{name: "under the amounts", file: "amount,type\n5,dividend\nFigures are unaudited.\n", want: "dividend 5\n" + footer},
		{name: "a page number", file: rows + "Page 1 of 2\n" + rows, want: event + event},
		{name: "a heading among rows", file: rows + "Refunds from here on\n" + rows, want: "! f:3: type"},
		{name: "a mistyped last row", file: rows + "dividend paid,2024-05-07,,\n", want: "! f:3: type"},
		{name: "a last row with spaces", file: rows + "dividend 2024-05-07 6.00\n", want: "! f:3: type"},
		{name: "a last row with semicolons", file: rows + "dividend; 2024-05-07; 6\n", want: "! f:3: type"},
		{name: "inches", file: rows + `dividend,,6,a 3" pipe`, want: event + `dividend 6 a 3" pipe`},
		{name: "a quoted first word", file: rows + `dividend,,6,"May" run`, want: event + `dividend 6 "May" run`},
		{name: "quotes not doubled", file: rows + `dividend,,6,"the "May" run"`, want: event + `dividend 6 the "May" run`},
		{name: "a quote that hides a comma", file: rows + `dividend,,6,"a, "b"`, want: "! f:3: has a stray or unclosed quote"},
	})
}

func TestFlagsForMissingColumns(t *testing.T) {
	day := events.NewDate(2024, time.May, 7)
	all := intake.Options{Type: events.Contribution, Fund: "EQ", Date: day}
	check(t, []example{
		{name: "all three", file: "member,amount\n17,5\n", options: all, want: "contribution 2024-05-07 eq 17 5"},
		{name: "no flag", file: "member,amount\n17,5\n", want: "! f:1: no type column, to say what each row is; add one, or give the type with --type"},
		{name: "over a map", layout: "[constants]\ndate = 2020-01-01", file: "member,amount\n17,5\n", options: all, want: "contribution 2024-05-07 eq 17 5"},
		{name: "a column that differs", file: "fund,amount\nbond,5\n", options: all, want: `! f:2: fund "bond": differs from --fund eq`},
		{name: "rows with no use for it", file: "type,member,fund\nmember,17,\nretire,17,\n", options: intake.Options{Fund: "eq"}, want: "member 17\nretire eq 17"},
	})
}

func TestUsualNamesAndWideLayouts(t *testing.T) {
	check(t, []example{
		{name: "a payroll", file: "Pay Date,2024-05-07,Fund Code,eq\nEmployee ID,Employee,Pay Date,Fund Code,Contribution Amount\n17,Li Na,2024-05-07,eq,5\n", options: payroll,
			want: "contribution 2024-05-07 eq 17 5\n? columns not used: \"Employee\""},
		{name: "in German", file: "Personalnummer;Datum;Betrag in USD\n17;7.5.2024;5,00\n", options: payroll, want: "contribution 2024-05-07 17 5.00"},
		{name: "two dates", file: "member,Pay Date,Trade Date,amount\n", options: payroll, want: `! f:1: both "Pay Date" and "Trade Date" could give the date`},
		{name: "own names win", file: "type,date,Pay Date,Value\nstrike,2024-05-07,2024-05-01,\n", want: "strike 2024-05-07\n? columns not used"},
		{name: "an accrual on pay", file: "type,pay,Contribution\naccrual,900,45\n", want: "accrual 900\n? column \"Contribution\" is not used"},
		{name: "by fund", file: "member,EQ,Bond Fund,ref\n17,5,0,r\n18,1,2,s\n", options: payroll, want: "contribution eq 17 5 r/EQ\ncontribution eq 18 1 s/EQ\ncontribution bond 18 2 s/Bond Fund"},
		{name: "by source", file: "Staff No,Salary,EE Pre-Tax,Employer Match,Total\n17,900,5,2,7\n", options: payroll,
			want: "contribution 17 5 employee_pre_tax\ncontribution 17 2 employer_match\n? columns not used"},
		{name: "with no members", file: "type,fund,employee,employer\ncontribution,eq,5,2\n", want: "contribution eq 5 employee\ncontribution eq 2 employer"},
		{name: "a row's total", file: "member,employee,employer,Total\n17,5,2,8\n", options: payroll, want: `! f:2: "Total" is 8, but the amounts that were read add up to 7.00`},
		{name: "more money", file: "member,employee,employer,Bonus\n17,5,2,3\n", options: payroll, want: `! f:2: Bonus "3": may be money too`},
		{name: "rows with no amount", file: "type,member,eq,bond\nmember,17,,\ncontribution,17,5,\n", want: "member 17\ncontribution eq 17 5"},
	})
}

// workbookKinds save a grid in each kind of workbook.
var workbookKinds = []struct {
	name string
	save func(sample.Grid) []byte
}{{"XLSX", sample.Grid.XLSX}, {"XLS", sample.Grid.XLS}, {"ODS", sample.Grid.ODS}, {"HTML", sample.Grid.HTML}, {"XML", sample.Grid.XML}}

func TestMergedCellsInEveryWorkbook(t *testing.T) {
	header := []sample.Cell{{Text: "type"}, {Text: "member"}, {Text: "memo"}, {Text: "amount"}}
	for _, kind := range workbookKinds {
		down := sample.Grid{header, {{Text: "disbursement", Down: 1}, {Text: "017", Down: 1}, {Text: "May", Down: 1}, {Number: "5"}}, {{}, {}, {}, {Number: "5"}},
			{{Text: "disbursement"}, {}, {}, {Number: "7"}}}
		shared := sample.Grid{header, {{Text: "disbursement"}, {Text: "17"}, {}, {Number: "5", Down: 1}}, {{Text: "disbursement"}, {Text: "18"}}}
		check(t, []example{
			{name: kind.name, file: string(kind.save(down)), want: "disbursement 017 5 May\ndisbursement 017 5\ndisbursement 7"},
			{name: kind.name + " amount", file: string(kind.save(shared)), want: `! f:3: shares a merged cell in "amount"`},
		})
	}
}

// LibreOffice saved these from one workbook, so they test the readers against another writer.
func TestWorkbooksThatASpreadsheetSaved(t *testing.T) {
	for ending, warning := range map[string]string{"xls": "? formulas' results", "ods": "? formulas' results", "html": ""} {
		file, err := os.ReadFile("testdata/may." + ending)
		if err != nil {
			t.Fatal(err)
		}
		e := example{file: string(file)}
		got := strings.ReplaceAll(strings.Join(e.outcome(t), "\n"), ".00", "")
		const want = "contribution 2024-05-17 eq 0017 1250.75 Łódź\ncontribution 2024-05-17 eq 0017 33.33 ab\ncontribution 2024-05-18 bond 012-0018 -25"
		if rest, found := strings.CutPrefix(got, want); !found || !strings.HasPrefix(strings.TrimSpace(rest), warning) {
			t.Errorf("%s gives\n%s", ending, got)
		}
	}
}

func TestWebPages(t *testing.T) {
	const table = "<table><tr><th>type<th>amount<th>memo<tr><td>dividend<td>"
	check(t, []example{
		{name: "loose markup", file: "<meta charset=windows-1250><style>td {}</style>" + table + "<b>1&nbsp;250,00</b><td>\xa3\xf3d\x9f &amp;\n co</table>", want: "dividend 1250.00 Łódź & co"},
		{name: "a title", file: "<h1>Dividends in GBP</h1>" + table + "5</table>", want: "! f:1: says that the file is in GBP"},
		{name: "two lines in a cell", file: table + "1<br>200</table>", want: `! f:2: amount "1  200": not a number`},
		{name: "cut off", file: table + "12", want: "! f:2: ends inside a table"},
		{name: "no table", file: "<!DOCTYPE html><p>Please sign in", want: "! f: a web page or XML file with no table"},
	})
}

// A string can run over the end of a record, and change its width there.
func TestXLSSharedStringsAndPackedNumbers(t *testing.T) {
	const shared, continued, sharedCell, packedCells, password = 0xfc, 0x3c, 0xfd, 0xbd, 0x2f
	texts := sample.Record(shared, []byte("\x04\x00\x00\x00\x04\x00\x00\x00\x04\x00\x00type\x06\x00\x00amount\x05\x00\x00units\x07\x00\x00ope"))
	texts = append(texts, sample.Record(continued, []byte("\x01n\x00i\x00n\x00g\x00"))...)
	var cells []byte
	for i, place := range []string{"\x00\x00\x00", "\x00\x00\x01", "\x00\x00\x02", "\x01\x00\x00"} {
		cells = append(cells, sample.Record(sharedCell, []byte(place), []byte{0, 0, 0, byte(i), 0, 0, 0})...)
	}
	// 1234 hundredths as an integer, and 1.5 as the top of a double.
	cells = append(cells, sample.Record(packedCells, []byte("\x01\x00\x01\x00"+"\x00\x00\x4b\x13\x00\x00"+"\x00\x00\x00\x00\xf8\x3f"+"\x02\x00"))...)
	check(t, []example{
		{file: string(sample.XLS(texts, cells)), want: "opening 12.34 1.5"},
		{file: string(sample.XLS(sample.Record(password), cells)), want: "! f: a workbook with a password"},
	})
}
