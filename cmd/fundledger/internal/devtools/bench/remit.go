package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
)

const (
	payees    = 100_000
	remitPlan = `name = "Benchmark"
[basis]
table = "sult"
[funds.pension]
method = "hurdle"
start = 2025-01-01
initial_value = "10"
hurdle = "5%"
retirement_age = 65
`
	payer = `[payer]
name = "Benchmark"
routing = "011000015"
company_id = "1234567890"
withholding = "us-federal"
`
)

// remit holds pay and remit against the release's pay alone. Each round is a further month, which
// both ledgers pay and then strike, so the last shows what history costs.
func (b *bench) remit() {
	release := func(args ...string) run {
		command := b.command("release", args...)
		return finish(exec.CommandContext(b.ctx, cmp.Or(b.release, b.binary), command.Args[1:]...))
	}
	ours := func(args ...string) run { return b.ours("remit", args...) }
	openings, details := b.payeeFiles()
	b.remove("release")
	b.remove("remit")
	release("init", b.write("release.toml", remitPlan))
	release("post", openings)
	ours("init", b.write("remit.toml", remitPlan+payer))
	ours("post", openings)
	imported := ours("payee", "import", details)
	line("importing 100,000 payees", "%.2f s, in %d MB", imported.took.Seconds(), imported.peakMB)
	for month := range b.rounds {
		day := events.NewDate(2025, time.Month(month+1), 1).String()
		b.remove("remit.ach")
		alone := release("pay", "--date", day, "--format", "csv")
		pay := ours("pay", "--date", day, "--format", "csv")
		remit := ours("remit", "--date", day, "--format", "csv", "--file", b.path("remit.ach"))
		if strings.Count(remit.stdout, "\n") != payees+1 {
			check(fmt.Errorf("remit did not pay everyone: %.500s", remit.stderr))
		}
		line(fmt.Sprint("month ", month+1), "pay %.2f s and remit %.2f s, to %.2f s: %.2f times, or %.2f in processor time, in %d MB",
			pay.took.Seconds(), remit.took.Seconds(), alone.took.Seconds(), (pay.took+remit.took).Seconds()/alone.took.Seconds(),
			(pay.busy+remit.busy).Seconds()/alone.busy.Seconds(), max(pay.peakMB, remit.peakMB))
		strike := b.write("strike.csv", fmt.Sprintf("type,date,fund,amount\nmarket_change,%s,pension,0\nstrike,%[1]s,pension,\n", day))
		release("post", strike)
		ours("post", strike)
	}
}

func (b *bench) payeeFiles() (openings, details string) {
	var posted, known strings.Builder
	posted.WriteString("type,date,fund,member,amount,units,birth_date,form\nopening,2025-01-01,pension,,30000000000,,,\n")
	known.WriteString("member,name,street,town,postcode,region,tax_id,routing,account,filing_status,tax_rate,standing_deductions\n")
	random := rand.New(rand.NewPCG(5, 6))
	for n := range payees {
		fmt.Fprintf(&posted, "member,2025-01-01,,P%06d,,,%v,\nopening,2025-01-01,pension,P%06[1]d,,%[3]d,,life\n",
			n, events.NewDate(1930, 1, 1+random.IntN(10_000)), 20+random.IntN(400))
		fmt.Fprintf(&known, "P%06d,Payee Number %[1]d,%[1]d Main Street,Springfield,62701,IL,900%06[1]d,021000021,77%09[1]d,%s,3%%,health=85.50\n",
			n, []string{"single", "married", "head"}[n%3])
	}
	return b.write("payees-openings.csv", posted.String()), b.write("payees.csv", known.String())
}
