package intake_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/events/intake/internal/sample"
)

const dividends = "constants.type = 'dividend'\n"

func TestMapFields(t *testing.T) {
	const paid = dividends + "columns = {date = 'Paid on', amount = 'Net'}\n"
	check(t, []example{
		{name: "columns", layout: paid, file: "PAID_ON,Net (USD),fund\n2024-03-15,5,eq\n", want: "dividend 2024-03-15 eq 5"},
		{name: "a missing column", layout: paid, file: "Paid on,Gross\n", want: `! f:1: no column "Net", which the map names; the columns are Paid on, Gross`},
		{name: "keys of JSON", layout: paid, file: `{"paidOn":"2024-03-15","net":5}`, want: "dividend 2024-03-15 5"},
		{name: "saved by Notepad", layout: encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(paid, "\n", "\r\n")),
			file: "Paid on,Net\n2024-03-15,5\n", want: "dividend 2024-03-15 5"},
		{name: "constants", layout: "decimal = 'comma'\n[constants]\ntype = 'Benefit Due'\ndate = 2024-03-15\namount = 0.10\nmemo = 'fee'", file: "fund,member\neq,0041\n", want: "benefit_due 2024-03-15 eq 0041 0.10 fee"},
		{name: "a bad constant is one fault", layout: "constants.type = 'gift'", file: "date,amount\n2024-03-15,1\n2024-03-15,2\n", want: `! f: type "gift"`},
		{name: "joined", layout: dividends + "joined = {date = ['Y', 'M', 'D'], ref = ['Run', 'M']}", file: "Y,M,D,Run\n2024,3,4,r\n", want: "dividend 2024-03-04 r/3"},
		{name: "joined with a gap", layout: dividends + "joined.ref = ['a', 'b']", file: "a,b\nx,\n", want: "! f:2: ref: one of the columns that make it is empty"},
		{name: "translate", layout: "translate = {type = {DIV = 'dividend'}, fund = {'World  Equity' = 'eq'}}", file: "type,fund\ndiv,world equity\nindex,bond\n", want: "dividend eq\nindex bond"},
		{name: "amounts by source", layout: "constants.type = 'contribution'\namounts = [{column = 'EE', source = 'employee'}, {column = 'ER', source = 'employer', memo = 'match'}]",
			file: "member,ref,EE,ER\n0041,a,10,5\n0042,b,,7\n", want: `
			contribution 0041 10 employee a/EE
			contribution 0041 5 employer a/ER match
			contribution 0042 7 employer b/ER match`},
		{name: "amounts by fund and type", layout: "amounts = [{column = 'E', fund = 'eq', type = 'index'}, {column = 'B', fund = 'bond', type = 'disbursement', flip_sign = true}]",
			file: "date,E,B\n2024-03-15,10.1234,-5\n", want: "index 2024-03-15 eq 10.1234\ndisbursement 2024-03-15 bond 5"},
	})
}

func TestMapConventions(t *testing.T) {
	const layout, file = dividends + "date_format = 'dmy'\ndecimal = 'comma'\nencoding = 'windows-1251'\n", "date;amount;memo\n03/04/2024;1.234;\xe4\xe0\n"
	check(t, []example{
		{name: "stated", layout: layout, file: file, want: "dividend 2024-04-03 1234 да"},
		{name: "flags win", layout: layout, file: file, options: intake.Options{DateFormat: "mdy", Decimal: "point", Encoding: "latin1"}, want: "dividend 2024-03-04 1.234 äà"},
		{name: "delimiter", layout: "delimiter = '^'", file: "type^amount\nindex^5\n", want: "index 5"},
		{name: "no header", layout: "header = ['type', '', 'amount']\ntitle_lines = 1", file: "Prices\nindex,,5\nindex,,5\n", want: "index 5\nindex 5"},
		{name: "title_lines", layout: "title_lines = 1", file: "index,of prices\ntype,amount\nindex,5\n", want: "index 5"},
	})
}

func TestMapTitles(t *testing.T) {
	const layout, rows, event = dividends + "title.date = 'Date:'\n", "fund,amount\neq,5\n", "dividend 2024-03-15 eq 5"
	const onlyOurs = layout + "sum = true\nonly = [{column = 'fund', equals = ['eq']}]"
	check(t, []example{
		{name: "next cell", layout: layout, file: "Date:,,2024-03-15\n" + rows, want: event},
		{name: "same cell", layout: layout, file: "Valuation date March 15, 2024\n" + rows, want: event},
		{name: "printed", layout: layout, file: "Report    DATE: 15.03.2024    Page 1\n" + rows, want: event},
		{name: "a longer label loses", layout: layout, file: "Print Date: 2024-04-01\nDate: 2024-03-15\n" + rows, want: event},
		{name: "two that differ", layout: layout, file: "Print Date: 2024-04-01\nPay Date: 2024-03-15\n" + rows, want: `! f:3: "Date:" is followed by "2024-04-01" on line 1 and by "2024-03-15" on line 2`},
		{name: "absent", layout: layout, file: "Updated: 2024-03-15\n" + rows, want: `! f:2: no title row above this has "Date:"`},
		{name: "ambiguous", layout: layout, file: "Date:,03/04/2024\n" + rows, want: `! f:1: date "03/04/2024": could have`},
		{name: "a second page", layout: onlyOurs, file: strings.Repeat("Date:,2024-03-15\n"+rows, 2), want: "dividend 2024-03-15 eq 10"},
		{name: "a second report", layout: onlyOurs, file: "Date:,2024-03-15\n" + rows + "Date:,2024-03-16\n" + rows, want: `! f:4: gives the date as "2024-03-16", but line 1 gives "2024-03-15"`},
		{name: "an amount", layout: dividends + "title.amount = 'Each'", file: "Each;1.234,50\nfund;date\neq;2024-03-15\n", want: "dividend 2024-03-15 eq 1234.50"},
	})
}

func TestMapRows(t *testing.T) {
	const file = "fund,amount,Code\neq,(25.00),DR\neq,10.00,CR\nbond,0.00,CR-X\n"
	const rule, void = " = [{column = 'Code', equals = ['dr']}]\n", dividends + "skip = [{column = 'Void', equals = ['true']}]"
	sheet := func(cell string) string {
		return string(sample.Workbook{Sheets: []sample.Sheet{{Name: "a", Rows: sample.Row("amount", "Void") + sample.Row("1", cell) + sample.Row("2")}}}.Bytes())
	}
	check(t, []example{
		{name: "a flipped (25.00)", layout: dividends + "flip_sign = true", file: "fund,amount\neq,(25.00)\neq,3\n", want: "dividend eq 25.00\ndividend eq -3"},
		{name: "flip", layout: dividends + "flip" + rule, file: file, want: "dividend eq 25.00\ndividend eq 10.00\ndividend bond 0.00"},
		{name: "skip", layout: dividends + "skip" + rule, file: file, want: "dividend eq 10.00\ndividend bond 0.00"},
		{name: "only", layout: dividends + "only" + rule, file: file, want: "dividend eq -25.00"},
		{name: "starts_with and skip_zero", layout: dividends + "skip_zero = true\nonly = [{column = 'Code', starts_with = ['C']}]", file: file, want: "dividend eq 10.00"},
		{name: "skip_zero keeps events without numbers", layout: "skip_zero = true\ncolumns.amount = 'Net'", file: "type,Net\nmember,\nstrike,\nreversal,\ndividend,\n", want: "member\nstrike\nreversal"},
		{name: "sum", layout: dividends + "sum = true", file: file, want: "dividend eq -15.00\ndividend bond 0.00\n? columns not used: \"Code\""},
		{name: "blank", layout: dividends + "blank = ['n/a']\namounts = [{column = 'A'}]", file: "fund,A\neq,N/A\neq,1\n", want: "dividend eq 1"},
		{name: "true in JSON", layout: void, file: `{"amount":1,"void":true} {"amount":2,"void":false}`, want: "dividend 2"},
		{name: "TRUE in a workbook", layout: void, file: sheet(`<c t="b"><v>1</v></c>`), want: "dividend 2"},
		{name: "a filter on a formula with no result", layout: void, file: sheet("<c><f>A1</f></c>"), want: "! f:2: Void: a formula with no stored result"},
	})
}

func TestMapTotals(t *testing.T) {
	const summed = "constants.type = 'market_value'\nsum = true\n"
	const total, rows = "[total]\ncolumn = 'Line'\nequals = ['Net']\n", "fund,Line,amount\neq,a,1.00\neq,b,2.00\n"
	const amounts = dividends + "amounts = [{column = 'A'}, {column = 'B'}]\n" + total
	check(t, []example{
		{name: "agrees", layout: summed + total, file: rows + "eq,Net,3.00\n", want: "market_value eq 3.00"},
		{name: "a cent out", layout: summed + total, file: rows + "eq,Net,3.01\n", want: "! f:4: the total"},
		{name: "allowed", layout: summed + total + "allow = 0.01", file: rows + "eq,Net,3.01\n", want: "market_value eq 3.00\n? line 4: the total of 3.01 differs by 0.01"},
		{name: "past what is allowed", layout: summed + total + "allow = '0.01'\npost = true", file: rows + "eq,Net,2.98\n", want: "! f:4: the total"},
		{name: "posted, with a grand total", layout: summed + total + "allow = '0.01'\npost = true", file: rows + "eq,Net,3.01\nbond,c,5.00\nbond,Net,5.01\n,Net,8.02\n", want: `
			market_value eq 3.01
			market_value bond 5.01
			? line 4: the total of 3.01 is posted
			? line 6: the total of 5.01 is posted`},
		{name: "posted and flipped", layout: "flip_sign = true\n" + summed + total + "allow = '0.01'\npost = true", file: rows + "eq,Net,3.01\n", want: "market_value eq -3.01\n? line 4"},
		{name: "of two events", layout: summed + total + "allow = '0.01'\npost = true", file: rows + "bond,c,1.00\n,Net,4.01\n", want: `! f:5: total "4.01": cannot be posted`},
		{name: "missing", layout: summed + total, file: rows, want: "! f: the map describes a totals row, and the file has none"},
		{name: "cut off after one", layout: summed + total, file: rows + "eq,Net,3.00\nbond,c,1.00\n", want: "! f:5: no totals row follows this"},
		{name: "of a fund that is left out", layout: summed + "only = [{column = 'fund', equals = ['eq']}]\n" + total, file: rows + "eq,Net,3.00\nx,c,9.00\nx,Net,9.00\n", want: "market_value eq 3.00"},
		{name: "includes_skipped", layout: summed + "skip = [{column = 'Line', equals = ['b']}]\n" + total + "includes_skipped = true", file: rows + "eq,Net,3.00\n", want: "market_value eq 1.00"},
		{name: "each amount's", layout: amounts, file: "Line,A,B\na,1,2\nNet,1,3\n", want: `! f:3: the total of "B" is 3`},
		{name: "amount and count", layout: dividends + total + "amount = 'Sum'\ncount = 'N'", file: "Line,amount,Sum,N\na,1,,\nNet,,1,1\n", want: "dividend 1"},
		{name: "a wrong count", layout: dividends + total + "count = 'N'", file: "Line,amount,N\na,1,\nNet,1,2\n", want: "! f:3: the totals row counts 2 rows, and there are 1"},
		{name: "no label", layout: dividends, file: "member,amount\na,1\nb,2\n,3\n", want: "! f:4: has no label and equals the sum of the rows above"},
		{name: "no label, described", layout: dividends + "total = {column = 'member', equals = ['']}", file: "member,amount\na,1\n,1\n", want: "dividend a 1"},
	})
}

func TestFixedWidth(t *testing.T) {
	const layout = `title_lines = 1
		title.date = "RUN"
		constants.type = "contribution"
		total = {column = "record", equals = ["T"]}
		[fixed]
		record = {from = 1, to = 1}
		member = {from = 2, to = 5}
		amount = {from = 6, to = 12, decimals = 2}`
	check(t, []example{
		{name: "implied decimals", layout: layout, file: "RUN20240315\r\nD00410123450\r\nDMü  000250-\r\n\r\nT    0123200\r\n", want: "contribution 2024-03-15 0041 1234.50\ncontribution 2024-03-15 Mü -2.50"},
		{name: "a wrong total", layout: layout, file: "RUN20240315\nD00410000100\nT    0000101\n", want: "! f:3: the total"},
		{name: "cut off", layout: layout, file: "RUN20240315\nD004101234", want: "! f:2: amount: the line ends inside this field"},
		{name: "a point as well", layout: layout, file: "RUN20240315\nD00411234.50\n", want: "! f:2: amount: has 1234.50, but a field with implied decimals"},
		{name: "a sign that is no overpunch", layout: layout, file: "RUN20240315\nD0041012345*\n", want: "! f:2: amount: has 012345*, but"},
	})
}

func TestFaultyMaps(t *testing.T) {
	eachRow(`
		colums.date = 'x'                                       | map:1: colums.date: unknown key
		sum = 'yes'                                             | map:1: sum: the wrong kind of value
		[columns                                                | map:1:
		constants.fund = ['x']                                  | map: constants.fund: give text, a number or a date
		columns.wage = 'x'                                      | map: columns.wage: not a field
		columns.date = ''                                       | map: columns.date: name a column
		columns.fund = 'x' ; constants.fund = 'y'               | map: constants.fund: also given in [columns]
		columns.amount = 'x' ; amounts = [{column = 'y'}]       | map: amounts: the amount is also given elsewhere
		amounts = [{fund = 'y'}]                                | map: amounts.column: missing
		title.date = ':'                                        | map: title.date: give the words
		joined.amount = ['a', 'b']                              | map: joined.amount: numbers are not joined
		delimiter = 'tab'                                       | map: delimiter: use one character
		title_lines = -1                                        | map: title_lines: use a count
		decimal = 'x'                                           | map: decimal mark "x"
		fixed.a = {from = 3, to = 2}                            | map: fixed.a: give the first and last
		fixed.a = {from = 1, to = 2, decimals = 13}             | map: fixed.a.decimals: use 0 to 12
		fixed.a = {from = 1, to = 2} ; delimiter = ','          | map: fixed: a fixed-width file has no delimiter
		skip = [{column = 'x'}]                                 | map: skip: give a column, and equals
		total = {column = 'x', equals = ['y'], allow = '-1'}    | map: total.allow: use an amount
		total = {column = 'x', equals = ['y'], post = true}     | map: total.post: the total replaces one summed event`,
		func(row []string) {
			check(t, []example{{name: row[0], layout: strings.ReplaceAll(row[0], " ; ", "\n"), want: "! " + row[1]}})
		})
}
