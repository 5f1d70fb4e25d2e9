package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const watchedPlan = `name = "Watched"
[approval]
late = true
reversals = true
adjustments = true
over = "2500"
[funds.savings]
method = "accumulation"
start = 2024-01-01
[funds.pension]
method = "fixed"
start = 2024-01-01
hurdle = "5%"
`

// An office is a served ledger, in which a clerk posts and a manager approves.
type office struct {
	desk
	server string
	tokens map[string]string
}

func newOffice(t *testing.T) office {
	t.Helper()
	o := office{desk: newDesk(t), tokens: map[string]string{}}
	host := newDesk(t)
	host.run("init", o.file(watchedPlan, "plan.toml"))
	for user, role := range map[string]string{"clerk": "poster", "manager": "approver"} {
		o.tokens[user] = strings.TrimSpace(host.run("user", "add", user, "--role", role))
	}
	o.server = host.serve(anyPorts...).HTTP
	return o
}

func (o office) file(content, name string) string {
	o.t.Helper()
	path := filepath.Join(o.t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		o.t.Fatal(err)
	}
	return path
}

func (o office) as(user, line string, more ...string) string {
	o.t.Helper()
	args := append(strings.Fields(line), more...)
	return o.run(append(args, "--server", o.server, "--token", o.tokens[user])...)
}

// approved has the clerk run a command that must wait and change nothing, and the manager approve it.
func (o office) approved(line string, more ...string) {
	o.t.Helper()
	figures := func() string { return o.as("clerk", "holdings") + o.as("clerk", "owed") }
	before := figures()
	if said := o.as("clerk", line, more...); strings.Contains(said, "Posted") || strings.Contains(said, "posted before") {
		o.t.Errorf("%s is waiting, but says:\n%s", line, said)
	}
	var waiting []struct{ Request json.Number }
	if err := json.Unmarshal([]byte(o.as("manager", "approvals --format json")), &waiting); err != nil || len(waiting) != 1 {
		o.t.Fatalf("%s: the requests are %v, and the error is %v", line, waiting, err)
	}
	if after := figures(); after != before {
		o.t.Errorf("%s changed the figures before its approval:\n%s", line, after)
	}
	o.as("manager", "approve", waiting[0].Request.String())
}

// shows demands a report's rows, without the heading.
func (o office) shows(line, want string) {
	o.t.Helper()
	if _, got, _ := strings.Cut(o.as("clerk", line+" --format csv"), "\n"); got != want {
		o.t.Errorf("%s shows\n%swant\n%s", line, got, want)
	}
}

func TestPensionsAreCorrectedThroughTheServiceUnderApproval(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	o.approved("post --enrol", o.file("type,date,fund,member,amount,units,form,ref\n"+
		"opening,2024-01-01,pension,,500000,,,\nopening,2024-01-01,pension,P,,2000,life,p\n", "open.csv"))
	o.as("clerk", "pay --date 2024-01-01")
	o.as("clerk", "post", o.file("type,date,fund,amount\nmarket_change,2024-01-31,pension,0\nstrike,2024-01-31,,\n", "january.csv"))

	// A hold moves no money, so it needs no second person.
	o.as("clerk", "hold P --date 2024-02-01")
	o.shows("pay --date 2024-02-01", "")
	o.shows("owed --as-of 2024-02-01", "P,pension,pension,2000.00\n")
	o.as("clerk", "release P --date 2024-02-01")
	o.as("clerk", "pay --date 2024-02-01")
	o.shows("owed", "")

	// Two payments of 2,000.00 should have been 500.00 each.
	o.approved("correct p units=500 --reason mistyped")
	o.shows("owed --member P", "P,pension,overpaid,-3000.00\n")
	o.as("clerk", "write-off --member P --fund pension --amount 100 --date 2024-02-02 --reason small --dry-run")
	o.approved("write-off --member P --fund pension --amount 2600 --date 2024-02-02 --reason hardship")
	o.shows("owed", "P,pension,overpaid,-400.00\n")
	o.as("clerk", "verify")
}

func TestAPayrollIsRepostedThroughTheServiceUnderApproval(t *testing.T) {
	t.Parallel()
	o := newOffice(t)
	payroll := func(amount string) string {
		return o.file("type,date,fund,member,amount,ref\ncontribution,2024-01-15,savings,A,"+amount+",jan-A\n", "payroll.csv")
	}
	o.as("clerk", "post --enrol", payroll("900"))
	o.as("clerk", "strike --date 2024-01-31 --fund savings")
	o.approved("reverse jan-A --no-cash --reason mistyped")
	o.shows("holdings", "")
	o.approved("post --repost --late mistyped", payroll("90"))
	o.as("clerk", "post --repost --late mistyped", payroll("90"))
	o.shows("approvals", "")

	// The 90.00 buys at 1 and earns 10%, but its value is first typed as 108.00.
	o.as("clerk", "strike --date 2024-02-15 --fund savings")
	o.as("clerk", "post", o.file("type,date,fund,amount,ref\nmarket_value,2024-02-29,savings,108,value\nstrike,2024-02-29,savings,,\n", "february.csv"))
	o.approved("correct value amount=99 --reason misread")
	o.approved("restate --post")
	o.shows("holdings", "savings,A,90.000000,1.100000,99.00\n")
	o.as("clerk", "verify")
}
