package intake_test

import (
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/events/intake/internal/sample"
)

func TestAWorkbookWithTypedCells(t *testing.T) {
	book := excelize.NewFile()
	tenth := 0.1 // a variable, so that the sum has a float's noise
	for place, row := range map[string][]any{
		"A1":  {"March run"},
		"B4":  {"Type", "Date", "Fund", "Member", "Amount", "Memo"},
		"B5":  {"Contribution", time.Date(2024, 3, 15, 0, 0, 0, 0, time.UTC), "eq", "0041", tenth + 0.2, "Müller"},
		"B9":  {"Benefit Payment", "16.03.2024", "bond", 42, "1.234,50"},
		"B11": {"Total", nil, nil, nil, 1234.8},
	} {
		if err := book.SetSheetRow("Sheet1", place, &row); err != nil {
			t.Fatal(err)
		}
	}
	file, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	check(t, []example{{file: file.String(), want: "contribution 2024-03-15 eq 0041 0.3 Müller\nbenefit_payment 2024-03-16 bond 42 1234.50"}})
}

func TestWorkbookCells(t *testing.T) {
	eachRow(`
		amount |                    | <c><v>1234.5600000000001</v></c>          | 1234.56
		amount |                    | <c><v>1.5E+3</v></c>                      | 1500
		amount | 0                  | <c s="1"><v>12.34</v></c>                 | 12.34
		amount | "$"#,##0.00;(0.00) | <c s="1"><v>-25</v></c>                   | -25
		amount |                    | <c><f>A1*2</f><v>25</v></c>               | 25
		amount |                    | <c><f>A1*2</f></c>                        | ! f:2: amount: a formula with no stored result
		amount |                    | <c><f>A1*2</f><v/></c>                    | ! f:2: amount: a formula with no stored result
		member |                    | <c t="str"><f>A1</f></c>                  | ! f:2: member: a formula with no stored result
		memo   |                    | <c t="str"><f>""</f><v/></c>              |
		amount |                    | <c t="e"><f>1/0</f><v>#DIV/0!</v></c>     | ! f:2: amount: holds the spreadsheet error #DIV/0!
		amount |                    | <c t="b"><v>1</v></c>                     | ! f:2: amount "TRUE": not a number
		amount | 0%                 | <c s="1"><v>0.05</v></c>                  | ! f:2: amount "5%": not a number
		amount | [$€-407]0.00       | <c s="1"><v>5</v></c>                     | ! f:2: amount "5": is in €
		amount | 0.00\ "GBP"        | <c s="1"><v>5</v></c>                     | ! f:2: amount "5": is in GBP
		amount | d-mmm              | <c s="1"><v>45366</v></c>                 | ! f:2: amount "2024-03-15": not a number
		units  |                    | <c><v>1.234</v></c>                       | 1.234
		member | 0000               | <c s="1"><v>41</v></c>                    | 0041
		member |                    | <c t="s"><v>0</v></c>                     | 0041
		member |                    | <c><v>123456789012</v></c>                | 123456789012
		member |                    | <c><v>1.23456789012346E+17</v></c>        | ! f:2: member: has more than the 15 digits
		date   | [$-409]m/d/yy      | <c s="1"><v>45355</v></c>                 | 2024-03-04
		date   |                    | <c><v>45366</v></c>                       | 2024-03-15
		date   |                    | <c><v>20240315</v></c>                    | 2024-03-15
		date   |                    | <c t="d"><v>2024-03-15T00:00:00Z</v></c>  | 2024-03-15
		date   | m/d/yy             | <c s="1"><v>45366.75</v></c>              | 2024-03-15
		date   | m/d/yy             | <c s="1"><v>0</v></c>                     | ! f:2: date: is formatted as a date or time
		date   |                    | <c><v>20211</v></c>                       | ! f:2: date "20211": not a date`,
		func(row []string) {
			rows := sample.Row("type", row[0]) + sample.Row("dividend", row[2])
			if row[3] == "" || row[3][0] != '!' {
				row[3] = "dividend " + row[3]
			}
			book := sample.Workbook{Sheets: []sample.Sheet{{Name: "one", Rows: rows}}, Formats: row[1:2], Strings: []string{"0041"}}
			check(t, []example{{name: row[0], file: string(book.Bytes()), want: row[3]}})
		})
}

func TestSheets(t *testing.T) {
	rows := func(amount string) string {
		return sample.Row("type", "date", "amount") + sample.Row("dividend", "<c><v>45366</v></c>", amount)
	}
	book := func(sheets ...sample.Sheet) string { return string(sample.Workbook{Sheets: sheets}.Bytes()) }
	first := sample.Sheet{Name: "Jan", Rows: rows("1")}
	second := sample.Sheet{Name: "Feb", Rows: rows("2")}
	const event = "dividend 2024-03-15 1\n"
	check(t, []example{
		{name: "two with events", file: book(first, second), want: `! f: the sheets ["Jan" "Feb"] all hold events; post each with --sheet`},
		{name: "chosen", file: book(first, second), options: intake.Options{Sheet: "feb"}, want: "dividend 2024-03-15 2"},
		{name: "chosen by the map", file: book(first, second), layout: `sheet = "Jan"`, want: event},
		{name: "no such sheet", file: book(first), options: intake.Options{Sheet: "Mar"}, want: `! f: no sheet to read has any rows; the sheets are ["Jan"]`},
		{name: "a cover", file: book(sample.Sheet{Name: "Cover", Rows: sample.Row("Notes")}, sample.Sheet{Name: "Empty"}, first), want: event + `? sheet "Cover" has no header`},
		{name: "hidden sheet", file: book(first, sample.Sheet{Name: "Old", Rows: rows("2"), Hidden: true}), want: event + `? sheet "Old" is hidden`},
		{name: "hidden rows", file: book(sample.Sheet{Name: "a", Rows: strings.ReplaceAll(rows("1"), "<row>", `<row hidden="1">`)}), want: event + "? hidden rows were read like the others: 2"},
		{name: "the 1904 system", file: string(sample.Workbook{Sheets: []sample.Sheet{first}, Date1904: true}.Bytes()), want: "dividend 2028-03-16 1"},
		{name: "broken markup", file: book(sample.Sheet{Name: "a", Rows: rows("1") + "<row><c>"}), want: "! f: not a readable XLSX workbook"},
		{name: "a string that is not there", file: book(sample.Sheet{Name: "a", Rows: rows(`<c t="s"><v>7</v></c>`)}), want: "! f:2: amount: its text is missing"},
		{name: "cut off", file: book(first)[:400], want: "! f: not a readable XLSX workbook"},
	})
}
