package simulation

import (
	"flag"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

var flagsGiven = map[string]bool{}

func TestMain(m *testing.M) {
	flag.Parse()
	flag.Visit(func(f *flag.Flag) { flagsGiven[f.Name] = true })
	defaultFlag("rapid.seed", "1963")
	defaultFlag("rapid.nofailfile", "true")
	m.Run()
}

func defaultFlag(name, value string) {
	if !flagsGiven[name] {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
}

// check runs a property on the projections alone, and on a real ledger, where
// a case costs more. The count is a global flag, so no test here is parallel.
func check(t *testing.T, realCases int, property func(*rapid.T, opener)) {
	for _, run := range []struct {
		name  string
		cases int
		open  opener
	}{{"projections", 100, openPure}, {"ledger", realCases, openReal}} {
		t.Run(run.name, func(t *testing.T) {
			defaultFlag("rapid.checks", strconv.Itoa(run.cases))
			rapid.Check(t, func(t *rapid.T) { property(t, run.open) })
		})
	}
}

func must(t *rapid.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
