package main

import (
	"cmp"
	"encoding/csv"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/fundledger/fundledger/events"
)

// TestCorrections runs small histories in which a fact is late or wrong, or two rules
// meet. Each script opens with the working of its figures.
func TestCorrections(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/corrections",
		RequireExplicitExec: true,
		Cmds:                map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "total": total},
	})
}

// TestReleasedLedgers opens ledgers in which release fb3c03b got a correction wrong. Each must
// replay to the digest that the release printed, and then be put right.
func TestReleasedLedgers(t *testing.T) {
	const folder = "testdata/released"
	bundles, err := filepath.Abs(folder)
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 folder,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("BUNDLES", bundles)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"total": total},
	})
}

// total adds up a column of the last command's CSV, in the rows that match any pattern:
//
//	total amount 1000.00 ,M1,
//
// The sum must be exact, unless it is written with a margin, as in 0±17.
func total(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 || len(args) > 3 {
		ts.Fatalf("usage: total COLUMN SUM[±MARGIN] [PATTERN]")
	}
	number := func(text string) events.Decimal {
		parsed, err := events.ParseDecimal(cmp.Or(text, "0"))
		ts.Check(err)
		return parsed
	}
	rows, err := csv.NewReader(strings.NewReader(ts.ReadFile("stdout"))).ReadAll()
	ts.Check(err)
	if len(rows) == 0 || !slices.Contains(rows[0], args[0]) {
		ts.Fatalf("the output has no column %s", args[0])
	}
	column := slices.Index(rows[0], args[0])
	pattern, err := regexp.Compile(strings.Join(args[2:], ""))
	ts.Check(err)
	sum := number("0")
	for _, row := range rows[1:] {
		if pattern.MatchString(strings.Join(row, ",")) {
			sum = sum.Add(number(row[column]))
		}
	}
	want, margin, _ := strings.Cut(args[1], "±")
	if sum.Sub(number(want)).Abs().Cmp(number(margin)) > 0 {
		ts.Fatalf("%s adds up to %v, want %s", args[0], sum, args[1])
	}
}
