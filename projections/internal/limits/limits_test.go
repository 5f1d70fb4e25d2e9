package limits

import (
	"encoding/csv"
	"fmt"
	"os"
	"strconv"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func published(t *testing.T, name string) [][]string {
	t.Helper()
	file, err := os.Open("../../../../shared/data/plans/us-rules/" + name)
	if err != nil {
		t.Skipf("the published figures are not here: %v", err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

var usPlan = &events.Plan{Currency: "USD"}

func TestBuiltInFiguresAreThePublishedOnes(t *testing.T) {
	for _, row := range published(t, "limits.csv") {
		year, _ := strconv.Atoi(row[0])
		l, err := ForYear(usPlan, year)
		if got := fmt.Sprint(l.Deferrals, l.CatchUp, l.CatchUp60To63, l.Additions); err != nil || "["+got+"]" != fmt.Sprint(row[1:5]) {
			t.Errorf("%d has %s, %v; want %v", year, got, err, row[1:5])
		}
	}
	rules, _ := DistributionsOf(usPlan, 2026)
	for _, row := range published(t, "uniform-lifetime.csv") {
		age, _ := strconv.Atoi(row[0])
		if want, _ := events.ParseDecimal(row[1]); rules.Divisor(age).Cmp(want) != 0 {
			t.Errorf("age %d has %v; want %v", age, rules.Divisor(age), want)
		}
	}
}

func TestStartYearFollowsTheDateOfBirth(t *testing.T) {
	rules, _ := DistributionsOf(usPlan, 2026)
	for born, want := range map[string]int{
		"1948-06-30": 2018, "1948-07-01": 2019, "1949-06-30": 2019, "1949-07-01": 2021,
		"1950-12-31": 2022, "1951-01-01": 2024, "1959-12-31": 2032, "1960-01-01": 2035,
	} {
		if birth, _ := events.ParseDate(born); rules.StartYear(birth) != want {
			t.Errorf("born on %s starts in %d; want %d", born, rules.StartYear(birth), want)
		}
	}
}

func TestAnotherCurrencyNeedsItsOwnFigures(t *testing.T) {
	plan := &events.Plan{Currency: "EUR"}
	_, limitsErr := ForYear(plan, 2026)
	_, distributionsErr := DistributionsOf(plan, 2026)
	if limitsErr == nil || distributionsErr == nil {
		t.Errorf("a plan in euros gets the figures of the United States: %v, %v", limitsErr, distributionsErr)
	}
}
