package render

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/events"
)

type line struct {
	Date   events.Date  `json:"date"`
	Amount events.Money `json:"amount"`
	Memo   string       `json:"memo"`
}

// report has a row for each "date|amount|memo".
func report(t *testing.T, rows ...string) Report[line] {
	lines := make([]line, len(rows))
	for i, row := range rows {
		cells := strings.SplitN(row, "|", 3)
		lines[i].Memo = cells[2]
		if err := errors.Join(lines[i].Date.UnmarshalText([]byte(cells[0])), lines[i].Amount.UnmarshalText([]byte(cells[1]))); err != nil {
			t.Fatal(err)
		}
	}
	return Report[line]{Name: "lines", Rows: Each(lines), Columns: []Column[line]{
		Date("date", func(l *line) events.Date { return l.Date }),
		Number("amount", func(l *line) events.Money { return l.Amount }),
		Text("memo", func(l *line) string { return l.Memo }),
	}}
}

func written(t *testing.T, r Report[line], to Target) string {
	t.Helper()
	var out bytes.Buffer
	to.Writer = &out
	if err := r.Write(to); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestText(t *testing.T) {
	const hostile = "||a\x1b[2J\r\u009b\u202eb"
	sparse := report(t, "|1|")
	sparse.Sparse = true
	for name, c := range map[string]struct {
		report Report[line]
		to     Target
		want   string
	}{
		"table": {report(t, "2024-03-15|-1234.50|日本", "|7|x"), Target{Format: Table},
			"date          amount  memo\n2024-03-15  -1234.50  日本\n                   7  x\n"},
		"sparse table":    {sparse, Target{Format: Table}, "amount\n     1\n"},
		"escaped table":   {report(t, hostile), Target{Format: Table}, "date  amount  memo\n              a\\x1b[2J\\r\\u009b\\u202eb\n"},
		"CSV on a screen": {report(t, hostile), Target{Format: CSV, Terminal: true}, "date,amount,memo\n,,a\\x1b[2J\\r\\u009b\\u202eb\n"},
		"CSV in a file":   {report(t, "||a\x1b\nb"), Target{Format: CSV}, "date,amount,memo\n,,\"a\x1b\nb\"\n"},
		"CSV formulas": {report(t, "|-1|=1+1", "||+1", "||-1", "||@A1", "||\t=1", "||a=1"), Target{Format: CSV},
			"date,amount,memo\n,-1,'=1+1\n,,'+1\n,,'-1\n,,'@A1\n,,'\t=1\n,,a=1\n"},
		"JSON":       {report(t, "2024-03-15|1.50|=1"), Target{Format: JSON}, "[\n  " + `{"date":"2024-03-15","amount":"1.50","memo":"=1"}` + "\n]\n"},
		"empty JSON": {report(t), Target{Format: JSON}, "[]\n"},
	} {
		if got := written(t, c.report, c.to); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestJSONEscapesAndLosesNothing(t *testing.T) {
	const memo = "a\x1b\x7f\u009b\u202eb"
	text := written(t, report(t, "||"+memo), Target{Format: JSON})
	var lines []line
	if err := json.Unmarshal([]byte(text), &lines); err != nil || lines[0].Memo != memo || strings.ContainsAny(text, memo[1:len(memo)-1]) {
		t.Errorf("%q reads as %v (%v)", text, lines, err)
	}
}

func TestXLSX(t *testing.T) {
	// What is given, what a spreadsheet shows, and what is stored: t is text.
	cases := [][3]string{
		{"2024-03-15|-1234.50|=1+1", "2024-03-15|-1,234.50|=1+1", "45366 -1234.50 t"},
		{"1900-03-01|7|0041", "1900-03-01|7|0041", "61 7 t"},
		{"1900-02-28|12345678901234.56|@A1", "1900-02-28|12345678901234.56|@A1", "t t t"},
		{"|0.000001|-5", "|0.000001|-5", "0.000001 t"},
		{"||+a_x0041_<&", "||+a_x0041_<&", "t"},
		{"||a\x1bb", "||a\x1bb", "t"},
	}
	var given []string
	for _, c := range cases {
		given = append(given, c[0])
	}
	file := written(t, report(t, given...), Target{Format: XLSX})
	book, err := excelize.OpenReader(strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	shown, err := book.GetRows("lines")
	if err != nil || len(shown) != len(cases)+1 || !slices.Equal(shown[0], []string{"date", "amount", "memo"}) {
		t.Fatalf("the rows are %q (%v)", shown, err)
	}
	archive, err := zip.NewReader(strings.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	markup, err := fs.ReadFile(archive, "xl/worksheets/sheet1.xml")
	if err != nil || bytes.Contains(markup, []byte("<f")) {
		t.Fatalf("the sheet has a formula, or is unreadable (%v): %s", err, markup)
	}
	cell := regexp.MustCompile(`<c [^>]*?( t="\w+")?><(?:v|is)>([^<]*)`)
	for i, row := range strings.Split(string(markup), "<row ")[2:] {
		var stored []string
		for _, found := range cell.FindAllStringSubmatch(row, -1) {
			if found[1] != "" {
				found[2] = "t"
			}
			stored = append(stored, found[2])
		}
		if got := [3]string{cases[i][0], strings.Join(shown[i+1], "|"), strings.Join(stored, " ")}; got != cases[i] {
			t.Errorf("got %q, want %q", got, cases[i])
		}
	}
}

func TestAFailedRowFailsEveryFormat(t *testing.T) {
	broken := errors.New("broken")
	r := report(t)
	r.Rows = func(yield func(*line, error) bool) { yield(nil, broken) }
	for _, format := range []Format{Table, CSV, JSON, XLSX} {
		if err := r.Write(Target{Writer: new(bytes.Buffer), Format: format}); !errors.Is(err, broken) {
			t.Errorf("%s: got %v", format, err)
		}
	}
}
