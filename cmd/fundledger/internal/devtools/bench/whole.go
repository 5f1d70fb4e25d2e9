package main

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
)

const (
	savers          = 7_000 // the other members are pensioners
	wholeMonths     = 36
	exchangesPerDay = 7
	plainEvents     = 100*(members+2) + members + 1

	wholePlan = `name = "Benchmark"
[basis]
table = "sult"
[funds.bonds]
method = "accumulation"
start = 2022-01-01
initial_value = "10"
[funds.cash]
method = "accumulation"
start = 2022-01-01
initial_value = "10"
[funds.equity]
method = "accumulation"
start = 2022-01-01
initial_value = "10"
[funds.pension]
method = "hurdle"
start = 2022-01-01
initial_value = "10"
hurdle = "5%"
retirement_age = 65
accrual_rate = "0.1%"
`
)

var savingsFunds = [...]string{"bonds", "cash", "equity"}

// whole holds the jobs of a plan with savings, accruals and pensions against a replay of the plain million.
func (b *bench) whole() {
	plain := b.ledger(100)
	if !b.has("whole") {
		b.fillWhole("whole")
	}
	job := func(ledger, args string) func() run {
		return func() run { return b.ours(ledger, strings.Fields(args)...) }
	}
	jobs := []string{"statement --member M04242", "report changes --from 2024-06-01 --to 2024-06-30", "restate"}
	times := b.inTurn(job(plain, "replay"), job("whole", "replay"), job("whole", jobs[0]), job("whole", jobs[1]), job("whole", jobs[2]))
	count := strings.Count(b.ours("whole", "log", "--format", "csv").stdout, "\n") - 1
	line(fmt.Sprintf("replay of %d events", count), "%.3f s: %.2f times the plain cost an event",
		times[1].Seconds(), times[1].Seconds()/float64(count)/(times[0].Seconds()/plainEvents))
	for i, took := range times[2:] {
		line(strings.Split(jobs[i], " --")[0], "%.3f s: %.2f of a plain replay", took.Seconds(), took.Seconds()/times[0].Seconds())
	}
}

// fillWhole makes the ledger a month at a time, since each pay run needs the strikes before it.
func (b *bench) fillWhole(name string) {
	random := rand.New(rand.NewPCG(7, 8))
	b.ours(name, "init", b.write("whole.toml", wholePlan))
	b.ours(name, "post", b.write("whole.csv", wholeMembers(random)))
	for month := range wholeMonths {
		first := events.NewDate(2022, time.Month(month+1), 1)
		next := events.NewDate(2022, time.Month(month+2), 1)
		b.ours(name, "pay", "--date", first.String(), "--format", "csv")
		b.ours(name, "post", b.write("whole.csv", wholeMonth(random, first, next, month > 0)))
	}
}

func wholeMembers(random *rand.Rand) string {
	var text strings.Builder
	text.WriteString("type,date,fund,member,amount,units,birth_date,form,allocation\nopening,2022-01-01,pension,,1000000000,,,,\n")
	for n := range members {
		if n < savers {
			fmt.Fprintf(&text, "member,2022-01-01,,M%05d,,,%v,,bonds=30%%;cash=10%%;equity=60%%\n", n, events.NewDate(1963, 1, 1+random.IntN(13_000)))
			continue
		}
		fmt.Fprintf(&text, "member,2022-01-01,,M%05d,,,%v,,\n", n, events.NewDate(1930, 1, 1+random.IntN(9_000)))
		fmt.Fprintf(&text, "opening,2022-01-01,pension,M%05d,,%d,,life,\n", n, 20+random.IntN(400))
	}
	return text.String()
}

// wholeMonth returns a month's events. Savings can move with the market, and be exchanged, only once there are some.
func wholeMonth(random *rand.Rand, first, next events.Date, hasSavings bool) string {
	var text strings.Builder
	text.WriteString("type,date,fund,member,amount,pay,share,to_fund,ref\n")
	for day := first; day < next; day++ {
		for n := range savers {
			if day == first+9 || day == first+24 {
				fmt.Fprintf(&text, "contribution,%v,,M%05d,%d.%02d,,,,%016x\n", day, n, 50+random.IntN(950), random.IntN(100), random.Uint64())
			}
			if day == first+24 {
				fmt.Fprintf(&text, "accrual,%v,pension,M%05d,,%d,,,%016x\n", day, n, 2000+random.IntN(8000), random.Uint64())
			}
		}
		if weekday := day.Time().Weekday(); weekday == time.Saturday || weekday == time.Sunday {
			continue
		}
		fmt.Fprintf(&text, "market_change,%v,pension,,%d,,,,\n", day, random.IntN(4_000_000)-1_800_000)
		for _, fund := range savingsFunds {
			change := 0
			if hasSavings {
				change = random.IntN(20_000) - 9_000
			}
			fmt.Fprintf(&text, "market_change,%v,%s,,%d,,,,\n", day, fund, change)
		}
		for i := 0; hasSavings && i < exchangesPerDay; i++ {
			fmt.Fprintf(&text, "exchange,%v,%s,M%05d,,,0.1,%s,%016x\n", day, savingsFunds[i%3], random.IntN(savers), savingsFunds[(i+1)%3], random.Uint64())
		}
		fmt.Fprintf(&text, "strike,%v,,,,,,,\n", day)
	}
	return text.String()
}
