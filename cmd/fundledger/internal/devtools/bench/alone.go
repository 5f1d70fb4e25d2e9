package main

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
)

// coldTimes returns the times of a replay and of each quick command, on a copy of a ledger.
func (b *bench) coldTimes(days int) (names []string, times []time.Duration) {
	b.remove("cold")
	b.exec("cp", "-a", b.path(b.ledger(days)), b.path("cold"))
	b.exec("sync")
	defer b.remove("cold")
	var contenders []func() run
	add := func(name string, args func() []string) {
		names = append(names, name)
		contenders = append(contenders, func() run { return b.ours("cold", args()...) })
	}
	fixed := func(name, args string) { add(name, func() []string { return strings.Fields(args) }) }
	fixed("replay", "replay")
	fixed("one member's holdings", "holdings --member M04242")
	next := days
	add("posting one event", func() []string {
		return []string{"post", b.write("one.csv", fmt.Sprintf(
			"%smarket_value,%v,equity,,1000000000.00,mv-%d\n", header, payDay(next), next))}
	})
	add("one strike", func() []string {
		next++
		return []string{"strike", "--date", payDay(next - 1).String()}
	})
	fixed("one member's statement", "statement --member M04242")
	reversed := 2*members + members/2 // well clear of a strike
	add("reversing one member's early contribution", func() []string {
		reversed++
		return []string{"reverse", strconv.Itoa(reversed), "--reason", "a benchmark"}
	})
	for _, day := range []int{days / 20, days/2 + 1, days - 2} {
		fixed(fmt.Sprintf("holdings --as-of, %d%% of the way", 100*day/days), "holdings --format csv --as-of "+payDay(day).String())
	}
	return names, b.inTurn(contenders...)
}

func (b *bench) cold() {
	names, times := b.coldTimes(100)
	for i, name := range names {
		line(name, "%.3f s: %.2f of a replay", times[i].Seconds(), times[i].Seconds()/times[0].Seconds())
	}
}

func (b *bench) growth() {
	var first []time.Duration
	for range b.rounds {
		first = append(first, b.fill("days-100", 100)[0].took)
	}
	var total time.Duration
	var peak int64
	for _, posted := range b.fill("days-1000", 1000) {
		total += posted.took
		peak = max(peak, posted.peakMB)
	}
	line("post, in ten files", "%.1f s: %.2f times the cost an event, in at most %d MB",
		total.Seconds(), total.Seconds()/10/median(first).Seconds(), peak)

	names, before := b.coldTimes(100)
	_, after := b.coldTimes(1000)
	line("replay", "%.2f s: %.2f times the cost an event", after[0].Seconds(), after[0].Seconds()/10/before[0].Seconds())
	for i := 1; i < len(names); i++ {
		line(names[i], "%.3f s: %.2f times as long, and %.2f of a replay",
			after[i].Seconds(), after[i].Seconds()/before[i].Seconds(), after[i].Seconds()/after[0].Seconds())
	}

	traced := b.command("days-1000", "replay")
	heap := 0
	traced.Env = append(traced.Env, "GODEBUG=gctrace=1")
	for _, sizes := range regexp.MustCompile(`->(\d+)->\d+ MB`).FindAllStringSubmatch(finish(traced).stderr, -1) {
		heap = max(heap, checked(strconv.Atoi(sizes[1])))
	}
	line("replay's largest heap", "%d MB", heap)
	for _, days := range []int{100, 1000} {
		each := func(part string) int64 { return b.bytesIn(filepath.Join(b.ledger(days), part)) / int64(days*members) }
		line(fmt.Sprintf("bytes an event, at %d million", days/100),
			"%d in ledger.db, %d in snapshots, %d in the stream", each("ledger.db"), each("snapshots"), each("stream"))
	}
}

func (b *bench) bytesIn(name string) (size int64) {
	check(filepath.Walk(b.path(name), func(_ string, info fs.FileInfo, err error) error {
		if err == nil {
			size += info.Size()
		}
		return err
	}))
	return size
}

const pensionPlan = `name = "Benchmark"
[basis]
table = "sult"
[funds.pension]
method = "hurdle"
start = 2024-01-01
initial_value = "10"
hurdle = "4%"
`

func (b *bench) pensioners() {
	var text strings.Builder
	text.WriteString("type,date,fund,member,amount,units,birth_date,form\nopening,2024-01-01,pension,,14000000000,,,\n")
	random := rand.New(rand.NewPCG(3, 4))
	for n := range 100_000 {
		fmt.Fprintf(&text, "member,2024-01-01,,P%06d,,,%v,\nopening,2024-01-01,pension,P%06[1]d,,%[3]d,,life\n",
			n, events.NewDate(1930, 1, 1+random.IntN(10_000)), 20+random.IntN(200))
	}
	text.WriteString("valuation,2024-01-01,pension,,,,,\nmarket_value,2024-01-01,pension,,14000000000,,,\nstrike,2024-01-01,,,,,,\n")
	step := func(args ...string) func() run { return func() run { return b.ours("pensioners", args...) } }
	times := b.inTurn(
		func() run {
			b.remove("pensioners")
			b.ours("pensioners", "init", b.write("pensions.toml", pensionPlan))
			return b.ours("pensioners", "post", b.write("pensioners.csv", text.String()))
		},
		step("pay", "--date", "2024-01-02", "--format", "csv"),
		step("post", b.write("valuation.csv",
			"type,date,fund,amount\nmarket_value,2024-01-31,pension,13950000000\nvaluation,2024-01-31,pension,\n")),
		step("strike", "--date", "2024-01-31"), step("replay"),
	)
	for i, name := range []string{"loading and valuing 100,000 pensioners", "a pay run", "a valuation", "a strike", "replay"} {
		line(name, "%.2f s", times[i].Seconds())
	}
}
