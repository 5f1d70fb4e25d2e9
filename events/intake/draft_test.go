package intake_test

import (
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events/intake"
)

func draftFor(t *testing.T, content string, options intake.Options) (string, error) {
	t.Helper()
	file, err := intake.Load("f", strings.NewReader(content))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	return file.DraftMap(plan, options)
}

func TestADraftReadsItsOwnFile(t *testing.T) {
	for _, e := range []example{
		{name: "unknown names", file: "Löner\nNr;Namn;Dag;Pott;Premie\n17;Li Na;17.05.2024;eq;1.250,00\n18;Bo Ek;17.05.2024;eq;5,00\nTotalt;;;;1.255,00\n",
			want: "contribution 2024-05-17 eq 17 1250.00\ncontribution 2024-05-17 eq 18 5.00\n? columns not used"},
		{name: "several amounts", file: "Run of:,2024-05-17\nBadge,Salary,\"Own \"\"A\"\"\",Firm\nb7,900.00,5.00,2.00\n",
			want: "contribution 2024-05-17 b7 5.00 own_a\ncontribution 2024-05-17 b7 2.00 firm\n? columns not used"},
		{name: "no header", file: "17|2024-05-17|5.00\n18|2024-05-17|6.00\n", want: "contribution 2024-05-17 17 5.00\ncontribution 2024-05-17 18 6.00"},
		{name: "fixed width", file: "0017 20240517    5.00\n0018 20240517  106.00\n", want: "contribution 2024-05-17 0017 5.00\ncontribution 2024-05-17 0018 106.00"},
		{name: "JSON", file: `[{"who": "b7", "when": "2024-05-17", "paid": 5.25}]`, want: "contribution 2024-05-17 b7 5.25"},
	} {
		var err error
		e.layout, err = draftFor(t, e.file, payroll)
		if err != nil || !strings.Contains(e.layout, "# CHECK") {
			t.Errorf("%s: the draft marks no guess (%v):\n%s", e.name, err, e.layout)
		}
		check(t, []example{e})
	}
}

func TestADraftLeavesOpenWhatTheFileDoesNotShow(t *testing.T) {
	const file = "Badge,Day,Paid\nb7,03/04/2024,5.00\n"
	draft, err := draftFor(t, file, intake.Options{})
	if err != nil {
		t.Fatal(err)
	}
	check(t, []example{
		{layout: draft, file: file, want: "! f:1: no type column"},
		{layout: draft, file: file, options: payroll, want: `! f:2: date "03/04/2024": could have its day or its month first`},
	})
}

// Whatever the file holds, its draft is a map.
func FuzzDraft(f *testing.F) {
	f.Add("a,\"b\\\n\",Dr/Cr\n1,2.50,DR\n")
	f.Add("17 5.00\n18 6.00\n")
	f.Fuzz(func(t *testing.T, file string) {
		draft, err := draftFor(t, file, payroll)
		if err != nil {
			return
		}
		if _, err := intake.ParseMap("map", []byte(draft)); err != nil {
			t.Fatalf("%v in\n%s", err, draft)
		}
	})
}
