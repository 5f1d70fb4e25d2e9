package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/fundledger/fundledger/events"
)

// saveText writes a file beside the desk's data folder.
func (d desk) saveText(name, content string) string {
	d.t.Helper()
	path := filepath.Join(filepath.Dir(d.data), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		d.t.Fatal(err)
	}
	return path
}

// pricesPosted lists the events of a type as "date fund amount", without trailing zeros.
func (d desk) pricesPosted(kind string) (prices []string) {
	d.t.Helper()
	var logged []events.Event
	if err := json.Unmarshal([]byte(d.run("log", "--type", kind, "--format", "json")), &logged); err != nil {
		d.t.Fatal(err)
	}
	for _, e := range logged {
		prices = append(prices, fmt.Sprint(e.Date, " ", e.Fund, " ", e.Amount.Show(0)))
	}
	slices.Sort(prices)
	return prices
}

func priceLine(date, fund, amount string) string {
	if strings.Contains(amount, ".") {
		amount = strings.TrimSuffix(strings.TrimRight(amount, "0"), ".")
	}
	return date + " " + fund + " " + amount
}

func TestCustodianReportsPostTheirTotals(t *testing.T) {
	d := newDesk(t)
	plan := "name = 'Positions'\ncurrency = 'EUR'\n"
	for _, fund := range []string{"tkf100", "tuk75", "tuk00", "tuv100"} {
		plan += "funds." + fund + " = {method = 'accumulation', start = 2026-01-01}\n"
	}
	d.run("init", d.saveText("plan.toml", plan))
	layout := d.saveText("map.toml", `sum = true
		title.date = "As of:"
		columns = {fund = "Client name", amount = "Market Value"}
		constants.type = "market_value"
		skip = [{column = "Account", equals = ["Register"]}]
		total = {column = "Account", equals = ["Total"], allow = "0.05", post = true}`)
	var want []string
	for _, date := range []string{"2026-02-12", "2026-02-13", "2026-03-04"} {
		path := shared(t, "data/custodian/"+date+"_positions.csv")
		d.run("post", path, "--map", layout)
		for _, total := range regexp.MustCompile(`(?m)^(\w+);Total;+(\d+),(\d+);`).FindAllStringSubmatch(readFile(t, path), -1) {
			want = append(want, priceLine(date, strings.ToLower(total[1]), total[2]+"."+total[3]))
		}
	}
	slices.Sort(want)
	if got := d.pricesPosted("market_value"); len(want) != 6 || !slices.Equal(got, want) {
		t.Errorf("posted %q, want the six totals %q", got, want)
	}
}

// indexDesk has a fund for each column, and a map that reads the columns as levels.
func indexDesk(t *testing.T, columns map[string]string) (d desk, mapPath string) {
	d = newDesk(t)
	plan := "name = 'Prices'\n"
	layout := "skip_zero = true\nconstants.type = 'index'\n"
	for fund, column := range columns {
		plan += "funds." + fund + " = {method = 'hurdle', start = 2003-01-01, hurdle = '4%', return = 'index', initial_index = '10'}\n"
		layout += fmt.Sprintf("[[amounts]]\ncolumn = %q\nfund = %q\n", column, fund)
	}
	d.run("init", d.saveText("plan.toml", plan))
	return d, d.saveText("map.toml", layout)
}

func TestSharePricesPostAsIndexLevels(t *testing.T) {
	path := shared(t, "data/prices/tsp-export-2022.csv")
	lines := strings.Split(strings.TrimSpace(readFile(t, path)), "\n")
	funds := strings.Split(strings.ToLower(strings.ReplaceAll(lines[0], " ", "")), ",")
	columns := map[string]string{}
	for _, fund := range funds[1:] {
		columns[fund] = fund
	}
	d, layout := indexDesk(t, columns)
	d.run("post", path, "--map", layout)
	var want []string
	for _, line := range lines[1:] {
		cells := strings.Split(strings.ReplaceAll(line, " ", ""), ",")
		for i, level := range cells[1:] {
			if strings.Trim(level, "0.") != "" { // a fund that has not begun shows nothing, or zero
				want = append(want, priceLine(cells[0], funds[i+1], level))
			}
		}
	}
	slices.Sort(want)
	if got := d.pricesPosted("index"); len(want) < 5*len(lines) || !slices.Equal(got, want) {
		t.Errorf("posted %d levels, which are not the file's %d", len(got), len(want))
	}
}

func TestConflictingSharePricesAreRefusedByLine(t *testing.T) {
	const column = 13
	path := shared(t, "data/prices/tsp-with-errors.csv")
	d, layout := indexDesk(t, map[string]string{"c": "C FUND"})
	_, stderr, status := d.try("post", path, "--map", layout)
	lines := strings.Split(strings.TrimSpace(readFile(t, path)), "\n")
	firsts := map[string]int{}
	conflicts := 0
	for i := 1; i < len(lines); i++ {
		cells := strings.Split(lines[i], ",")
		firsts[cells[0]] = cmp.Or(firsts[cells[0]], i)
		if other := strings.Split(lines[firsts[cells[0]]], ",")[column]; other != cells[column] {
			date, _ := time.Parse("1/2/2006", cells[0])
			want := fmt.Sprintf(":%d: the index of fund c on %s is %s here, but %s on line %d;", i+1, date.Format(time.DateOnly), cells[column], other, firsts[cells[0]]+1)
			conflicts++
			if !strings.Contains(stderr, want) {
				t.Errorf("no fault says %q", want)
			}
		}
	}
	if status != exitRefused || conflicts == 0 || strings.Count(stderr, "keep the right one") != conflicts || d.pricesPosted("index") != nil {
		t.Errorf("exit status %d for %d conflicts:\n%s", status, conflicts, stderr)
	}
}

func TestAPlanSavedByNotepad(t *testing.T) {
	plain := strings.Replace(readFile(t, "../../examples/plan.toml"), "Example", "Müller", 1)
	windows := strings.ReplaceAll(plain, "\n", "\r\n")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	if err != nil {
		t.Fatal(err)
	}
	terms := func(text string) string {
		d := newDesk(t)
		d.run("init", d.saveText("plan.toml", text))
		var logged []struct{ Plan json.RawMessage }
		if err := json.Unmarshal([]byte(d.run("log", "--format", "json")), &logged); err != nil {
			t.Fatal(err)
		}
		return string(logged[0].Plan)
	}
	want := terms(plain)
	for name, text := range map[string]string{"UTF-8 with a mark": "\ufeff" + windows, "UTF-16": wide, "ANSI": strings.ReplaceAll(windows, "ü", "\xfc")} {
		if got := terms(text); got != want || !strings.Contains(got, "Müller") {
			t.Errorf("%s gives %s, want %s", name, got, want)
		}
	}
}

func TestAHugeCheckpointIsNotReadWhole(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "huge")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, 64<<20)); err != nil {
		t.Fatal(err)
	}
	if _, err := readCheckpoint(path); err == nil || !strings.Contains(err.Error(), "is larger than 1 MiB") {
		t.Errorf("got %v, want a refusal for its size", err)
	}
}
