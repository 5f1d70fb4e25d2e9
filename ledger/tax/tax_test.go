package tax_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/tax"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func money(text string) events.Money { return must(events.ParseMoney(text)) }
func date(text string) events.Date   { return must(events.ParseDate(text)) }
func shipped(year int) *tax.Table    { return must(new(tax.Tables).Year(year)) }

// shared returns a file of the public data that may lie beside the checkout.
func shared(t *testing.T, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("../../../shared/data/payments/tax/" + name)
	if errors.Is(err, fs.ErrNotExist) {
		t.Skipf("%s is absent; it is other people's material, and not in the repository", name)
	}
	return must(data, err)
}

func sharedRows(t *testing.T, name string) [][]string {
	t.Helper()
	return must(csv.NewReader(bytes.NewReader(shared(t, name))).ReadAll())[1:]
}

func wantMention(t *testing.T, err error, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(err), want) {
		t.Errorf("got %v, want a mention of %q", err, want)
	}
}

func TestTheIRSsAnswers(t *testing.T) {
	rows := append(sharedRows(t, "withholding-answers.csv"), sharedRows(t, "withholding-answers-wages.csv")...)
	for _, row := range rows {
		election := tax.Election{Status: tax.Status(row[2]), OtherIncome: money(row[5]), Deductions: money(row[6])}
		got := must(shipped(must(strconv.Atoi(row[1]))).Withhold(money(row[4]), must(strconv.Atoi(row[3])), election))
		var off events.Money
		if row[0] == "P7" { // its own inputs give 3,695.84 / 12 = 307.9867, and the IRS's sheet has 307.98
			off = money("0.01")
		}
		if got.Sub(money(row[7])).Cmp(off) != 0 {
			t.Errorf("%s: got %s, and the IRS has %s", row[0], got, row[7])
		}
	}
	if len(rows) != 31 {
		t.Errorf("there are %d answers", len(rows))
	}
}

func TestEachStepOfTheForm(t *testing.T) {
	for _, c := range []struct {
		year     int
		payment  string
		election tax.Election
		want     string
	}{
		// 1,240 + 12% × (60,000 − 8,600 − 19,900) = 5,020
		{2026, "5000", tax.Election{}, "418.33"},
		// 1,192.50 + 12% × (51,400 − 18,325) = 5,161.50, and 430.125 rounds up
		{2025, "5000", tax.Election{}, "430.13"},
		{2026, "5000", tax.Election{Credits: money("2000"), Extra: money("25")}, "276.67"},
		{2026, "5000", tax.Election{Credits: money("9000"), Extra: money("25")}, "25.00"},
		// T(75,400) − T(51,400) = 9,650 − 5,020
		{2026, "2000", tax.Election{JobIncome: money("60000")}, "385.83"},
		// A is −2,600, and still counts: T(57,400) − T(51,400) = 720
		{2026, "500", tax.Election{JobIncome: money("60000")}, "60.00"},
		{2026, "500", tax.Election{JobIncome: money("60000"), Deductions: money("7000")}, "0.00"},
		// 2,480 + 12% × (60,000 − 12,900 − 44,100) = 2,840
		{2026, "5000", tax.Election{Status: tax.Married, Allowances: new(3)}, "236.67"},
		// 5,800 + 22% × (60,000 − 57,900) = 6,262
		{2026, "5000", tax.Election{Allowances: new(0), Extra: money("1")}, "522.83"},
		{2026, "5000", tax.Election{NoWithholding: true, Extra: money("1")}, "0.00"},
		{2026, "0", tax.Election{}, "0.00"},
	} {
		if got := must(shipped(c.year).Withhold(money(c.payment), 12, c.election)); got.String() != c.want {
			t.Errorf("%s with %+v: got %s, want %s", c.payment, c.election, got, c.want)
		}
	}
}

func TestWhatNoFormCouldSay(t *testing.T) {
	for want, election := range map[string]tax.Election{
		"filing_status: not a":  {Status: "widowed"},
		"credits: give dollars": {Credits: money("-1")},
		"deductions: only a":    {Allowances: new(1), Deductions: money("1")},
		"single or married":     {Allowances: new(1), Status: tax.Head},
		"from 0% to 100%":       {LumpSumRate: must(events.ParseRate("25"))},
	} {
		_, err := shipped(2026).Withhold(money("1"), 12, election)
		wantMention(t, err, want)
	}
	_, err := shipped(2026).Withhold(money("1"), 0, tax.Election{})
	wantMention(t, err, "times a year")
	_, err = shipped(2026).Withhold(money("99999999999999999999"), 366, tax.Election{})
	wantMention(t, err, "too large")
}

func TestStatusesByOtherNames(t *testing.T) {
	for text, want := range map[string]tax.Status{
		"Married filing separately": tax.Single, "MFJ": tax.Married, "Head-of-household": tax.Head, "widowed": "",
	} {
		if got, _ := tax.ParseStatus(text); got != want {
			t.Errorf("%s: got %q", text, got)
		}
	}
}

func TestLumpSums(t *testing.T) {
	for _, c := range []struct {
		kind       tax.LumpSum
		rate, want string
	}{
		{tax.Nonperiodic, "", "1000.01"},
		{tax.Nonperiodic, "0%", "0.00"},
		{tax.Nonperiodic, "100%", "10000.05"},
		{tax.EligibleRollover, "", "2000.01"},
		{tax.EligibleRollover, "5%", "2000.01"},
		{tax.EligibleRollover, "30%", "3000.02"},
		{tax.DirectRollover, "30%", "0.00"},
	} {
		election := tax.Election{NoWithholding: true} // which is only for a pension
		if c.rate != "" {
			election.LumpSumRate = must(events.ParseRate(c.rate))
		}
		if got := must(c.kind.Withhold(money("10000.05"), election)); got.String() != c.want {
			t.Errorf("%s at %q: got %s, want %s", c.kind, c.rate, got, c.want)
		}
	}
}

func TestTheCostIsRecoveredOnceAndNoMore(t *testing.T) {
	// The example of Publication 575: 31,000 over 310 payments.
	annuity := tax.Annuity{Start: date("2026-01-01"), Cost: money("31000"), Periods: 12, Born: date("1960-06-01"), SurvivorBorn: date("1961-01-01")}
	var recovered events.Money
	for month := 1; month <= 320; month++ {
		part := must(annuity.TaxFree(money("1200"), recovered))
		recovered = recovered.Add(part)
		if want := map[bool]string{true: "100.00", false: "0.00"}[month <= 310]; part.String() != want {
			t.Fatalf("month %d: got %s, want %s", month, part, want)
		}
	}
	for _, c := range []struct {
		periods                  int
		payment, recovered, want string
	}{{12, "1200", "30960", "40.00"}, {12, "70", "0", "70.00"}, {4, "3600", "0", "300.00"}} {
		annuity.Periods = c.periods
		if got := must(annuity.TaxFree(money(c.payment), money(c.recovered))); got.String() != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
	annuity.Born = date("1951-01-01")
	annuity.GuaranteedYears = 5
	if _, err := annuity.TaxFree(money("1200"), events.Money{}); !errors.Is(err, tax.ErrGeneralRule) {
		t.Errorf("at 75 with a guarantee: %v", err)
	}
}

func TestBothEndsOfEachRowOfExpectedPayments(t *testing.T) {
	for _, row := range sharedRows(t, "simplified-method-tables.csv") {
		for _, ageText := range row[2:4] {
			age, err := strconv.Atoi(ageText)
			if err != nil {
				continue // the row has no such end
			}
			annuity := tax.Annuity{Start: date("1996-11-18"), Cost: money(row[4] + "00"), Periods: 12}
			if from, later := strings.CutPrefix(row[1], "from "); later {
				annuity.Start = date(from)
			}
			bornAt := func(age int) events.Date { return events.NewDate(annuity.Start.Time().AddDate(-age, 0, 0).Date()) }
			annuity.Born = bornAt(age)
			if row[0] == "combined ages" {
				annuity.Born, annuity.SurvivorBorn = bornAt(age-50), bornAt(51)+1
			}
			if got := must(annuity.TaxFree(money("1000"), events.Money{})); got.String() != "100.00" {
				t.Errorf("%v at %d: got %s", row, age, got)
			}
		}
	}
}

func TestTheTaxFreeShareOfALumpSum(t *testing.T) {
	for _, c := range [][4]string{{"50000", "10000", "100000", "5000.00"}, {"100", "1", "300", "0.33"}, {"900", "1000", "900", "900.00"}, {"900", "0", "900", "0.00"}} {
		if got := must(tax.ProRata(money(c[0]), money(c[1]), money(c[2]))); got.String() != c[3] {
			t.Errorf("%v: got %s", c, got)
		}
	}
}

func TestCodes(t *testing.T) {
	born, young, old := date("1966-08-31"), date("2026-02-27"), date("2026-02-28")
	for _, c := range []struct {
		of   tax.Distribution
		want tax.Code
	}{
		{tax.Distribution{Paid: old}, "7"},
		{tax.Distribution{Paid: young}, "1"},
		{tax.Distribution{Paid: young, Left: date("2020-12-31")}, "1"},
		{tax.Distribution{Paid: young, Left: date("2021-01-01")}, "2"},
		{tax.Distribution{Paid: young, Left: old}, "1"},
		{tax.Distribution{Paid: young, ForLife: true}, "2"},
		{tax.Distribution{Paid: young, CourtOrder: true}, "2"},
		{tax.Distribution{Paid: young, Disability: true}, "3"},
		{tax.Distribution{Paid: old, AfterDeath: true}, "4"},
		{tax.Distribution{Paid: young, DirectRollover: true, ToRothIRA: true}, "G"},
		{tax.Distribution{Paid: young, DirectRollover: true, AfterDeath: true}, "4G"},
		{tax.Distribution{Paid: old, Roth: true}, "7B"},
		{tax.Distribution{Paid: old, Roth: true, DirectRollover: true}, "BG"},
		{tax.Distribution{Paid: old, Roth: true, DirectRollover: true, ToRothIRA: true}, "H"},
	} {
		c.of.Born = born
		if got := c.of.Code(); got != c.want {
			t.Errorf("%+v: got %s, want %s", c.of, got, c.want)
		}
	}
	roth := tax.Distribution{Paid: old, Born: born, Roth: true}
	early := tax.Distribution{Paid: young, Born: born, Roth: true}
	if !roth.IsQualifiedRoth(2021) || roth.IsQualifiedRoth(2022) || early.IsQualifiedRoth(2010) {
		t.Error("a Roth payment qualifies after five years, and from 59½")
	}
}
