package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
)

const (
	members = 10_000
	plan    = `name = "Benchmark"
[funds.equity]
method = "accumulation"
start = 1985-01-01
initial_value = "10"
`
	header = "type,date,fund,member,amount,ref\n"
)

func payDay(n int) events.Date { return events.NewDate(1985, time.January, 4+14*n) }

func (b *bench) write(name, text string) string {
	check(os.WriteFile(b.path(name), []byte(text), 0o600))
	return b.path(name)
}

// payroll returns a file of the pay days from one up to another. Any day is the same in every file.
func (b *bench) payroll(from, to int) string {
	name := fmt.Sprintf("payroll-%d-%d.csv", from, to)
	if b.has(name) {
		return b.path(name)
	}
	var text strings.Builder
	text.WriteString(header)
	random := rand.New(rand.NewPCG(1, 2))
	cents := int64(0)
	for day := range to {
		date := payDay(day).String()
		cents += cents / 10_000 * (random.Int64N(381) - 180)
		if day >= from {
			fmt.Fprintf(&text, "market_value,%s,equity,,%d.%02d,\n", date, cents/100, cents%100)
		}
		for member := range members {
			amount := 5_000 + random.Int64N(95_000)
			ref := random.Uint64()
			cents += amount
			if day >= from {
				fmt.Fprintf(&text, "contribution,%s,equity,M%05d,%d.%02d,%016x\n", date, member, amount/100, amount%100, ref)
			}
		}
		if day >= from {
			fmt.Fprintf(&text, "strike,%s,equity,,,\n", date)
		}
	}
	return b.write(name, text.String())
}

// fill makes a ledger of so many pay days, a hundred to a file, and returns each post.
func (b *bench) fill(name string, days int) (posts []run) {
	b.remove(name)
	b.ours(name, "init", b.write("plan.toml", plan))
	for from := 0; from < days; from += 100 {
		posts = append(posts, b.ours(name, "post", "--enrol", b.payroll(from, min(from+100, days))))
	}
	return posts
}

// ledger returns the name of one with so many pay days.
func (b *bench) ledger(days int) string {
	name := fmt.Sprint("days-", days)
	if !b.has(name) {
		b.fill(name, days)
	}
	return name
}
