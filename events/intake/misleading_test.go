package intake_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/events/intake/internal/sample"
)

var payroll = intake.Options{Type: events.Contribution}

// planIn returns a plan in a currency, whose funds began in 2024.
func planIn(currency string, schedules ...events.Schedule) *events.Plan {
	other := plan
	other.Currency = currency
	other.Schedules = schedules
	other.Funds = slices.Clone(plan.Funds)
	for i := range other.Funds {
		other.Funds[i].Start = events.NewDate(2024, time.January, 1)
	}
	return &other
}

// sheetOf returns a workbook with one sheet. The formats are its styles, from s="1".
func sheetOf(rows string, formats ...string) string {
	return string(sample.Workbook{Sheets: []sample.Sheet{{Name: "one", Rows: rows}}, Formats: formats}.Bytes())
}

func TestTotalsInAnyLanguage(t *testing.T) {
	for label := range strings.SplitSeq("Gesamtergebnis,Total général,Eindtotaal,Razem,Yhteensä,I alt,Итого,合計,Zwischensumme,Totale complessivo", ",") {
		const rows = "member;amount\n17;10,25\n18;20,00\n"
		check(t, []example{
			{name: label, file: rows + label + ";30,25\n", options: payroll, want: "contribution 17 10.25\ncontribution 18 20.00"},
			{name: label + " is wrong", file: rows + label + ";31,25\n", options: payroll, want: "! f:4: the total"},
		})
	}
}

func TestTotalsByTheirArithmetic(t *testing.T) {
	const head, two = "member,amount\n17,100\n18,200\n", "contribution 17 100\ncontribution 18 200\n"
	const typed = "type,member,amount,source\ncontribution,17,100,own\ncontribution,18,200,own\n"
	const positions = "sum = true\n[columns]\namount = 'Worth'\n[constants]\ntype = 'market_value'"
	const holdings = "Holding,Worth\nGilts,700\nTotal Return Fund,200\n"
	counted := intake.Options{Type: events.Contribution, ExpectCount: new(3)}
	check(t, []example{
		{name: "an unknown word", file: head + "Cyfanswm,300\n", options: payroll, want: "! f:4: equals the sum of the rows above, and its member's id is unlike theirs"},
		{name: "and no event", file: typed + ",Cyfanswm,300,\n", want: "contribution 17 100 own\ncontribution 18 200 own\n? line 4 is the total"},
		{name: "confirmed", file: head + "Cyfanswm,300\n", options: counted, want: two + "contribution Cyfanswm 300"},
		{name: "a trailer of nines", file: head + "99999,300\n", options: payroll, want: "! f:4: equals the sum"},
		{name: "at the top", file: "member,amount\nCyfanswm,300\n17,100\n18,200\n", options: payroll, want: "! f:2: equals the sum of the rows below"},
		{name: "in the middle", file: head + "Stores,300\n19,5\n", options: payroll, want: "! f:4: equals the sum"},
		{name: "filled down, with no member", file: typed + "contribution,,300,own\n", want: "! f:4: equals the sum of the rows above, and lacks a value"},
		{name: "typed and labelled", file: typed + "contribution,Gesamt,300,own\n", want: "contribution 17 100 own\ncontribution 18 200 own\n? line 4 is the total"},
		{name: "typed, and called Sum", file: typed + "contribution,Sum,300,own\n", want: "! f:4: equals the sum of the rows above, and has a word"},
		{name: "a member's own amount", file: head + "19,300\n", options: payroll, want: two + "contribution 19 300"},
		{name: "two equal rows", file: "member,amount\nAnn,50\nBo,50\nCy,100\n", options: payroll, want: "contribution Ann 50\ncontribution Bo 50\ncontribution Cy 100"},
		{name: "a sponsor's match", file: typed + "contribution,,300,match\n", want: "contribution 17 100 own\ncontribution 18 200 own\ncontribution 300 match"},
		{name: "another type", file: typed + "market_value,,300,\n", want: "contribution 17 100 own\ncontribution 18 200 own\nmarket_value 300"},
		{name: "Sum adds up", file: head + "Sum,300\n", options: payroll, want: two + "? line 4 is the total"},
		{name: "Sum is a person", file: head + "Sum,40\n19,5\n", options: payroll, want: two + "contribution Sum 40\ncontribution 19 5"},
		{name: "Sum could be either", file: head + "Sum,40\n", options: payroll, want: "! f:4: is labelled as a total, but the rows above add up to 300.00"},
		{name: "Sum is a surname", file: "member,surname,amount\n17,Li,100\n18,Ng,200\n19,Sum,300\n", options: payroll, want: two + "contribution 19 300\n? columns not used"},
		{name: "positions", layout: positions, file: holdings + "Portfolio Total,900\n", want: "market_value 900\n? line 4 is the total\n? columns not used"},
		{name: "positions that are off", layout: positions, file: holdings + "Portfolio Total,900.01\n", want: "! f:4: is labelled as a total"},
		{name: "positions with no word", layout: positions, file: holdings + "Portffolio,900\n", want: "! f:4: equals the sum"},
		{name: "positions with no total", layout: positions, file: holdings, want: "market_value 900\n? columns not used"},
	})
}

func TestOtherCurrenciesAndUnits(t *testing.T) {
	const head, row, event = "type,amount\n", "dividend,5.00\n", "dividend 5.00\n"
	const named = "[constants]\ntype = 'dividend'\n[columns]\namount = "
	formatted := func(format string) string {
		return sheetOf(sample.Row("type", "amount")+sample.Row("dividend", `<c s="1"><v>5</v></c>`), format)
	}
	pounds := planIn("GBP")
	check(t, []example{
		{name: "pence in a column", plan: pounds, file: "type,amount,currency\ndividend,500,GBp\n", want: `! f:2: currency "GBp": is in GBp, which counts`},
		{name: "pounds in lower case", plan: pounds, file: "type,amount,currency\ndividend,5.00,gbp\n", want: event},
		{name: "pence in a cell", plan: pounds, file: head + "dividend,500p\n", want: `! f:2: amount "500p": is in p,`},
		{name: "pence in a header", plan: pounds, file: "type,Amount (pence)\n" + row, want: `! f:1: column "Amount (pence)": is in pence`},
		{name: "cents in a key", file: `[{"type": "dividend", "amount_cents": 500}]`, want: `! f: column "amount_cents": is in cents`},
		{name: "thousands", file: "type,Amount ($000)\n" + row, want: `! f:1: column "Amount ($000)": is in $000`},
		{name: "a sign in a mapped name", layout: named + "'Income'", file: "Income £,x\n5.00,\n", want: `! f:1: column "Income £": is in £`},
		{name: "a word in a mapped name", layout: named + "'Ertrag in Euro'", file: "Ertrag in Euro\n5.00\n", want: `! f:1: column "Ertrag in Euro": is in Euro`},
		{name: "names that are no currency", layout: named + "'ALL 401(k) Euro Bond C Fund'", file: "ALL 401(k) Euro Bond C Fund\n5.00\n", want: event},
		{name: "before the name", file: "type,EUR Amount\n" + row, want: `! f:1: column "EUR Amount": is in EUR`},
		{name: "a title", file: "Währung:,CHF\n" + head + row, want: "! f:1: says that the file is in CHF"},
		{name: "a sentence", file: "All figures in thousands of USD\n" + head + row, want: "! f:1: says that the file is in thousands"},
		{name: "a footer", file: head + row + "Amounts are shown in euros.\n", want: "! f:3: says that the file is in euros"},
		{name: "overruled", layout: "[constants]\ncurrency = 'USD'", file: "Invested in EUR bonds\n" + head + row, want: event},
		{name: "only mentioned", file: "The EUR hedge\n" + head + row, want: event + "? line 1 mentions EUR"},
		{name: "an innocent title", file: "TOP UP IN ALL FUNDS (c) Euro Tools (USD)\n" + head + row, want: event},
		{name: "letters in a format", file: formatted(`#,##0.00\ "zł"`), want: `! f:2: amount "5": is in zł`},
		{name: "escaped letters", file: formatted(`0.00\ \F\t`), want: `! f:2: amount "5": is in Ft`},
		{name: "another dollar", file: formatted(`[$$-1009]0.00`), want: `! f:2: amount "5": is in CAD`},
		{name: "another crown", plan: planIn("NOK"), file: formatted(`0.00\ [$kr.-406]`), want: `! f:2: amount "5": is in DKK`},
		{name: "the plan's crown", plan: planIn("DKK"), file: formatted(`0.00\ [$kr.-406]`), want: "dividend 5"},
		{name: "pence in a format", plan: pounds, file: formatted(`0.00"p"`), want: `! f:2: amount "5": is in p,`},
	})
}

func TestColumnsThatChangeWhatRowsMean(t *testing.T) {
	with := func(name string, values ...string) string {
		return "type,amount," + name + "\ncontribution,5.00," + strings.Join(values, "\ncontribution,5.00,") + "\n"
	}
	const event, unused = "contribution 5.00\n", "? columns not used"
	check(t, []example{
		{name: "Ccy", file: with("Ccy", "USD", "EUR"), want: `! f:3: currency "EUR": is in EUR`},
		{name: "currencies under any name", file: with("Denom", "JPY"), want: `! f:2: Denom "JPY": the row is in JPY`},
		{name: "a price's currency", file: with("Local Currency", "JPY"), want: event + unused},
		{name: "a debit", file: with("Dr/Cr", "C", "D"), want: `! f:3: Dr/Cr "D": says that the money moved the other way`},
		{name: "debits under any name", file: with("Ind", "CR", "DR"), want: `! f:3: Ind "DR": says`},
		{name: "flipped by a map", layout: "[[flip]]\ncolumn = 'S/H'\nequals = ['S']", file: with("S/H", "H", "S"), want: event + "contribution -5.00"},
		{name: "ignored by a map", layout: "ignore = ['Dr/Cr']", file: with("Dr/Cr", "D"), want: event},
		{name: "sides that agree", file: with("Dr/Cr", "CR") + "disbursement,2.00,DR\n", want: event + "disbursement 2.00\n" + unused},
		{name: "a doctor", file: with("Title", "Dr", ""), want: event + event + unused},
		{name: "a void row", file: with("Status", "Paid", "Voided"), want: `! f:3: Status "Voided": the row may not be meant to stand`},
		{name: "a flag", file: with("Cancelled?", "N", "Y"), want: `! f:3: Cancelled? "Y": the row may not`},
		{name: "against a flag", file: "amount,memo,Transaction Type\n5,,Regular\n6,,Withdrawal\n", options: payroll, want: `! f:3: Transaction Type "Withdrawal": differs from --type`},
		{name: "a fund against a flag", file: with("Fund Code", "bond"), options: intake.Options{Fund: "eq"}, want: `! f:2: fund "bond": differs from --fund`},
		{name: "the only money", file: "type,member,Premie\ncontribution,17,5.00\n", want: `! f:1: no amount column; if it is "Premie"`},
		{name: "Member ID", file: with("Member ID", "0017"), want: "contribution 0017 5.00"},
		{name: "an unknown name for members", file: with("Employee Badge", "17"), want: `! f:2: Employee Badge "17": may say whose money`},
		{name: "funds beside an amount", file: with("bond", "2.00"), want: `! f:2: bond "2.00": the column is named for a fund`},
	})
}

func TestSplitAndCutAmounts(t *testing.T) {
	const head = "type,amount,memo\ndividend,5.00,May\n"
	const rows = "type,amount\ndividend,5.00\ndividend,6.00\n"
	check(t, []example{
		{name: "thousands", file: head + "dividend,2,500\n", want: "! f:3: 2,500 looks like one number split"},
		{name: "cents", file: head + "dividend,12,75\n", want: "! f:3: 12,75 looks like one number split"},
		{name: "into an unused column", file: "type,amount,by\ndividend,5,Al\ndividend,2,500\n", want: "! f:3: 2,500 looks like"},
		{name: "memos that are numbers", file: "type,amount,memo\ndividend,5.00,401\ndividend,2,500\n", want: "dividend 5.00 401\ndividend 2 500"},
		{name: "refs that are numbers", file: "type,amount,ref\ndividend,5,101\ndividend,6,102\n", want: "dividend 5 101\ndividend 6 102"},
		{name: "cut in the pounds", file: rows + "dividend,7", want: "! f:4: ends in 7 with no line end"},
		{name: "cut in the pence", file: rows + "dividend,78.2", want: "! f:4: ends in 78.2 with no line end"},
		{name: "vouched for", file: rows + "dividend,7", options: intake.Options{ExpectTotal: money("18")}, want: "dividend 5.00\ndividend 6.00\ndividend 7"},
		{name: "whole", file: rows + "dividend,7.00", want: "dividend 5.00\ndividend 6.00\ndividend 7.00"},
		{name: "whole numbers throughout", file: "type,amount\ndividend,5\ndividend,7", want: "dividend 5\ndividend 7"},
		{name: "quotes that swallow a row", file: "type,amount,size\ndividend,5,\"big\ndividend,6,9\"\n", want: "! f:2: has a quote that closes only on a later line"},
	})
}

func TestAnExportJoinedOnTwice(t *testing.T) {
	const export, both = "type,amount\ndividend,5\ndividend,6\n", "dividend 5\ndividend 6\n"
	check(t, []example{
		{name: "the same", file: export + export, want: "! f:4: starts the same rows"},
		{name: "confirmed", file: export + export, options: intake.Options{ExpectCount: new(4)}, want: both + both},
		{name: "another", file: export + export + "dividend,8\n", want: both + both + "dividend 8"},
	})
}

func TestFixedWidthPadding(t *testing.T) {
	const layout = "[constants]\ntype = 'dividend'\n[fixed]\nmemo = {from = 1, to = 6}\namount = {from = 7, to = 11, decimals = 2}\nref = {from = 12, to = 14}\n"
	const plain, both = "Smith 01250777\n", "dividend 12.50 777 Smith\ndividend 34.00 888 Noël\n"
	const told = "? its fields are padded by bytes"
	check(t, []example{
		{name: "by characters", layout: layout, file: plain + "Noël  03400888\n", want: both},
		{name: "by bytes", layout: layout, file: plain + "Noël 03400888\n", want: both + told},
		{name: "one line", layout: layout, file: "Noël 03400888\n", want: "dividend 34.00 888 Noël\n" + told},
		{name: "two bytes in Shift JIS", layout: "encoding = 'shift_jis'\n" + layout, file: "\x8eR\x93c  03400888\n", want: "dividend 34.00 888 山田\n" + told},
		{name: "not shown", layout: layout, file: "Noël 0340088\n", want: "! f:1: has a character of several bytes"},
		{name: "stated", layout: "positions = 'bytes'\n" + layout, file: "Noël 0340088\n", want: "dividend 34.00 88 Noël"},
		{name: "overpunched", layout: layout, file: "a     0125{\nb     0125R\nc     0125D\n", want: "dividend 12.50 a\ndividend -12.59 b\ndividend 12.54 c"},
		{name: "or a debit", layout: layout, file: "c     0125D\n", want: "! f:1: amount: has 0125D, whose last letter may be"},
		{name: "said to be overpunched", layout: strings.Replace(layout, "= 2}", "= 2, overpunch = true}", 1), file: "c     0125D\nd     0125q\n", want: "dividend 12.54 c\ndividend -12.51 d"},
	})
}

func TestFormulas(t *testing.T) {
	rows := func(cells ...string) string {
		all := sample.Row("type", "amount")
		for _, cell := range cells {
			all += sample.Row("dividend", cell)
		}
		return all
	}
	unworked := func(cells ...string) string {
		return string(sample.Workbook{Sheets: []sample.Sheet{{Name: "one", Rows: rows(cells...)}}, Recalculates: true}.Bytes())
	}
	const zero, third = "<c><f>A1</f><v>0</v></c>", `<c s="1"><f>100/3</f><v>33.333333333333336</v></c>`
	const told = "? formulas' results with too many places were rounded as the sheet shows them"
	check(t, []example{
		{name: "never calculated", file: unworked(zero), want: "! f:2: amount: a formula that was never calculated"},
		{name: "a real zero beside a result", file: unworked(zero, "<c><f>A1</f><v>4</v></c>"), want: "dividend 0\ndividend 4"},
		{name: "a real zero", file: sheetOf(rows(zero)), want: "dividend 0"},
		{name: "as shown", file: sheetOf(rows(third, `<c s="1"><f>A1</f><v>-1.005</v></c>`), "#,##0.00;(#,##0.00)"), want: "dividend 33.33\ndividend -1.01\n" + told + ": 2; on line 2"},
		{name: "its total", file: sheetOf(rows(third, third)+sample.Row("Total", `<c s="1"><f>B2+B3</f><v>66.66666666666667</v></c>`), "0.00"),
			want: "dividend 33.33\ndividend 33.33\n? line 4: the total of 66.67 differs by 0.01\n" + told},
		{name: "shown in full", file: sheetOf(rows(third), "General"), want: `! f:2: amount "33.3333333333333": has 13 decimal places`},
		{name: "shown in thousands", file: sheetOf(rows(third), "#,##0.00,"), want: `! f:2: amount "33.3333333333333": has 13`},
	})
}

func TestIDsThatProgramsChange(t *testing.T) {
	eachRow(`
		17.0       | turned this id into a number
		#N/A       | a spreadsheet's error
		#WERT!     | a spreadsheet's error
		#¡REF!     | a spreadsheet's error
		#####      | a spreadsheet's error
		nan        | a missing value
		NULL       | a missing value
		=A2        | formula
		7-Mar      | into a date
		Dec-01     | into a date
		3/7/2024   | into a date
		1.5e+11    | shortened`, func(row []string) {
		e := example{file: "type,member\nmember," + row[0] + "\n"}
		if got := e.outcome(t); !strings.HasPrefix(got[0], "! f:2: member") || !strings.Contains(got[0], row[1]) {
			t.Errorf("%s gives %q, want %q", row[0], got, row[1])
		}
	})
	for id := range strings.FieldsSeq("17.1 #17 Nan MAR-07 3-7 Abe-01 2019-0007 1234567890123450") {
		check(t, []example{{name: id, file: "type,member\nmember," + id + "\n", want: "member " + id}})
	}
	formatted := func(format, cell string) string {
		return sheetOf(sample.Row("type", "member")+sample.Row("member", cell), format)
	}
	const number = `<c s="1"><v>4017</v></c>`
	check(t, []example{
		{name: "cut to 15 digits", file: "type,member\nmember,123456789012345000\n", want: `! f:2: member "123456789012345000": a spreadsheet seems`},
		{name: "a prefix", file: formatted(`"E"00000`, number), want: "member E04017"},
		{name: "groups", file: formatted(`000\-000`, number), want: "member 004-017"},
		{name: "a prefix to text", file: formatted(`"E-"@`, `<c s="1" t="inlineStr"><is><t>x7</t></is></c>`), want: "member E-x7"},
		{name: "a number's format", file: formatted(`#,##0.00_);(0)`, number), want: "member 4017"},
		{name: "a date cell", file: formatted(`d-mmm`, `<c s="1"><v>45358</v></c>`), want: `! f:2: member "2024-03-07": a spreadsheet has turned this id into a date`},
		{name: "wrapped", file: "type,member,amount\ncontribution,=\"007\",=\"1,200.00\"\ncontribution,\"=\"\"008\"\"\",5\n", want: "contribution 007 1200.00\ncontribution 008 5"},
	})
}

func TestHalfConvertedDates(t *testing.T) {
	book := func(dates ...string) string {
		rows := sample.Row("type", "date")
		for _, date := range dates {
			if !strings.Contains(date, "/") {
				date = `<c s="1"><v>` + date + `</v></c>`
			}
			rows += sample.Row("strike", date)
		}
		return sheetOf(rows, "m/d/yy")
	}
	const swapped = `! f:2: date "2024-02-06": may have its day and month swapped`
	check(t, []example{
		{name: "in a workbook", file: book("45328", "20/06/2024"), want: swapped},
		{name: "whatever the flag", file: book("45328", "06/20/2024"), options: intake.Options{DateFormat: "mdy"}, want: swapped},
		{name: "saved as text", file: "type,date\nstrike,2024-02-06\nstrike,20/06/2024\n", want: swapped},
		{name: "a cell past the twelfth", file: book("45328", "45337", "20/06/2024"), want: "strike 2024-02-06\nstrike 2024-02-15\nstrike 2024-06-20"},
		{name: "all in one month", file: book("45328", "20/02/2024"), want: "strike 2024-02-06\nstrike 2024-02-20"},
	})
}
