package main

import (
	"os"
	"strings"
)

const sourceTerms = `
[sources.employee]

[sources.roth]

[sources.employer]
vesting = { 2 = "20%", 3 = "40%", 4 = "60%", 5 = "80%", 6 = "100%" }
`

// sources holds a million contributions over three sources against the same with none.
func (b *bench) sources() {
	plain := b.payroll(0, 100)
	names := [...]string{"employee", "roth", "employer"}
	var text strings.Builder
	count := 0
	for row := range strings.Lines(string(checked(os.ReadFile(plain)))) {
		text.WriteString(strings.TrimSuffix(row, "\n") + ",")
		switch {
		case row == header:
			text.WriteString("source")
		case strings.HasPrefix(row, "contribution"):
			text.WriteString(names[count%len(names)]) // 10,000 members is no multiple of three, so each has them all
			count++
		}
		text.WriteString("\n")
	}
	post := func(name, terms, payroll string) func() run {
		return func() run {
			b.remove(name)
			b.ours(name, "init", b.write(name+".toml", terms))
			return b.ours(name, "post", "--enrol", payroll)
		}
	}
	replay := func(name string) func() run { return func() run { return b.ours(name, "replay") } }
	defer b.remove("by-source")
	defer b.remove("no-source")
	times := b.inTurn(post("by-source", plan+sourceTerms, b.write("by-source.csv", text.String())), post("no-source", plan, plain), replay("by-source"), replay("no-source"))
	for i, job := range [...]string{"post", "replay"} {
		with, without := times[2*i].Seconds(), times[2*i+1].Seconds()
		line(job, "%.3f s to %.3f s: %.2f times the cost with no sources", with, without, with/without)
	}
}
