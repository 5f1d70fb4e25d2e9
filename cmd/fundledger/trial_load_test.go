package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const takeoverPlan = `name = "Takeover"
[basis]
table = "sult"
[funds.pension]
method = "hurdle"
start = 2024-01-01
initial_value = "10"
hurdle = "5%"
[funds.savings]
method = "accumulation"
start = 2024-01-01
initial_value = "2"
`

// faultyLines returns the places of the faults in a command's messages, such as "people.csv:3".
func faultyLines(stderr string) (places []string) {
	for _, found := range regexp.MustCompile(`(?m)^(\S+\.csv:\d+): `).FindAllStringSubmatch(stderr, -1) {
		places = append(places, filepath.Base(found[1]))
	}
	return places
}

func TestATrialLoadFindsTheFaultsOfEveryStageAndFile(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run("init", d.file("plan.toml", takeoverPlan))
	people := d.file("people.csv", `type,date,member,birth_date
member,2024-01-01,A,1959-01-01
member,2024-01-01,B,1959-01-01
member,2024-01-01,C,2959-01-01
member,2024-01-01,D,
member,2024-01-01,E,2025-01-01
`)
	openings := d.file("openings.csv", `type,date,fund,member,amount,units,form
opening,2024-01-01,pension,,400000.00,,
opening,2024-01-01,pension,A,,100,life
opening,2024-01-01,pension,B,,50,life
opening,2024-01-01,pension,C,,10,life
opening,2024-01-01,pension,D,,10,life
opening,2024-01-01,pension,E,,10,life
opening,2024-01-01,pention,A,,1,
opening,2024-01-01,savings,,700.00,,
opening,2024-01-01,savings,A,,350,
opening,2024-01-01,savings,B,,1x,
opening,2024-01-01,savings,Z,,1,
valuation,2024-01-01,pension,,,,
`)
	stdout, stderr, status := d.try("post", "--dry-run", people, openings)
	// C and E are faulty only where they are enrolled. That D has no age shows only once the rest is sound.
	want := []string{"people.csv:4", "people.csv:6", "openings.csv:6", "openings.csv:8", "openings.csv:11", "openings.csv:12"}
	if got := faultyLines(stderr); status != exitRefused || !slices.Equal(got, want) {
		t.Errorf("exit status %d, and faults at %q; want them at %q\n%s", status, got, want, stderr)
	}
	// At 65, 1,500 a month is worth 18,000 × (13.5497900377 − 11/24) = 235,646, and a day of interest.
	for _, total := range []string{
		"without their faulty rows", "members 3", "pension members 2 150.000000", "pension pensions life 2 150.000000 1500.00 2356",
		"pension assets 400000.00", "pension liability 2356", "savings balances 1 700.00",
	} {
		if !strings.Contains(strings.Join(strings.Fields(stdout), " "), total) {
			t.Errorf("the totals lack %q:\n%s", total, stdout)
		}
	}
	if logged := d.columns("type", "log"); !slices.Equal(logged, []string{"terms"}) {
		t.Errorf("after the trial, the log has %q", logged)
	}
}

func TestATrialLoadListsAllFaultsWhenAsked(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run("init", d.file("plan.toml", takeoverPlan))
	const each = 70
	rows := "type,date,fund,member,units,form\n"
	for i := range each { // one that cannot be read, one that is misplaced, and one that cannot be valued
		rows += fmt.Sprintf("opening,2024-01-01,savings,M%d,?,\nopening,2023-01-01,savings,M%[1]d,1,\nopening,2024-01-01,pension,M%[1]d,1,life\n", i)
	}
	file := d.file("openings.csv", rows)
	_, stderr, _ := d.try("post", "--dry-run", "--enrol", file)
	if len(faultyLines(stderr)) != 50 || !strings.Contains(stderr, "and 160 more faults") || !strings.Contains(stderr, "--all-faults lists") {
		t.Errorf("want 50 faults, and the number of the rest:\n%s", stderr)
	}
	_, stderr, _ = d.try("post", "--dry-run", "--enrol", "--all-faults", file)
	if got := len(slices.Compact(faultyLines(stderr))); got != 3*each {
		t.Errorf("%d lines have faults, want %d:\n%s", got, 3*each, stderr)
	}
}

func TestATrialLoadWarnsOfWhatIsAllowedButUnlikely(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run("init", d.file("plan.toml", takeoverPlan))
	rows := `type,date,fund,member,birth_date,amount,form,source
member,2024-01-01,,A,1950-01-01,,,
opening,2024-01-01,pension,A,,1000,life,
opening,2024-01-01,savings,A,,10,,employee
opening,2024-01-01,savings,A,,10,,employer
`
	_, stderr, status := d.try("post", "--dry-run", d.file("openings.csv", rows+"opening,2024-01-01,pension,A,,1000,life,\n"))
	for _, want := range []string{"line 6: member A also has an opening of fund pension on line 3", "fund pension would have pensions and no liability"} {
		if status != exitDone || !strings.Contains(stderr, want) {
			t.Errorf("exit status %d, and no warning that %s:\n%s", status, want, stderr)
		}
	}
	if _, stderr, _ := d.try("post", "--dry-run", d.file("openings.csv", rows+"valuation,2024-01-01,pension,,,,,\n")); stderr != "" {
		t.Errorf("a sound load says:\n%s", stderr)
	}
}
