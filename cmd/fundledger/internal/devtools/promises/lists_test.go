package promises

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the lists in testdata/additions")

const (
	frozenFolder    = "testdata/fb3c03b"
	additionsFolder = "testdata/additions"
)

// A list is a set of promises, each one line of text.
type list map[string]bool

func (l list) add(format string, args ...any) { l[fmt.Sprintf(format, args...)] = true }

// without returns the lines that are in none of the other lists, sorted.
func (l list) without(others ...list) []string {
	rest := maps.Clone(l)
	for _, other := range others {
		for line := range other {
			delete(rest, line)
		}
	}
	return slices.Sorted(maps.Keys(rest))
}

func parseList(text string) list {
	parsed := list{}
	for line := range strings.Lines(text) {
		parsed[strings.TrimSuffix(line, "\n")] = true
	}
	return parsed
}

func readList(t *testing.T, folder, name string) list {
	t.Helper()
	return parseList(readFile(t, filepath.Join(folder, name)))
}

// noLongerRefused are frozen lines that record a refusal, where the request now succeeds.
var noLongerRefused = parseList("GET /v1/openapi.json: status 401 with no token\n")

// A difference is how the product departs from its two lists.
type difference struct {
	broken    []string // in the frozen list, and no longer true
	withdrawn []string // in the additions, and no longer true
	unlisted  []string // true, and in neither list
}

func compare(observed, frozen, additions list) difference {
	return difference{
		broken:    frozen.without(observed, noLongerRefused),
		withdrawn: additions.without(observed),
		unlisted:  observed.without(frozen, additions),
	}
}

// checkPromises fails the test unless the two lists of that name have exactly the
// observed lines between them.
func checkPromises(t *testing.T, name string, observed list) {
	t.Helper()
	frozen := readList(t, frozenFolder, name)
	if *update {
		var text strings.Builder
		for _, line := range observed.without(frozen) {
			text.WriteString(line + "\n")
		}
		must(t, os.WriteFile(filepath.Join(additionsFolder, name), []byte(text.String()), 0o644))
	}
	found := compare(observed, frozen, readList(t, additionsFolder, name))
	reportLines(t, found.broken, "Release fb3c03b promised these, and they are gone or changed. Restore them:")
	reportLines(t, found.withdrawn, "These additions are gone or changed. If no release has had them, run this test with -update:")
	reportLines(t, found.unlisted, "These are new. If they are to be promised for good, run this test with -update:")
}

func reportLines(t *testing.T, lines []string, heading string) {
	t.Helper()
	if len(lines) > 0 {
		t.Errorf("%s\n\t%s", heading, strings.Join(lines, "\n\t"))
	}
}

func TestCompareSortsEachDifference(t *testing.T) {
	frozen := parseList("a\nb\n")
	additions := parseList("c\n")
	for _, test := range []struct {
		name     string
		observed string
		want     difference
	}{
		{"no change", "a\nb\nc\n", difference{}},
		{"a frozen line is gone", "a\nc\n", difference{broken: []string{"b"}}},
		{"a frozen line has changed", "a\nB\nc\n", difference{broken: []string{"b"}, unlisted: []string{"B"}}},
		{"an addition is gone", "a\nb\n", difference{withdrawn: []string{"c"}}},
		{"a line is new", "a\nb\nc\nd\n", difference{unlisted: []string{"d"}}},
		{"nothing was observed", "", difference{broken: []string{"a", "b"}, withdrawn: []string{"c"}}},
	} {
		got := compare(parseList(test.observed), frozen, additions)
		if fmt.Sprint(got) != fmt.Sprint(test.want) {
			t.Errorf("%s: got %+v, want %+v", test.name, got, test.want)
		}
	}
}
