package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// file writes one beside the desk's data folder.
func (d desk) file(name, content string) string {
	d.t.Helper()
	path := filepath.Join(filepath.Dir(d.data), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		d.t.Fatal(err)
	}
	return path
}

// columns returns some columns of a command's rows, joined by commas.
func (d desk) columns(names string, args ...string) (rows []string) {
	d.t.Helper()
	table, err := csv.NewReader(strings.NewReader(d.run(append(args, "--format", "csv")...))).ReadAll()
	if err != nil {
		d.t.Fatal(err)
	}
	for _, row := range table[1:] {
		var cells []string
		for name := range strings.SplitSeq(names, ",") {
			cells = append(cells, row[slices.Index(table[0], name)])
		}
		rows = append(rows, strings.Join(cells, ","))
	}
	return rows
}

// agree holds rows against those that are wanted, with numbers allowed to be a little out.
func agree(t *testing.T, within float64, rows []string, want ...string) {
	t.Helper()
	if !slices.EqualFunc(strings.Split(strings.Join(rows, ","), ","), strings.Split(strings.Join(want, ","), ","), func(got, want string) bool {
		x, xErr := strconv.ParseFloat(got, 64)
		y, yErr := strconv.ParseFloat(want, 64)
		return got == want || xErr == nil && yErr == nil && math.Abs(x-y) <= within+1e-9
	}) {
		t.Errorf("got %q\nwant %q, within %v", rows, want, within)
	}
}

func sharedTable(t *testing.T, name string) string {
	t.Helper()
	path, err := filepath.Abs(shared(t, "data/mortality/"+name+".xml"))
	if err != nil {
		t.Fatal(err)
	}
	return strconv.Quote(path)
}

func TestTheAcademysNote(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	table := "age,q\n"
	for age := 65; age < 89; age++ { // so 25 payments are certain, and no more are made
		table += fmt.Sprintln(strconv.Itoa(age) + ",0")
	}
	d.file("certain.csv", table+"89,1\n")
	plan := d.file("plan.toml", "name = 'Note'\n[basis]\ntable = 'certain.csv'\n[funds.pension]\nmethod = 'hurdle'\nstart = 2024-01-01\nhurdle = '5%'\npayments_per_year = 1")
	rates := []string{"--segment-rates", "3%,4%,4.5%", "--expected-return", "7%"}
	census := append([]string{"--census", d.file("census.csv", "member,birth_date,pension,form\nA,1959-01-01,1000,life\n"),
		"--plan", plan, "--as-of", "2023-12-31"}, rates...)
	agree(t, 0, d.columns("measure,liability", append([]string{"measure"}, census...)...)[:4],
		"hurdle,14798.64", "consistent_indexing,14798.64", "expected_return,19567.08", "no_indexing,16123.33")
	agree(t, 0, d.columns("method,lump_sum", append([]string{"lump-sum", "--member", "A"}, census...)...), "A,14798.64", "B,19567.08", "C,16123.33")
	payments := d.columns("to,no_indexing,expected_return", append([]string{"measure", "--payments"}, census...)...)
	agree(t, 0, []string{payments[1], payments[len(payments)-1]}, "2025-12-31,1000.00,1019.05", fmt.Sprintf("2048-12-31,1000.00,%.2f", 1000*math.Pow(1.07/1.05, 24)))
}

func TestMoran(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	fund := []string{
		"living-costs", "--as-of", "1952-12-31", "--census", d.file("census.csv", "member,birth_date,pension,form\nA,1883-01-01,100,life\n"),
		"--plan", d.file("plan.toml", "name = 'Moran'\n[basis]\ntable = "+sharedTable(t, "t806")+"\n[funds.annuity]\nmethod = 'pooled'\nstart = 1953-01-01\nhurdle = '4%'\ninitial_value = 10"),
	}
	expected := append(slices.Clone(fund), "--gain", "1%", "--returns", "7%,6%", "--living-costs=-3%,-1%")
	agree(t, 0.00005, d.columns("special_annuity", expected...)[:1], "7.9932")
	agree(t, 0.0005, d.columns("annuity", expected...)[:1], "8.721")
	agree(t, 0.005, d.columns("unit_value", expected...)[:1], "10.91")

	path := d.columns("unit_value", append(fund, "--risen", "15%", "--max-fall", "5%")...)
	agree(t, 0.005, path[:3], "10.93", "10.38", "9.86")
	agree(t, 0.0005, path[3:], "9.816")
}

func TestRosserFromTheTables(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	man := []string{
		"cost", "--as-of", "1957-12-31", "--census", d.file("census.csv", "member,birth_date,hired,pension,pay\nA,1923-01-01,1948-01-01,50,6000\n"),
		"--plan", d.file("plan.toml", "name = 'Rosser'\n[basis]\ntable = "+sharedTable(t, "t809")+"\nemployee_table = "+sharedTable(t, "t1926")+
			"\nretiree_from = 65\n[funds.pension]\nmethod = 'fixed'\nstart = 1958-01-01\nhurdle = '3%'\naccrual_rate = '1%'"),
	}
	with := func(args ...string) []string { return append(slices.Clone(man), args...) }
	const figures = "past_service_cost,normal_cost,maximum_deduction"
	term := d.file("term.csv", "age,premium\n25,9.48\n35,12.02\n")
	wholeLife := d.file("whole.csv", "age,premium,cash_value\n35,21.37,528.29\n")
	plain := d.columns(figures, man...)
	agree(t, 0.1, plain[:3], "1875.56,187.56,375.12", "3439.88,235.02,579.01", "3439.88,235.02,579.01")
	insured := d.columns(figures, with("--premiums", term)...)
	agree(t, 0.1, []string{insured[0], insured[1], insured[3]}, "1875.56,427.96,615.52", "2914.41,367.86,659.30", "5345.18,365.19,899.71")
	agree(t, 0.1, d.columns("past_service_cost,normal_cost", with("--premiums", term, "--method", "entry-age-normal", "--variant", "link")...), fmt.Sprint(3439.88+878.10, ",", 235.02+189.60))
	insured = d.columns(figures, with("--premiums", wholeLife)...)
	agree(t, 0.1, []string{insured[0], insured[1], insured[3]}, "1875.56,515.31,702.87", "2975.15,433.37,730.89", "5456.58,372.80,918.46")
	agree(t, 0.1, d.columns("normal_cost,safe_minimum", with("--premiums", wholeLife, "--variant", "ain")...), "297.52,386.77")

	for _, method := range []string{"unit-credit", "entry-age-normal"} { // equation (5) ends at the pension's value, less the cash value
		steps := d.columns("age,liability", with("--premiums", wholeLife, "--method", method, "--roll-forward")...)
		agree(t, 0.02, steps[30:], fmt.Sprint("65,", 200*132.5801-20*528.29))
	}
}

// The short cut must give what Rosser's equations (1) and (2) do, from each year's cash value.
func TestTermCosts(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	const a, b, c, v = 0.00022, 0.0000027, 1.124, 1 / 1.03
	lives := func(x, years float64) float64 {
		return math.Exp(-a*years - b/math.Log(c)*math.Pow(c, x)*(math.Pow(c, years)-1))
	}
	var want []string
	for n := 1.0; n <= 3; n++ {
		var insurance, annuity float64
		for k := 0.0; k < 70; k++ {
			insurance += math.Pow(v, k+1) * (lives(62+n, k) - lives(62+n, k+1))
			annuity += math.Pow(v, k) * lives(62+n, k)
		}
		cash := 20000 * (insurance - 0.028*annuity)
		want = append(want, fmt.Sprintf("20000,%.2f,%.2f", cash, (20000-cash)*(0.020+0.002*(n-1))))
	}
	agree(t, 0.01, d.columns("cover,cash_value,term_cost", "cost", "--term-costs", "--policy-rate", "3%", "--as-of", "2023-12-31", "--plan", "../../examples/lives/plan.toml",
		"--census", d.file("census.csv", "member,birth_date,pension,accrual\nA,1962-01-01,170,10\n"),
		"--premiums", d.file("rates.csv", "age,nonforfeiture_factor,term_rate\n62,28,20\n64,,24\n")), want...)
}
