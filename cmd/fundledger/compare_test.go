package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// comparesWithItself demands that a ledger's own terms give its published values.
func (d desk) comparesWithItself(plan string) {
	d.t.Helper()
	const columns = "date,fund,unit_value,unfunded,assets,liability"
	sameLines(d.t, "compare", strings.Join(d.columns(columns, "compare", plan), "\n"), strings.Join(d.columns(columns, "values"), "\n"))
}

func example(name string) string { return filepath.Join("../../examples/compare", name+".toml") }

func figure(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestCompareOnACenturyOfReturns(t *testing.T) {
	t.Parallel()
	path := shared(t, "data/prices/shiller-monthly.csv")
	output := newDesk(t).run("compare", example("unit"), example("half-and-half"), "--returns", path, "--from", "1926", "--to", "2022", "--format", "csv")
	rows := strings.Split(strings.TrimSpace(output), "\n")
	if !strings.HasPrefix(rows[0], "plan,date,fund,unit_value,unfunded,pension,purchasing_power,worst_fall,") || len(rows) != 1+3*97*12 {
		t.Fatalf("%d rows, from %s", len(rows), rows[0])
	}

	// The same from the file alone: each month's price and dividend, over the hurdle.
	value := 1.0
	peak := 1.0
	worst := 0.0
	firstPrices := 0.0
	prices := 0.0
	var last []string
	for line := range strings.Lines(readFile(t, path)) {
		if cells := strings.Split(line, ","); cells[0] >= "1926" && cells[0] <= "2023-01-01" {
			prices = figure(t, cells[4])
			if last == nil {
				firstPrices = prices
			} else {
				value *= (figure(t, cells[1]) + figure(t, last[2])/12) / figure(t, last[1])
			}
			if last != nil && strings.HasSuffix(cells[0], "-01-01") {
				value /= 1.04
				peak = max(peak, value)
				worst = max(worst, 1-value/peak)
			}
			last = cells
		}
	}
	unit := strings.Split(rows[97*12], ",")
	half := strings.Split(rows[len(rows)-1], ",")
	agree(t, 0.0001, []string{unit[1], unit[3], unit[7]}, "2022-12-31", fmt.Sprint(value), fmt.Sprint(worst))
	agree(t, 0.02, []string{unit[6], half[5]}, fmt.Sprint(100*value*firstPrices/prices), fmt.Sprint(50*value+50))
}

// history has a year's figures on each 1 January from 2000.
func (d desk) history(years int, each func(year int) (price, prices float64)) string {
	text := "date,price,price_index,bond_rate\n"
	for year := range years + 1 {
		price, prices := each(year)
		text += fmt.Sprintf("%d-01-01,%.8f,%.8f,4%%\n", 2000+year, price, prices)
	}
	return d.file("history.csv", text)
}

// In a boom a career average runs ahead of pay, and Grubbs's plan only by its last five years.
func TestGrubbsKeepsTheFirstPensionNearFinalPay(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	for _, excess := range []float64{1, 1.05} {
		returns := d.history(12, func(year int) (float64, float64) { return math.Pow(1.04*excess, float64(year)), 1 })
		rows := d.columns("fund,first_pension", "compare", example("unit"), example("grubbs"), "--returns", returns, "--from", "2000")
		career := 0.01 * 29 * math.Pow(excess, 11)
		final := 0.0 // for the cohort that retired a year before the end
		for years := 1.0; years <= 11; years++ {
			career += 0.01 * math.Pow(excess, years)
			if years <= 5 {
				final += 0.08 * math.Pow(excess, years-1.0/12) // each part is bought at January's strike
			}
		}
		agree(t, 0.0005, []string{rows[11], rows[len(rows)-2]}, fmt.Sprint("pension,", career), fmt.Sprint("pension,", final))
	}
}

// While the unfunded liability is larger than the equities, all new money buys equities.
func TestSmithAndMcKelveysNewMoney(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	returns := d.history(45, func(year int) (float64, float64) { return math.Pow(1.04, float64(year)), 1 })
	rebalanced := d.file("rebalanced.toml", strings.Replace(readFile(t, example("smith-mckelvey")), `new_money = "smith-mckelvey"`, "", 1))
	rows := d.columns("equities", "compare", example("smith-mckelvey"), rebalanced, "--returns", returns)
	agree(t, 0, []string{rows[0], rows[45], rows[89]}, "1.0000", "0.5000", "0.5000")
	if late := figure(t, rows[44]); late > 0.8 || late < 0.5 || slices.Max(rows[10:45]) == "1.0000" {
		t.Errorf("bonds are not bought as the debt is paid: %v", rows[:45])
	}
}
