package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

const clientCount, clientSeconds = 64, 5

func (b *bench) clients() {
	var ours, theirs []float64
	var ourTail, theirTail []time.Duration
	for range b.rounds {
		waits := b.postOverNATS()
		ours = append(ours, float64(len(waits))/clientSeconds)
		ourTail = append(ourTail, p99(waits))
		waits = b.insertOverTCP()
		theirs = append(theirs, float64(len(waits))/clientSeconds)
		theirTail = append(theirTail, p99(waits))
	}
	line("against PostgreSQL inserts",
		"%.0f to %.0f a second: %.2f times as many", median(ours), median(theirs), median(ours)/median(theirs))
	line("p99", "%v to %v", median(ourTail).Round(100*time.Microsecond), median(theirTail).Round(100*time.Microsecond))
}

func p99(waits []time.Duration) time.Duration {
	slices.Sort(waits)
	return waits[len(waits)*99/100]
}

func stop(server *exec.Cmd) { check(errors.Join(server.Process.Signal(os.Interrupt), server.Wait())) }

func (b *bench) serve(name string) (server *exec.Cmd, at service.Addresses) {
	server = b.command(name, "serve", "--listen", "127.0.0.1:0", "--nats-listen", "127.0.0.1:0", "--format", "json")
	output := checked(server.StdoutPipe())
	check(server.Start())
	check(json.NewDecoder(output).Decode(&at))
	return server, at
}

func (b *bench) postOverNATS() []time.Duration {
	b.fill("clients", 1)
	token := strings.TrimSpace(b.ours("clients", "user", "add", "payroll", "--role", "poster").stdout)
	server, at := b.serve("clients")
	defer stop(server)
	clients := make([]*client.Client, clientCount)
	for i := range clients {
		clients[i] = checked(client.Connect(at.NATS, client.Options{User: "payroll", Token: token}))
		defer clients[i].Close()
	}
	waits := make([][]time.Duration, clientCount)
	errs := make([]error, clientCount)
	amount := checked(events.ParseMoney("250.00"))
	var all sync.WaitGroup
	end := time.Now().Add(clientSeconds * time.Second)
	for i, c := range clients {
		all.Go(func() {
			for began := time.Now(); began.Before(end) && errs[i] == nil; began = time.Now() {
				_, errs[i] = c.Post(b.ctx, events.Batch{Events: []events.Event{{
					Type:   events.Contribution,
					Date:   payDay(1),
					Fund:   "equity",
					Member: events.MemberID(fmt.Sprintf("M%05d", rand.N(members))),
					Amount: amount,
					Ref:    fmt.Sprintf("%016x%016x", rand.Uint64(), rand.Uint64()),
				}}}, "")
				waits[i] = append(waits[i], time.Since(began))
			}
		})
	}
	all.Wait()
	check(errors.Join(errs...))
	return slices.Concat(waits...)
}

// insertOverTCP has pgbench load a new server with the default settings, which sync each commit.
func (b *bench) insertOverTCP() (waits []time.Duration) {
	b.remove("postgres")
	dir := b.path("postgres")
	check(os.Mkdir(dir, 0o700))
	program := func(name string, args ...string) *exec.Cmd {
		if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + name); found != nil { // Debian keeps them off the PATH
			name = found[len(found)-1]
		}
		command := exec.CommandContext(b.ctx, name, args...)
		command.Dir = dir
		command.SysProcAttr = unprivileged(dir)
		return command
	}
	probe := checked(new(net.ListenConfig).Listen(b.ctx, "tcp", "127.0.0.1:0"))
	port := strconv.Itoa(probe.Addr().(*net.TCPAddr).Port)
	check(probe.Close())
	finish(program("initdb", "-D", "data", "-U", "bench", "-A", "trust"))
	finish(program("pg_ctl", "-D", "data", "-l", "log", "-o", "-h 127.0.0.1 -k '' -p "+port, "start"))
	defer func() {
		halt := program("pg_ctl", "-D", "data", "stop")
		finish(&exec.Cmd{Path: halt.Path, Args: halt.Args, Dir: dir, SysProcAttr: halt.SysProcAttr}) // even after an interrupt
	}()
	at := []string{"-h", "127.0.0.1", "-p", port, "-U", "bench", "postgres"}
	finish(program("psql", append([]string{"-c", "create table events(seq bigserial primary key, type text, date date, fund text, member text, amount numeric, ref text unique)"}, at...)...))
	load := program("pgbench", append([]string{"-n", "-l", "-f", "-", "-j", "2", "-c", fmt.Sprint(clientCount), "-T", fmt.Sprint(clientSeconds)}, at...)...)
	load.Stdin = strings.NewReader(`\set member random(0, 9999)
insert into events(type, date, fund, member, amount, ref) values ('contribution', '1985-01-18', 'equity', 'M' || :member, 250.00, md5(random()::text));`)
	finish(load)
	for _, log := range checked(filepath.Glob(filepath.Join(dir, "pgbench_log.*"))) {
		for entry := range strings.Lines(string(checked(os.ReadFile(log)))) {
			waits = append(waits, time.Duration(checked(strconv.Atoi(strings.Fields(entry)[2])))*time.Microsecond)
		}
	}
	return waits
}
