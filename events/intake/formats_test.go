package intake_test

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/fundledger/fundledger/events/intake"
)

const (
	clean       = "type,date,fund,member,amount,memo\ncontribution,2024-03-15,eq,0041,12.50,Müller\nbenefit_payment,2024-03-16,bond,0042,7,\n"
	cleanEvents = "contribution 2024-03-15 eq 0041 12.50 Müller\nbenefit_payment 2024-03-16 bond 0042 7\n"
)

func encode(t *testing.T, as encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := as.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func cleanWith(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }

func TestOrdinaryFilesGiveTheSameEvents(t *testing.T) {
	const first = `{"type":"contribution","date":"2024-03-15","fund":"eq","member":"0041","amount":12.50,"memo":"M\u00fcller"}`
	const second = `{"Amount":"7","Type":"Benefit Payment","date":20240316,"fund":"bond","member":"0042","memo":null}`
	var examples []example
	for name, file := range map[string]string{
		"clean":               clean,
		"UTF-8 mark":          "\ufeff" + clean,
		"decomposed accent":   cleanWith("ü", "u\u0308"),
		"UTF-16 LE":           encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanWith(",", "\t", "\n", "\r\n")),
		"UTF-16 BE":           encode(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean),
		"UTF-16 LE, no mark":  encode(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean),
		"UTF-16 BE, no mark":  encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"CR LF":               cleanWith("\n", "\r\n"),
		"CR":                  cleanWith("\n", "\r"),
		"no last line end":    strings.TrimSpace(clean),
		"DOS end of file":     clean + "\x1a",
		"semicolons":          cleanWith(",", ";", ".", ","),
		"tabs":                cleanWith(",", "\t"),
		"bars":                cleanWith(",", "|"),
		"sep line":            "sep=~\r\n" + cleanWith(",", "~"),
		"padding":             cleanWith(",", " , "),
		"quotes":              strings.TrimSuffix(`"`+cleanWith(",", `","`, "\n", "\"\n\""), `"`),
		"case and spacing":    cleanWith("type", " TYPE", "amount", "Amount (USD)", "benefit_payment", "Benefit Payment", "eq", "EQ"),
		"another order":       "Memo,Amount,Member,Fund,Date,Type\nMüller,12.50,0041,eq,2024-03-15,Contribution\n,7,0042,bond,2024-03-16,benefit-payment\n",
		"titles":              "The \"March\" run; all funds\nDate:,2024-04-01\nType\n\n" + clean,
		"empty rows, columns": cleanWith("\n", ",,\n\n,,,\n  \n"),
		"short rows":          cleanWith("7,\n", "7\n"),
		"repeated header":     cleanWith("\nbenefit", "\ntype,date,fund,member,amount,memo\nbenefit"),
		"JSON":                "[\n" + first + ",\n" + second + "\n]",
		"JSON Lines":          "\ufeff" + first + "\r\n\r\n" + second,
		"JSON in UTF-16":      encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "["+first+","+second+"]"),
	} {
		examples = append(examples, example{name: name, file: file, want: cleanEvents})
	}
	check(t, examples)
}

func TestEncodings(t *testing.T) {
	cyrillic := encode(t, charmap.Windows1251, cleanWith("Müller", "Иванов"))
	const unknown = "! f:2: has a byte that is not UTF-8, and the file does not look like Windows-1252"
	check(t, []example{
		{name: "an umlaut in Windows-1252", file: cleanWith("ü", "\xfc"), want: cleanEvents + "? line 2 is not UTF-8, so the file was read as Windows-1252"},
		{name: "stated, it needs no warning", file: cleanWith("ü", "\xfc"), options: intake.Options{Encoding: "windows-1252"}, want: cleanEvents},
		{name: "a mark wins", file: "\ufeff" + clean, options: intake.Options{Encoding: "windows-1252"}, want: cleanEvents},
		{name: "foreign", file: cyrillic, want: unknown},
		{name: "foreign, stated", file: cyrillic, options: intake.Options{Encoding: "windows-1251"}, want: strings.Replace(cleanEvents, "Müller", "Иванов", 1)},
		{name: "mixed", file: cleanWith("ü", "ü\xfc"), want: unknown},
		{name: "a character across a read", file: strings.Repeat("ü", 128<<10-1) + "xü\n" + clean, want: cleanEvents},
		{name: "an id that lost a character", file: cleanWith("0041", "M\ufffd1"), want: "! f:2: member \"M\ufffd1\": has a character that was lost"},
	})
}

func TestRowsAndHeaders(t *testing.T) {
	const head, row, event = "type,date,fund,amount,memo\n", "dividend,2024-03-15,eq,5.00,\n", "dividend 2024-03-15 eq 5.00\n"
	check(t, []example{
		{name: "two equal rows are two events", file: head + row + row, want: event + event},
		{name: "unused columns", file: "type,date,Dept,,fund,amount\ndividend,2024-03-15,x,y,eq,5.00\n", want: event + `? columns not used: "Dept", 4 (unnamed)`},
		{name: "a column twice", file: "type,date,amount,Amount\n", want: `! f:1: columns 3 and 4 are both named "amount"`},
		{name: "no type", file: "date,fund,amount\n2024-03-15,eq,5\n", want: "! f:1: no type column"},
		{name: "no header", file: row, want: "! f: no header row found"},
		{name: "an event above the header", file: row + head + row, want: "! f:1: looks like an event, but is above the header on line 2"},
		{name: "unknown type", file: head + "gift,2024-03-15,eq,5,\n", want: `! f:2: type "gift": not an event type`},
		{name: "another currency's column", file: "type,date,fund,Amount (EUR)\n" + row, want: `! f:1: column "Amount (EUR)": is in EUR`},
		{name: "another currency's row", file: "type,date,fund,amount,currency\ndividend,2024-03-15,eq,5,GBP\n", want: `! f:2: currency "GBP": is in GBP`},
		{name: "lines count through quotes", file: head + "dividend,2024-03-15,eq,5,\"a\nb\"\n\ndividend,2024-03-15,eq,x,\n", want: `! f:5: amount "x"`},
		{name: "unclosed quote", file: head + "dividend,2024-03-15,eq,5,\"a\n" + row, want: "! f:2: has a stray or unclosed quote"},
		{name: "a cell past the header", file: head + "dividend,2024-03-15,eq,5,a,b\n", want: `! f:2: has "b" in column 6`},
		{name: "a number split into the memo", file: head + "dividend,2024-03-15,eq,1,234.50\n", want: "! f:2: 1,234.50 looks like one number"},
		{name: "a decimal comma unquoted", file: head + "dividend,2024-03-15,eq,12,50,\n", want: "! f:2: 12,50 looks like one number"},
		{name: "cut off", file: head + row + "dividend,2024-03-15,eq,5", want: "! f:3: has 4 of 5 columns and no line end"},
		{name: "ids shortened by a spreadsheet", file: "type,date,member\nmember,2024-03-15,1.23457E+11\nmember,2024-03-15,1E+11\n", want: `
			! f:2: member "1.23457E+11": a spreadsheet has shortened this id
			! f:3: member "1E+11": a spreadsheet has shortened this id`},
		{name: "empty", file: " \r\n", want: "! f: the file is empty"},
		{name: "old workbook", file: "\xd0\xcf\x11\xe0....", want: "! f: not a readable XLS workbook (it is cut off)"},
		{name: "PDF", file: "%PDF-1.7", want: "! f: a PDF or compressed file"},
		{name: "a sheet of no workbook", file: head + row, options: intake.Options{Sheet: "x"}, want: "! f: not a workbook"},
	})
}

func TestJSON(t *testing.T) {
	const start = `{"type":"dividend","date":"2024-03-15","fund":"eq",`
	check(t, []example{
		{name: "no float on the way", file: start + `"amount":123456789012345.67}`, want: "dividend 2024-03-15 eq 123456789012345.67"},
		{name: "a number has a point whatever the text", file: start + `"amount":"1,50","units":1.234}`, want: "dividend 2024-03-15 eq 1.50 1.234"},
		{name: "exponent", file: start + `"amount":15e2}`, want: "dividend 2024-03-15 eq 1500"},
		{name: "unused keys", file: start + `"amount":1,"tags":["}",{}]}`, want: "dividend 2024-03-15 eq 1\n? columns not used: \"tags\""},
		{name: "a list for a value", file: "[\n\n" + start + `"amount":[1]}]`, want: "! f:3: amount: holds a list or an object"},
		{name: "a key twice", file: start + `"amount":1,"Amount":2}`, want: `! f:1: has the key "Amount" twice`},
		{name: "cut off", file: "[" + start + `"amount":1}`, want: "! f:1: the JSON stops before its end"},
		{name: "trailing comma", file: "[" + start + "\"amount\":1},\n]", want: "! f:2: not valid JSON"},
		{name: "two lists", file: "[" + start + `"amount":1}][]`, want: "! f:1: more follows the end of the list"},
		{name: "not an object", file: "[" + start + `"amount":1},7]`, want: "! f:1: not an object"},
		{name: "a wrapped list", file: `{"events":[` + start + `"amount":1}]}`, want: "! f: no key names a field"},
		{name: "an empty list", file: "[]", want: "! f: has no events"},
		{name: "an empty list, expected", file: "[]", options: intake.Options{ExpectCount: new(0)}},
	})
}

func TestReadingSaysHowTheFileWasRead(t *testing.T) {
	e := example{file: "Run 7\n\nType;Date;Fund;Amount\ndividend;15/03/2024;eq;1,50\n\ndividend;01/04/2024;eq;2\nTotal;;;3,50\n"}
	batch, r, err := e.read(t)
	got := []any{r.Format, r.Encoding, r.Delimiter, r.HeaderLine, r.Decimal, r.DateFormat, r.Rows, r.TotalsRows, len(r.Fields)}
	if want := []any{"CSV", "UTF-8", ";", 3, "comma", "dmy", 2, 1, 4}; err != nil || !slices.Equal(got, want) || !slices.Equal(batch.Lines, []int{4, 6}) {
		t.Errorf("read as %v on lines %v (%v), want %v", got, batch.Lines, err, want)
	}
}
