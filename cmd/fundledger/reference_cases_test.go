package main

import (
	"path/filepath"
	"strings"
	"testing"
)

// The expected figures come from a separate implementation of the fund rules.
func TestCases(t *testing.T) {
	folders, err := filepath.Glob("testdata/cases/*")
	if err != nil || len(folders) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, folder := range folders {
		t.Run(filepath.Base(folder), func(t *testing.T) { checkCase(t, folder) })
	}
	for _, name := range []string{"real-tsp-daily", "real-market-century"} {
		t.Run(name, func(t *testing.T) { checkCase(t, shared(t, "cases/"+name)) })
	}
}

func checkCase(t *testing.T, folder string) {
	t.Parallel()
	d := newDesk(t)
	d.run("init", filepath.Join(folder, "plan.toml"))
	d.run("post", filepath.Join(folder, "events.csv"))
	for _, report := range []string{"values", "holdings"} {
		sameLines(t, report, d.run(report, "--format", "csv"), readFile(t, filepath.Join(folder, report+".csv")))
	}
	d.run("verify")
	d.comparesWithItself(filepath.Join(folder, "plan.toml"))
}

func sameLines(t *testing.T, what, got, want string) {
	t.Helper()
	gotLines := strings.Split(got, "\n")
	wantLines := strings.Split(strings.ReplaceAll(want, "\r\n", "\n"), "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("%s, line %d:\n got %s\nwant %s", what, i+1, gotLines[i], wantLines[i])
		}
	}
	if len(gotLines) != len(wantLines) {
		t.Fatalf("%s has %d lines, want %d", what, len(gotLines), len(wantLines))
	}
}
