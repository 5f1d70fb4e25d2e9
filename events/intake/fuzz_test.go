package intake_test

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

// mustHold checks what is true of any input, and returns the events unless it is refused.
func mustHold(t *testing.T, e example) []events.Event {
	t.Helper()
	batch, _, err := e.read(t)
	if err != nil {
		refusal, ok := errors.AsType[*events.Refusal](err)
		if !ok || len(refusal.Faults) == 0 || slices.ContainsFunc(refusal.Faults, func(f events.Fault) bool { return f.File == "" || f.Message == "" || f.Code == "" }) {
			t.Fatalf("not a refusal that names its file and cause: %#v", err)
		}
		return nil
	}
	if len(batch.Events) == 0 || len(batch.Lines) != len(batch.Events) || !slices.IsSorted(batch.Lines) || batch.Lines[0] < 1 {
		t.Fatalf("%d events, on the lines %v", len(batch.Events), batch.Lines)
	}
	// The file's own count and total pass as controls, and a cent more does not.
	total := money("0")
	for _, event := range batch.Events {
		total = total.Add(event.Amount)
	}
	e.options.ExpectCount = new(len(batch.Events))
	e.options.ExpectTotal = total
	if again, _, err := e.read(t); err != nil || !slices.Equal(again.Events, batch.Events) {
		t.Fatalf("read %v, and then %v (%v)", batch.Events, again.Events, err)
	}
	e.options.ExpectTotal = total.Add(money("0.01"))
	if _, _, err := e.read(t); err == nil {
		t.Fatalf("a wrong total passes for %v", batch.Events)
	}
	return batch.Events
}

// Beside mustHold: the conventions that were found give the same events when stated.
func FuzzRead(f *testing.F) {
	f.Add("Title\ntype,date,fund,member,amount\ncontribution,3/15/2024,eq,0041,\"$1,234.50\"\nTotal,,,,1234.50\n")
	f.Add("sep=;\r\nType;Date;Fund;Amount (USD);Units;Memo\r\nIndex;03.04.2024;EQ;1.234,5;(2);M\xfcller\r\n")
	f.Add(`[{"type":"dividend","date":20240315,"fund":"eq","amount":"1.50-"}]`)
	f.Fuzz(func(t *testing.T, file string) {
		e := example{file: file}
		found := mustHold(t, e)
		if found == nil {
			return
		}
		_, reading, _ := e.read(t)
		e.options = intake.Options{Decimal: reading.Decimal, DateFormat: reading.DateFormat}
		if stated, _, err := e.read(t); err != nil || !slices.Equal(stated.Events, found) {
			t.Fatalf("read %v, but with %+v %v (%v)", found, e.options, stated.Events, err)
		}
	})
}

func FuzzMap(f *testing.F) {
	for _, name := range []string{"payroll", "custodian"} {
		var texts [2]string
		for i, extension := range []string{".toml", ".csv"} {
			data, err := os.ReadFile("../../examples/maps/" + name + extension)
			if err != nil {
				f.Fatal(err)
			}
			for line := range strings.Lines(string(data)) {
				line, _, _ = strings.Cut(line, "#")
				texts[i] += strings.TrimSpace(line) + "\n"
			}
		}
		f.Add(texts[0], texts[1])
	}
	f.Add("fixed={k={from=1,to=1},amount={from=2,to=5,decimals=2},n={from=6,to=6}}\nconstants={type='dividend',date=2024-01-31}\ntotal={column='k',equals=['T'],count='n'}", "D0150\nT01501\n")
	f.Add("header=['type','amount']\ntitle_lines=1\nblank=['-']\ntitle={date='On'}\nflip=[{column='type',starts_with=['d']}]", "On 2024-01-31\ndividend,(5)\nindex,-\n")
	f.Fuzz(func(t *testing.T, layout, file string) { mustHold(t, example{layout: layout, file: file}) })
}
