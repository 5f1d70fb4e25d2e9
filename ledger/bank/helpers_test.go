package bank_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger/bank"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func money(text string) events.Money { return must(events.ParseMoney(text)) }
func date(text string) events.Date   { return must(events.ParseDate(text)) }

// shared returns a path among the public data that may lie beside the checkout.
func shared(t *testing.T, path string) string {
	t.Helper()
	path = "../../../shared/data/payments/" + path
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		t.Skipf("%s is absent; it is other people's material, and not in the repository", path)
	}
	return path
}

func tryRead(text string) (*bank.Report, error) {
	return bank.Read("file", strings.NewReader(text), intake.Options{})
}

func read(t *testing.T, text string) *bank.Report {
	t.Helper()
	report, err := tryRead(text)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// outline has a line for each statement, entry, part and notice.
func outline(report *bank.Report) string {
	var lines strings.Builder
	for _, s := range report.Statements {
		fmt.Fprintf(&lines, "%s|%s|%s|%s\n", s.Account, s.Currency, s.Opening, s.Closing)
		for _, e := range s.Entries {
			fmt.Fprintf(&lines, "%s %s %v %s\n", e.Date, e.Amount, e.References, e.Text)
			for _, part := range e.Parts {
				fmt.Fprintf(&lines, "part %s %v\n", part.Amount, part.References)
			}
		}
	}
	for _, n := range report.Notices {
		fmt.Fprintf(&lines, "%s|%s|%s|%s|unpaid=%t\n", n.Reference, n.Code, n.Amount, n.Action, n.Unpaid)
	}
	return lines.String()
}

func warnings(report *bank.Report) string { return fmt.Sprint(report.Warnings) }

// wantLines compares two texts, but not the spaces around their lines.
func wantLines(t *testing.T, got, want string) {
	t.Helper()
	tidy := func(text string) string {
		var lines []string
		for line := range strings.Lines(strings.TrimSpace(text)) {
			lines = append(lines, strings.TrimSpace(line))
		}
		return strings.Join(lines, "\n")
	}
	if tidy(got) != tidy(want) {
		t.Errorf("got:\n%s\nwant:\n%s", tidy(got), tidy(want))
	}
}

func wantMention(t *testing.T, got any, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(got), want) {
		t.Errorf("got %v, want a mention of %q", got, want)
	}
}
