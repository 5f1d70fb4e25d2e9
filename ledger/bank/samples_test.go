package bank_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/bank"
)

func readSample(t *testing.T, path string) *bank.Report {
	t.Helper()
	return read(t, string(must(os.ReadFile(shared(t, path)))))
}

func TestPublicStatements(t *testing.T) {
	for _, c := range []struct {
		file                           string
		statements, entries, notAdding int
		first                          string
	}{
		{"camt053-v02-minimal.xml", 1, 1, 1, "NL26VAYB8060476890|EUR|18.15|-27.00"},
		{"camt053-v02-two-statements.xml", 2, 2, 0, "NL26VAYB8060476890|EUR|18.15|27.00"},
		{"camt053-v08.xml", 1, 1, 1, "NL26VAYB8060476890|JPY|18.15|-27"},
		{"camt053-v02-us.xml", 1, 15, 1, "DD01100056869|USD|-843686.20|-846665.15"},
		{"camt053-v02-batch.xml", 1, 3, 1, "NL18INGB00012345678|EUR|7329.80|23038.20"},
		{"bai2-canadian.txt", 2, 17, 0, "10200123456|CAD||"},
		{"bai2-four-groups.txt", 5, 4, 0, "0123456789|USD|43500.00|"},
		{"bai2-continuations.txt", 5, 17, 1, "107049924|USD||"},
		{"mt940-asn.sta", 31, 8, 0, "NL81ASNB9999999999|EUR|444.29|379.29"},
		{"mt940-german-sepa.sta", 26, 97, 0, "50880050/0194774600888|EUR|-1234718.36|-1237628.23"},
		{"mt940-citi.sta", 1, 5, 0, "123456789|USD|17376.67|16233.92"},
		{"mt940-abnamro.sta", 2, 10, 2, "517852257|EUR|3236.28|876.84"},
		{"mt940-ing.sta", 1, 7, 1, "0001234567|EUR|0.00|3.47"},
		{"mt940-postfinance.sta", 2, 4, 1, "123456789|CHF|0.00|229.20"},
		{"mt940-sns.sta", 2, 2, 0, "0123456789|EUR|1234.56|1209.56"},
	} {
		report := readSample(t, "statements/"+c.file)
		entries, notAdding := 0, 0
		for _, s := range report.Statements {
			entries += len(s.Entries)
			if s.Difference().Sign() != 0 {
				notAdding++
			}
		}
		first, _, _ := strings.Cut(outline(report), "\n")
		named := slices.ContainsFunc(report.Warnings, func(w events.Fault) bool { return w.Code == events.ControlFailed })
		wantLines(t,
			fmt.Sprintln(c.file, len(report.Statements), entries, notAdding, named, first),
			fmt.Sprintln(c.file, c.statements, c.entries, c.notAdding, c.notAdding > 0, c.first))
	}
}

func TestPublicReturnsAndStatuses(t *testing.T) {
	for file, want := range map[string]string{
		"nacha/ppd-credit.ach":              "",
		"nacha/change-c01.ach":              "121042880000001|C01|0.00|update|unpaid=false",
		"nacha/return-contested.ach":        "123456780000069|R72|15.60|review|unpaid=false",
		"nacha/return-no-file-records.ach":  "091400600000001|R01|123.54|review|unpaid=false",
		"nacha/return-ppd-unknown-code.ach": "092221172022300|R97|1061.61|review|unpaid=true",
		"nacha/return-dishonored.ach": `
			059999990000301|R68|250.00|review|unpaid=false
			059999990000301|R68|230.00|review|unpaid=false`,
		"nacha/return-web.ach": `
			091400600000001|R01|123.54|review|unpaid=false
			091400600000003|R03|45.65|new-details|unpaid=true`,
		"iso20022/pain002-v03-accepted.xml":      "",
		"iso20022/pain002-v10.xml":               "",
		"iso20022/pain002-v03-file-rejected.xml": "|DU01||review|unpaid=false",
		"iso20022/pain002-v03-transaction-rejected.xml": `
			ENDTOENDID-950-TEST2-2807-02|NARR||review|unpaid=true
			ENDTOENDID-950-TEST2-2807-01|NARR||review|unpaid=true`,
	} {
		report := readSample(t, file)
		wantLines(t, outline(report), want)
		if outgoing := file == "nacha/ppd-credit.ach"; outgoing != (len(report.Warnings) > 0) {
			t.Errorf("%s: warnings %s", file, warnings(report))
		}
	}
}
