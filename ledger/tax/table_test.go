package tax_test

import (
	"bytes"
	"errors"
	"strconv"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/ledger/tax"
)

// madeUp is no real year's table.
const madeUp = `year,status,at_least,less_than,base_tax,percent,standard_amount
2031,single,0,10000,0,0,9000
2031,single,10000,20000,0,10,
2031,single,20000,,1000,20,
2031,married,0,20000,0,0,
2031,married,20000,,0,10,
2031,head,0,15000,0,0,
2031,head,15000,,0,10,
`

func TestAYearIsRefusedUntilItIsLoaded(t *testing.T) {
	for _, file := range []string{
		madeUp,
		strings.NewReplacer(",10,", ",10%,", ",20,", ",20%,", "20000", `"$20,000.00"`, "head", "Head of Household").Replace(madeUp),
		strings.NewReplacer(",10,", ";0,1;", ",20,", ";0,2;", ",", ";").Replace(madeUp),
	} {
		var tables tax.Tables
		_, err := tables.Year(2031)
		wantMention(t, err, "table for 2031, only for 2025, 2026; copy")
		if !errors.Is(err, tax.ErrNoTable) {
			t.Errorf("got %v", err)
		}
		if err := tables.Load("2031.csv", strings.NewReader(file)); err != nil {
			t.Fatal(err)
		}
		// 1,000 + 20% × (36,000 − 9,000 − 20,000) = 2,400
		if got := must(must(tables.Year(2031)).Withhold(money("3000"), 12, tax.Election{})); got.String() != "200.00" {
			t.Errorf("got %s from\n%s", got, file)
		}
		must(tables.Year(2026))
	}
}

func TestSlipsInATableAreNamed(t *testing.T) {
	for _, c := range [][3]string{
		{",,1000,", ",,1100,", `t.csv:4: base_tax "1100": the brackets below come to 1000.00`},
		{"2031,single,10000,20000,0,10,\n", "", `t.csv:2: less_than "10000": the next bracket starts at 20000`},
		{"2031,single,20000,,1000,20,\n", "", `t.csv:3: less_than "20000": no bracket starts there`},
		{"1000,20,", "1000,2,", "t.csv:4: percent \"2\": lower than"},
		{"0,10,\n2031,single", "0,0.1,\n2031,single", "write every row in the same way"},
		{"2031,head", "2032,head", "2031 has no rows for head"},
		{"married,0,20000", "married,20000,", "starts the same bracket"},
		{"1000,20,", "1000,20,8000", "give one amount"},
		{"2031,single,0", "31,single,0", "t.csv:2: year"},
		{"percent", "share", "no percent column"},
	} {
		var tables tax.Tables
		wantMention(t, tables.Load("t.csv", strings.NewReader(strings.ReplaceAll(madeUp, c[0], c[1]))), c[2])
		if _, err := tables.Year(2031); err == nil {
			t.Errorf("%s: the year was loaded", c[2])
		}
	}
}

// The shipped file has no base taxes, so this holds each bracket against the published one.
func TestTheShippedTablesGiveThePublishedBaseTaxes(t *testing.T) {
	for _, row := range sharedRows(t, "withholding-tables.csv") {
		standard := map[bool]string{true: "12900", false: "8600"}[row[1] == "married"]
		payment := money(row[2]).Add(money(standard))
		table := shipped(must(strconv.Atoi(row[0])))
		if got := must(table.Withhold(payment, 1, tax.Election{Status: tax.Status(row[1])})); got.String() != row[4] {
			t.Errorf("%v: got %s", row, got)
		}
	}
	if err := new(tax.Tables).Load("tables", bytes.NewReader(shared(t, "withholding-tables.csv"))); err != nil {
		t.Error(err)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(madeUp)
	f.Fuzz(func(t *testing.T, file string) {
		var tables tax.Tables
		if tables.Load("t.csv", strings.NewReader(file)) != nil {
			return
		}
		table, err := tables.Year(2031)
		if err != nil {
			return
		}
		for _, status := range []tax.Status{tax.Single, tax.Married, tax.Head} {
			got, err := table.Withhold(money("3000"), 12, tax.Election{Status: status})
			if err != nil || got.Sign() < 0 || got.Cmp(money("3001")) > 0 {
				t.Errorf("%s: got %s, %v", status, got, err)
			}
		}
	})
}
