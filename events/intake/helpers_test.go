package intake_test

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
)

var plan = events.Plan{Currency: "USD", MoneyPlaces: 2, Funds: []events.Fund{{ID: "bond", UnitPlaces: 6}, {ID: "eq", UnitPlaces: 6}}}

// An example is a file, and what must come of it. The file is called "f".
type example struct {
	name, file string
	layout     string // a map
	options    intake.Options
	plan       *events.Plan // if not the usual one

	// A line for each event, fault and warning. An event is its given fields; a
	// fault starts with "!" and a warning with "?", and these match by prefix.
	want string
}

func (e *example) read(t *testing.T) (batch events.Batch, reading intake.Reading, err error) {
	t.Helper()
	options := e.options
	if e.layout != "" {
		options.Map, err = intake.ParseMap("map", []byte(e.layout))
		if err != nil {
			return batch, reading, err
		}
	}
	file, err := intake.Load("f", bytes.NewReader([]byte(e.file)))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	batch, reading, err = file.Read(t.Context(), *cmp.Or(e.plan, &plan), options)
	if err != nil {
		return batch, reading, err
	}
	return batch, reading, batch.Unread.Err()
}

func (e *example) outcome(t *testing.T) (lines []string) {
	t.Helper()
	batch, reading, err := e.read(t)
	if err != nil {
		for fault := range strings.SplitSeq(err.Error(), "\n") {
			lines = append(lines, "! "+fault)
		}
		return lines
	}
	for _, event := range batch.Events {
		var fields []string
		for _, field := range events.Fields() {
			fields = append(fields, event.Get(field))
		}
		lines = append(lines, strings.Join(slices.DeleteFunc(fields, func(text string) bool { return text == "" }), " "))
	}
	for _, warning := range reading.Warnings {
		lines = append(lines, "? "+warning)
	}
	return lines
}

func check(t *testing.T, examples []example) {
	t.Helper()
	for i, e := range examples {
		t.Run(cmp.Or(e.name, fmt.Sprint(i)), func(t *testing.T) {
			var want []string
			for line := range strings.Lines(strings.TrimSpace(e.want)) {
				want = append(want, strings.TrimSpace(line))
			}
			got := e.outcome(t)
			if !slices.EqualFunc(got, want, func(got, want string) bool {
				return got == want || strings.ContainsAny(want[:1], "!?") && strings.HasPrefix(got, want)
			}) {
				t.Errorf("%.300q gives\n%s\nwant\n%s", e.file, strings.Join(got, "\n"), strings.Join(want, "\n"))
			}
		})
	}
}

// eachRow calls visit with the cells of each line of a table, split at bars.
func eachRow(table string, visit func(cells []string)) {
	for line := range strings.Lines(strings.TrimSpace(table)) {
		cells := strings.Split(line, "|")
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		visit(cells)
	}
}

func money(text string) events.Money {
	amount, err := events.ParseMoney(text)
	if err != nil {
		panic(err)
	}
	return amount
}
