package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/events/intake"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

// A datedPlan has a pensioner with 1000.00 a month since three months ago. Its dates
// follow the clock, since the commands have no other.
type datedPlan struct {
	desk
	start, today events.Date
}

func newDatedPlan(t *testing.T) datedPlan {
	t.Helper()
	year, month, day := time.Now().Date()
	p := datedPlan{desk: newDesk(t), start: events.NewDate(year, month-3, 1), today: events.NewDate(year, month, day)}
	p.run("init", p.file("plan.toml", fmt.Sprintf(`name = "Dated"
[basis]
table = "sult"
[funds.pension]
method = "fixed"
start = %v
hurdle = "5%%"
[funds.savings]
method = "accumulation"
start = %[1]v
[funds.later]
method = "accumulation"
start = %v
`, p.start, p.today+500)))
	p.run("post", p.rows(fmt.Sprintf("member,%v,,P,,,,%d-01-10", p.start, year-70),
		fmt.Sprintf("opening,%v,pension,,400000", p.start), fmt.Sprintf("opening,%v,pension,P,,1000,life", p.start)))
	return p
}

func (p datedPlan) file(name, text string) string {
	p.t.Helper()
	path := filepath.Join(p.t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		p.t.Fatal(err)
	}
	return path
}

// rows returns a file of events. A row may leave off its last columns.
func (p datedPlan) rows(rows ...string) string {
	const header = "type,date,fund,member,amount,units,form,birth_date,ref,due,cash_date,reverses"
	lines := []string{header}
	for _, row := range rows {
		lines = append(lines, row+strings.Repeat(",", strings.Count(header, ",")-strings.Count(row, ",")))
	}
	return p.file("events.csv", strings.Join(lines, "\n"))
}

// postOn posts by the clock of another day, which stores what a release with no limit did.
func (p datedPlan) postOn(day events.Date, path string) {
	p.t.Helper()
	check := func(err error) {
		if err != nil {
			p.t.Fatal(err)
		}
	}
	l, err := ledger.Open(p.t.Context(), p.data, ledger.Options{User: "test", Now: day.Time})
	check(err)
	file, err := intake.Open(path)
	check(err)
	defer file.Close()
	books, err := l.Read(p.t.Context(), replay.View{})
	check(err)
	batch, _, err := file.Read(p.t.Context(), books.Plan(), intake.Options{})
	check(err)
	_, err = l.Post(p.t.Context(), batch)
	check(err)
	check(l.Close())
}

// shows checks that a report has a text, and returns the report.
func (p datedPlan) shows(want string, args ...string) string {
	p.t.Helper()
	got := p.run(append(args, "--format", "csv")...)
	if !strings.Contains(got, want) {
		p.t.Errorf("%q lacks %q:\n%s", args, want, got)
	}
	return got
}

func TestADateFarAheadIsRefused(t *testing.T) {
	t.Parallel()
	p := newDatedPlan(t)
	far := p.today + 368 // a day to spare, in case midnight passes
	for _, c := range []struct{ field, row string }{
		{"date", fmt.Sprintf("contribution,%v,pension,,1000", far)},
		{"date", fmt.Sprintf("market_value,%v,savings,,1000", far)},
		{"date", fmt.Sprintf("retire,%v,pension,P", far)},
		{"date", fmt.Sprintf("member,%v,,Q", far+500)},
		{"date", fmt.Sprintf("dividend,%v,later,,1", far+500)},
		{"due", fmt.Sprintf("benefit_payment,%v,pension,P,1000,,,,,%v", p.today, far)},
		{"cash_date", fmt.Sprintf("contribution,%v,pension,,1000,,,,,,%v", p.today, far)},
	} {
		_, said, status := p.try("post", p.rows(c.row))
		if status != 1 || !strings.Contains(said, "events.csv:2: "+c.field+" ") || !strings.Contains(said, "too far ahead") {
			t.Errorf("%s: exit status %d\n%s", c.row, status, said)
		}
	}
	p.run("post", p.rows(fmt.Sprintf("contribution,%v,pension,,1000", p.today+366), fmt.Sprintf("dividend,%v,later,,1", p.today+866)))
}

func TestCurrentFiguresStopAtToday(t *testing.T) {
	t.Parallel()
	p := newDatedPlan(t)
	far := p.today + 36*365
	p.postOn(far, p.rows(fmt.Sprintf("contribution,%v,pension,,1000,,,,typo", far), fmt.Sprintf("accrual,%v,pension,P,500", far)))
	for _, report := range [][]string{
		{"liability", "--fund", "pension"}, {"holdings"}, {"pensions"}, {"measure"}, {"report", "changes", "--fund", "pension"},
		{"statement", "--member", "P"},
	} {
		until := "--as-of"
		if report[0] == "report" || report[0] == "statement" {
			until = "--to"
		}
		if got, want := p.shows("", report...), p.shows("", append(report, until, p.today.String())...); got != want {
			t.Errorf("%q is\n%s\nbut at today it is\n%s", report, got, want)
		}
	}
	p.shows(",4000.00,", "pensions") // four pay days have come
	p.shows(",pension,4000.00\n", "owed")
	payment := p.rows(fmt.Sprintf("benefit_payment,%v,pension,P,1000", p.today))
	if got := p.run("post", "--dry-run", payment, "--format", "json"); !strings.Contains(got, `"3000.00"`) {
		t.Errorf("a dry run does not show what is owed today:\n%s", got)
	}
	p.run("reconcile", p.file("custodian.csv", "fund,assets\npension,400000\n"))

	l, err := ledger.Open(t.Context(), p.data, ledger.Options{User: "test", Now: far.Time})
	if err != nil {
		t.Fatal(err)
	}
	books, err := l.Read(t.Context(), replay.View{})
	if err != nil || l.Close() != nil {
		t.Fatal(err)
	}
	digest, _ := books.Digest()
	if current, _ := books.Current(p.today).Digest(); current != digest || !strings.Contains(p.run("replay"), digest.String()) {
		t.Error("the digest depends on the clock")
	}

	p.run("post", p.rows(fmt.Sprintf("reversal,%v,pension,,,,,,,,,typo", far)))
	p.run("verify")
}

func TestAPayRunAheadIsNeitherUnpaidNorMissing(t *testing.T) {
	t.Parallel()
	p := newDatedPlan(t)
	p.run("post", p.rows(fmt.Sprintf("contribution,%v,savings,P,50", p.today+5), fmt.Sprintf("dividend,%v,savings,,7", p.today+6)))
	day := p.today + 20
	payments := strings.Count(p.shows("", "pay", "--date", day.String()), ",benefit_payment,")
	p.shows(",0.00,,,\n", "pensions")
	if got := p.shows("", "owed"); strings.Contains(got, "P,pension,") {
		t.Errorf("the payments are still owed:\n%s", got)
	}
	p.shows(",400000.00,", "liability", "--fund", "pension")
	p.shows(p.today.String()+",savings,0.00,0.00,", "liability")
	if got := p.run("liability", "--fund", "savings", "--format", "json"); !strings.Contains(got, `"waiting_orders":1`) {
		t.Errorf("the order does not wait:\n%s", got)
	}
	statement := p.shows(p.today.String()+",closing,", "statement", "--member", "P")
	if payments < 4 || strings.Count(statement, day.String()+",benefits,-1000.00,") != payments {
		t.Errorf("the statement lacks some of %d payments:\n%s", payments, statement)
	}
	p.run("verify")
}

func TestALateEventShowsAfterTodaysStrike(t *testing.T) {
	t.Parallel()
	p := newDatedPlan(t)
	p.run("strike", "--date", p.today.String(), "--fund", "savings")
	p.run("post", "--late", "missed", p.rows(fmt.Sprintf("dividend,%v,savings,,7", p.start)))
	p.shows(",savings,7.00,7.00,", "liability")
}
