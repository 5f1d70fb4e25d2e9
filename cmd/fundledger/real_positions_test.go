package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
)

// A tulevaDay is what Tuleva published for one fund on one day.
type tulevaDay struct{ date, units, unitValue, fee string }

var tulevaFunds = []struct {
	id, rate string
	places   int
}{
	{"tkf100", `{ 2026-01-01 = "0.16%", 2026-02-27 = "0.152%" }`, 4},
	{"tuk00", `"0.163%"`, 5},
	{"tuk75", `"0.205%"`, 5},
	{"tuv100", `"0.179%"`, 4},
}

// The printed value counts only for a row that has no quantity.
const tulevaMap = `[columns]
amount = "market_value"
date = "nav_date"
security = "account_name"
price = "market_price"
[constants]
type = "position"
[[skip]]
column = "account_type"
equals = ["UNITS", "NAV"]
`

// priceTuleva posts a fund's calculations as they come, and strikes each day with the published number of units.
func priceTuleva(t *testing.T, fund string, places int, terms, rules string) (desk, []tulevaDay) {
	t.Helper()
	path := shared(t, "data/plans/tuleva/"+fund+".csv")
	rows, err := csv.NewReader(strings.NewReader(readFile(t, path))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	var days []tulevaDay
	var fee string
	var held events.Units
	strikes := "type,date,fund,member,units\n"
	for _, row := range rows[1:] {
		switch {
		case row[3] == "Management fee":
			fee = strings.TrimPrefix(row[8], "-")
		case row[2] == "UNITS":
			days = append(days, tulevaDay{date: row[0], units: row[5], unitValue: row[6], fee: fee})
			units, _ := events.ParseUnits(row[5])
			strikes += fmt.Sprintf("adjustment,%s,%s,all,%v\nstrike,%[1]s,%[2]s,,\n", row[0], fund, units.Sub(held))
			held = units
		}
	}
	d := newDesk(t)
	plan := fmt.Sprintf("name = 'Tuleva'\ncurrency = 'EUR'\n[funds.%s]\nmethod = 'accumulation'\nstart = %s\nvalue_places = %d\nprice_tolerance = '10%%'\n%s",
		fund, days[0].date, places, terms)
	d.run("init", d.file("plan.toml", plan))
	d.run("post", path, "--fund", fund, "--map", d.file("map.toml", tulevaMap+rules))
	d.run("post", "--enrol", d.file("strikes.csv", strikes))
	return d, days
}

func figureOf(t *testing.T, text string) float64 {
	t.Helper()
	figure, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return figure
}

// The printed prices of this day are 132.16 euros more than its printed net assets, and give 0.9886.
const misprintedDay = "tkf100 2026-02-12"

func TestTulevasUnitValuesComeFromItsQuantitiesAndPrices(t *testing.T) {
	t.Parallel()
	for _, fund := range tulevaFunds {
		d, days := priceTuleva(t, fund.id, fund.places, "", "")
		for i, got := range d.columns("unit_value", "values") {
			if same := figureOf(t, got) == figureOf(t, days[i].unitValue); same == (fund.id+" "+days[i].date == misprintedDay) {
				t.Errorf("%s on %s: got %s, and %s was published", fund.id, days[i].date, got, days[i].unitValue)
			}
		}
	}
}

// The files begin in the middle of a month, so that month's balances are counted on from the first that is published.
func TestTulevasFeeBalancesAreWithinAEuro(t *testing.T) {
	t.Parallel()
	const withoutFee = "[[skip]]\ncolumn = 'account_name'\nequals = ['Management fee']\n"
	compared, widest := 0, 0.0
	for _, fund := range tulevaFunds {
		d, days := priceTuleva(t, fund.id, fund.places, "fees.management.rate = "+fund.rate, withoutFee)
		balances, values := d.columns("balance", "fees"), d.columns("unit_value", "values")
		earlier := figureOf(t, days[0].fee) - figureOf(t, balances[0])
		for i, day := range days[1:] {
			if day.date[:7] != days[0].date[:7] {
				earlier = 0
			}
			gap := math.Abs(figureOf(t, balances[i+1]) + earlier - figureOf(t, day.fee))
			if gap > 1 {
				t.Errorf("%s on %s: the balance is %s after %.2f, and %s was published", fund.id, day.date, balances[i+1], earlier, day.fee)
			}
			if earlier == 0 && figureOf(t, values[i+1]) != figureOf(t, day.unitValue) {
				t.Errorf("%s on %s: with the ledger's own fee the unit value is %s, and %s was published", fund.id, day.date, values[i+1], day.unitValue)
			}
			compared++
			widest = max(widest, gap)
		}
	}
	t.Logf("%d balances are within %.2f", compared, widest)
}

const sebMap = `[title]
date = "As of:"
[columns]
fund = "Client name"
security = "ISIN"
price = "Market price"
amount = "Market Value"
[fallback]
security = "Name"
[translate.security]
EE0000003283 = ""
[constants]
type = "position"
[[only]]
column = "Client name"
equals = ["TKF100"]
[[skip]]
column = "Account"
equals = ["Register"]
[total]
column = "Account"
equals = ["Total"]
allow = "0.05"
post = true
`

func TestACustodiansReportsPostAsTheyCome(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run("init", d.file("plan.toml", "name = 'P'\ncurrency = 'EUR'\n[funds.tkf100]\nmethod = 'accumulation'\nstart = 2026-02-12\n"))
	d.run("post", "--enrol", d.file("units.csv", "type,date,fund,member,units\nopening,2026-02-12,tkf100,all,6284010.126\n"))
	days := []string{"2026-02-12", "2026-02-13", "2026-03-04"}
	for _, day := range days {
		d.run("post", shared(t, "data/custodian/"+day+"_positions.csv"), "--map", d.file("seb.toml", sebMap))
		d.run("strike", "--date", day)
	}
	totals := d.columns("amount", "log", "--type", "market_value")
	if len(totals) != len(days) || totals[0] != "6229648.60" || totals[2] != "6863540.61" {
		t.Fatalf("the custodian's totals were posted as %v", totals)
	}
	agree(t, 0.05, d.columns("assets", "values"), totals...)
	if checks := d.columns("check,result", "checks", "--date", days[0]); !slices.Contains(checks, "total_differs,passed") {
		t.Errorf("the checks are %v", checks)
	}
}
