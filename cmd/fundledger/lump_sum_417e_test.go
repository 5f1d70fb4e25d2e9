package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
)

// publishedRows returns each row of a file under data/plans, by its column names.
func publishedRows(t *testing.T, path string) (rows []map[string]string) {
	t.Helper()
	table, err := csv.NewReader(strings.NewReader(readFile(t, shared(t, "data/plans/"+path)))).ReadAll()
	if err != nil || len(table) < 2 {
		t.Fatalf("%s has %d lines: %v", path, len(table), err)
	}
	for _, cells := range table[1:] {
		row := map[string]string{}
		for i, name := range table[0] {
			row[name] = cells[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	n, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// A leaver has a deferred pension on 1 January 2016, which is their birthday.
type leaver struct{ age, firstPaymentAge, pension string }

func (l leaver) plan() string {
	return "name = 'Lump sums'\n[basis]\ntable = 'sult'\n[funds.pension]\nmethod = 'fixed'\nstart = 2016-01-01\nhurdle = '5%'\n" +
		"initial_value = '1'\nretirement_age = " + l.firstPaymentAge + "\n"
}

func (l leaver) born(d desk) string { return fmt.Sprint(2016-number(d.t, l.age), "-01-01") }

// inCensus returns the arguments that quote the leaver's lump sum without a ledger.
func (l leaver) inCensus(d desk, flags ...string) []string {
	census := d.file("census.csv", "member,birth_date,pension,form\nA,"+l.born(d)+","+l.pension+",deferred\n")
	return append([]string{"lump-sum", "--method", "417e", "--member", "A", "--date", "2016-01-01", "--census", census, "--plan", d.file("plan.toml", l.plan())}, flags...)
}

// inLedger opens a ledger with the leaver, and returns the arguments that quote their lump sum.
func (l leaver) inLedger(d desk, terms string, flags ...string) []string {
	d.run("init", d.file("plan.toml", l.plan()+terms))
	d.run("post", d.file("opening.csv", "type,date,fund,member,birth_date,amount,units\nmember,2016-01-01,,A,"+l.born(d)+",,\n"+
		"opening,2016-01-01,pension,,,500000,\nopening,2016-01-01,pension,A,,,"+l.pension+"\n"))
	return append([]string{"lump-sum", "--method", "417e", "--member", "A", "--date", "2016-01-01"}, flags...)
}

func applicable(t *testing.T, row map[string]string) []string {
	t.Helper()
	folder := "data/mortality/"
	if row["table"] == "t844" {
		folder = "data/plans/lump-sums/"
	}
	flags := []string{
		"--table", shared(t, folder+row["table"]+".xml"),
		"--segment-rates", row["segment_1_pct"] + "%," + row["segment_2_pct"] + "%," + row["segment_3_pct"] + "%",
	}
	if row["deaths_before_first_payment"] == "no" {
		flags = append(flags, "--no-deaths-before-start")
	}
	return flags
}

func TestTheRegulationsLumpSums(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for _, row := range publishedRows(t, "lump-sums/factors.csv") {
		flags := applicable(t, row)
		if row["table"] == "t844" { // the example of 1995 does not round its factor
			flags = append(flags, "--factor-places", "10")
		}
		quote := leaver{row["age"], row["first_payment_age"], row["monthly_pension"]}.inCensus(d, flags...)
		got := strings.Split(d.columns("lump_sum,factor", quote...)[0], ",")
		agree(t, 0, got[:1], row["published_lump_sum"])
		if row["published_factor"] != "" {
			agree(t, 0, got[1:], row["published_factor"])
		}
	}
	for _, row := range publishedRows(t, "lump-sums/factors-2024.csv") { // its table is not to hand
		quote := leaver{row["age"], row["first_payment_age"], row["monthly_pension"]}.inCensus(d, "--factor", row["published_factor"])
		agree(t, 0, d.columns("lump_sum", quote...), row["published_lump_sum"])
	}
}

func TestTheRegulationsPartialLumpSums(t *testing.T) {
	t.Parallel()
	assumed := map[string]map[string]string{}
	for _, row := range publishedRows(t, "lump-sums/factors.csv") {
		assumed[row["example"]] = row
	}
	for _, row := range publishedRows(t, "lump-sums/partial.csv") {
		d := newDesk(t)
		example := assumed[row["example"]]
		flags := applicable(t, example)
		if row["full_lump_sum"] != "" { // it is the value of the early pension
			flags = append(flags, "--early-factor", row["early_factor"])
		}
		factors := fmt.Sprintf("retirement = { early = { %s = %s }, forms = { certain-10 = %s } }\n", example["age"], row["early_factor"], row["form_factor"])
		quote := leaver{example["age"], "65", row["accrued_monthly"]}.inLedger(d, factors, flags...)
		if row["full_lump_sum"] != "" {
			agree(t, 0, d.columns("lump_sum", quote...), row["full_lump_sum"])
		}
		if row["share_taken"] != "" {
			agree(t, 0, d.columns("lump_sum", append(quote, "--post", "--share", row["share_taken"])...), row["published_lump_sum"])
		} else {
			agree(t, 0, d.columns("settled", append(quote, "--post", "--amount", row["amount_taken"])...), row["published_settled_monthly"])
		}
		agree(t, 0, d.columns("pension", "pensions"), row["published_remaining_monthly"])
		agree(t, 0, d.columns("pension", "quote", "--member", "A", "--date", "2016-01-01", "--form", "certain-10"), row["published_paid_monthly"])
	}
}

// The factor is worked out again here, year by year, from the formula of the Standard Ultimate Life Table.
func TestSection417eAgainstTheYearlySum(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	lives := func(x, years float64) float64 {
		const a, b, c = 0.00022, 0.0000027, 1.124
		return math.Exp(-a*years - b/math.Log(c)*math.Pow(c, x)*(math.Pow(c, years)-1))
	}
	factor := func(age, deferral float64) (sum float64) {
		for k := deferral; k < 130-age; k++ {
			v := 1 / 1.055
			if k < 5 {
				v = 1 / 1.02
			} else if k < 20 {
				v = 1 / 1.04
			}
			sum += 13.0/24*lives(age, k)*math.Pow(v, k) + 11.0/24*lives(age, k+1)*math.Pow(v, k+1)
		}
		return sum
	}
	rounded := func(factor float64) float64 { return math.Round(1000*factor) / 1000 }
	rates := []string{"--table", "sult", "--segment-rates", "2%,4%,5.5%"}
	for _, age := range []float64{40, 62} {
		quote := leaver{fmt.Sprint(age), "65", "800"}.inCensus(d, rates...)
		check := func(columns, want string, flags ...string) {
			t.Helper()
			agree(t, 0, d.columns(columns, append(quote[:len(quote):len(quote)], flags...)...), want)
		}
		withDeaths := factor(age, 65-age)
		withoutDeaths := withDeaths / lives(age, 65-age)
		check("factor", fmt.Sprintf("%.7f", withDeaths), "--factor-places", "7")
		check("lump_sum", fmt.Sprintf("%.0f", 9600*rounded(withoutDeaths)), "--no-deaths-before-start")
		check("lump_sum", fmt.Sprintf("%.0f", 12*(300*rounded(withoutDeaths)+500*rounded(withDeaths))), "--employee-pension", "300")
		check("early_pension,lump_sum", fmt.Sprintf("760,%.0f", 12*760*rounded(factor(age, 0))), "--early-factor", "0.95")
		check("lump_sum", fmt.Sprintf("%.0f", 9600*rounded(withDeaths)), "--early-factor", "0.1") // the deferred pension is worth more
	}
}
