package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func (b *bench) sqlite(script string) run {
	command := exec.CommandContext(b.ctx, "sqlite3", "-bail", b.path("peer.db"))
	command.Stdin = strings.NewReader("pragma synchronous=full;\n" + script)
	return finish(command)
}

// pricedPayroll returns the payroll with its day's unit value in each row, which spares
// SQLite both working the values out and joining to a table of them.
func (b *bench) pricedPayroll() string {
	const name = "priced-payroll.csv"
	if b.has(name) {
		return b.path(name)
	}
	prices := map[string]string{"date": "price"}
	for value := range strings.Lines(b.ours(b.ledger(100), "values", "--format", "csv").stdout) {
		if cells := strings.Split(value, ","); cells[0] != "date" {
			prices[cells[0]] = cells[2]
		}
	}
	var text strings.Builder
	for row := range strings.Lines(string(checked(os.ReadFile(b.payroll(0, 100))))) {
		date := strings.Split(row, ",")[1]
		fmt.Fprintf(&text, "%s,%s\n", strings.TrimSpace(row), prices[date])
	}
	return b.write(name, text.String())
}

func (b *bench) sqliteImport() run {
	b.remove("peer.db")
	// Its .import makes no NULL, so the few rows without a ref are left out of the index.
	// The index is quickest made last. The large cache is for that alone, since a sum is quicker with the default one.
	return b.sqlite(fmt.Sprintf(`pragma cache_size=-262144;
create table events(type text, date text, fund text, member text, amount real, ref text, price real);
.import --csv --skip 1 %q events
create unique index refs on events(ref) where ref <> '';`, b.pricedPayroll()))
}

func (b *bench) post() {
	var peak int64
	versus("SQLite .import", b.inTurn(func() run {
		posted := b.fill("days-100", 100)[0]
		peak = max(peak, posted.peakMB)
		return posted
	}, b.sqliteImport))
	line("peak memory", "%d MB", peak)
}

func (b *bench) replay() {
	name := b.ledger(100)
	if !b.has("peer.db") {
		b.sqliteImport()
	}
	times := b.inTurn(func() run { return b.ours(name, "replay") }, func() run {
		return b.sqlite("select member, sum(round(amount / price, 6)) from events where type = 'contribution' group by member;")
	}, func() run { return b.hash(name) })
	versus("SQLite summing by member", times)
	line("reading and hashing alone, on one core", "%.3f s", times[2].Seconds())
}

// hash builds the Merkle tree of a log, and decodes nothing.
func (b *bench) hash(name string) run {
	l := checked(ledger.Open(b.ctx, b.path(name), ledger.Options{}))
	defer func() { check(l.Close()) }()
	var tree events.Tree
	began := time.Now()
	for block, err := range l.Blocks(1) {
		check(cmp.Or(err, tree.Extend(block)))
	}
	return run{took: time.Since(began)}
}

func (b *bench) hledger() {
	name := b.ledger(10)
	journal := b.write("books.journal", b.ours(name, "export", "--journal", "ledger").stdout)
	versus("hledger balance", b.inTurn(func() run { return b.ours(name, "replay") }, func() run { return b.exec("hledger", "-f", journal, "balance") }))
}
