package main

import (
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fundledger/fundledger/events"
)

func rowsOf(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("no rows in %q: %v", text, err)
	}
	return rows[1:]
}

// programs gives, for each dialect, the command that lists each account's balance as CSV.
var programs = map[string]func(file string) []string{
	"ledger": func(file string) []string {
		return []string{"hledger", "-f", file, "balance", "--strict", "--no-total", "-O", "csv"}
	},
	"beancount": func(file string) []string {
		return []string{"bean-query", "-f", "csv", file, "SELECT account, sum(number) GROUP BY account"}
	},
}

// balancesBy has another program load the exported books.
func (d desk) balancesBy(dialect string) map[string]string {
	file := filepath.Join(d.t.TempDir(), "books.journal")
	command := programs[dialect](file)
	if _, err := exec.LookPath(command[0]); err != nil {
		d.t.Skipf("%s is not installed", command[0])
	}
	d.run("export", "--journal", dialect, "--output", file)
	var complaints strings.Builder
	program := exec.CommandContext(d.t.Context(), command[0], command[1:]...)
	program.Stderr = &complaints
	output, err := program.Output()
	if err != nil || complaints.Len() > 0 {
		d.t.Fatalf("%s: %v\n%.2000s", command[0], err, complaints.String())
	}
	balances := map[string]string{}
	for _, row := range rowsOf(d.t, string(output)) {
		balances[strings.ToLower(strings.TrimSpace(row[0]))] = append(strings.Fields(row[1]), "0")[0]
	}
	return balances
}

func TestOtherProgramsAgreeWithTheDemo(t *testing.T) {
	t.Parallel()
	demo := newDesk(t)
	demo.run("demo")
	want := map[string]string{}
	for _, row := range rowsOf(t, demo.run("liability", "--format", "csv")) {
		want["assets:"+row[1]] = row[3]
		if row[1] == "pension" {
			want["liabilities:pension"] = "-" + row[2]
		}
	}
	for _, row := range rowsOf(t, demo.run("holdings", "--format", "csv")) {
		want[strings.ToLower("equity:"+row[0]+":members:"+row[1])] = row[2]
	}
	for dialect := range programs {
		t.Run(dialect, func(t *testing.T) {
			got := desk{t, demo.data}.balancesBy(dialect)
			for account, text := range want {
				ours, _ := events.ParseDecimal(text)
				if theirs, err := events.ParseDecimal(got[account]); err != nil || theirs.Cmp(ours) != 0 {
					t.Errorf("%s is %q, want %s", account, got[account], text)
				}
			}
		})
	}
}

// Each program also checks the balances that the books assert.
func TestOddNamesStayApartInAJournal(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	folder := t.TempDir()
	for name, text := range map[string]string{
		"plan.toml": "name = 'P'\ncurrency = 'JPY'\n[funds.a_b]\nmethod = 'accumulation'\nstart = 2024-01-01\n[funds.a-b]\nmethod = 'accumulation'\nstart = 2024-01-01\nunit_places = 3\n",
		"events.csv": "type,date,fund,member,amount,source\n" + "contribution,2024-01-02,a_b,x:y,1000,\"a \"\"b\"\"; c\"\n" +
			"contribution,2024-01-02,a_b,x  y,2000,ö\ncontribution,2024-01-02,a-b,Müller; date:x,3,\nstrike,2024-01-02,,,,\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	d.run("init", filepath.Join(folder, "plan.toml"))
	d.run("post", "--enrol", filepath.Join(folder, "events.csv"))
	for dialect := range programs {
		t.Run(dialect, func(t *testing.T) {
			if got := (desk{t, d.data}).balancesBy(dialect); len(got) != 10 {
				t.Errorf("want two funds' assets and units, three members and three sources, got %v", got)
			}
		})
	}
}
