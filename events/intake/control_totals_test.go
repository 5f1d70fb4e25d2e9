package intake_test

import (
	"testing"

	"github.com/fundledger/fundledger/events/intake"
)

func TestTotalsRows(t *testing.T) {
	const head, one, two = "type,date,fund,amount,memo\n", "dividend,2024-03-15,eq,1.00,\n", "dividend,2024-03-15,bond,2.00,\n"
	const both = "dividend 2024-03-15 eq 1.00\ndividend 2024-03-15 bond 2.00\n"
	check(t, []example{
		{name: "agrees", file: head + one + two + "Total,,,3.00,\n", want: both},
		{name: "disagrees", file: head + one + two + "TOTAL:,,,3.01,\n", want: `! f:4: the total of "amount" is 3.01, but its rows add up to 3.00, a difference of 0.01`},
		{name: "labelled in the memo", file: head + one + two + ",,,3.00,Grand total\n", want: both},
		{name: "labelled in the fund", file: head + one + two + "dividend,2024-03-15,Total,3.00,\n", want: both},
		{name: "unlabelled", file: head + one + two + ",,,3.00,\n", want: both},
		{name: "unlabelled and wrong", file: head + one + two + ",,,4.00,\n", want: "! f:4: the total"},
		{name: "at the top", file: head + "Total,,,3.00,\n" + one + two, want: both},
		{name: "subtotals", file: head + one + "Subtotal,,,1.00,\n" + two + "Subtotal,,,2.00,\nTotal,,,3.00,\n", want: both},
		{name: "a label that ends in total", layout: dividends, file: "member,amount\na,1\nStores Total,1\nb,2\nReport totals:,3\n", want: "dividend a 1\ndividend b 2"},
		{name: "by fund", file: head + one + two + "Total,,EQ,1.00,\nTotal,,bond,2.00,\n", want: both},
		{name: "another fund's", file: head + one + two + "Total,,eq,2.00,\n", want: "! f:4: the total"},
		{name: "of units", file: "type,date,units\nopening,2024-03-15,1.5\nTotal,,1.6\n", want: `! f:3: the total of "units"`},
		{name: "without a figure", file: head + one + two + "Total,,,,\n", want: both + "? line 4 is a totals row with no figure"},
		{name: "a memo is only a memo", file: head + "dividend,2024-03-15,eq,1.00,Total\n", want: "dividend 2024-03-15 eq 1.00 Total"},
		{name: "a member called Sum", file: "type,date,member,amount\ncontribution,2024-03-15,Sum,1\n", want: "contribution 2024-03-15 Sum 1"},
		{name: "a bad row is one fault", file: head + "dividend,2024-03-15,eq,x,\nTotal,,,3.00,\n", want: `! f:2: amount "x"`},
	})
}

func TestExpectations(t *testing.T) {
	check(t, []example{
		{name: "met", file: clean, options: intake.Options{ExpectTotal: money("19.5"), ExpectCount: new(2)}, want: cleanEvents},
		{name: "total", file: clean, options: intake.Options{ExpectTotal: money("19.51")}, want: "! f: its amounts add up to 19.50, but --expect-total is 19.51"},
		{name: "a total of nothing", file: clean, options: intake.Options{ExpectTotal: money("0")}, want: "! f: its amounts add up to 19.50"},
		{name: "count", file: clean, options: intake.Options{ExpectCount: new(3)}, want: "! f: gives 2 events, but --expect-count is 3"},
		{name: "only a header", file: "type,date\n", want: "! f: has no events"},
		{name: "only a header, expected", file: "type,date\n", options: intake.Options{ExpectCount: new(0)}},
	})
}

func TestPriceConflicts(t *testing.T) {
	const head = "type,date,fund,amount,ref,reverses\n"
	check(t, []example{
		{name: "market values", file: head + "market_value,2024-03-15,eq,5\nmarket_value,2024-03-15,eq,6\n", want: "! f:3: the market_value of fund eq on 2024-03-15 is 6 here, but 5 on line 2"},
		{name: "index levels", file: head + "index,2024-03-15,eq,5\nindex,15 Mar 2024,EQ,6\n", want: "! f:3: the index of fund eq on 2024-03-15 is 6 here, but 5 on line 2"},
		{name: "levels are never summed", file: head + "index,2024-03-15,eq,5\nindex,2024-03-15,eq,6\n", layout: "sum = true", want: "! f:3: the index of fund eq"},
		{name: "no conflict", file: head + "index,2024-03-15,eq,5\nindex,2024-03-15,eq,5.0\nindex,2024-03-15,bond,6\nindex,2024-03-16,eq,7\n", want: `
			index 2024-03-15 eq 5
			index 2024-03-15 eq 5.0
			index 2024-03-15 bond 6
			index 2024-03-16 eq 7`},
		{name: "one is reversed", file: head + "index,2024-03-15,eq,5,a\nreversal,,,,,a\nindex,2024-03-15,eq,6\n", want: "index 2024-03-15 eq 5 a\nreversal a\nindex 2024-03-15 eq 6"},
	})
}
