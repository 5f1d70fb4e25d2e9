package faults

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

var networkFaults = flag.Int("network", 0, "run this `many` network faults, each long enough for an election, instead of three brief ones")

// A networkFault gives the route between two hosts. It is aimed at one of them, which is
// usually the stream's leader, and other is another.
type networkFault struct {
	name  string
	route func(from, to, target, other int) route
}

func cutIf(cut bool) route {
	if cut {
		return route{loss: 1}
	}
	return route{}
}

var networkFaultKinds = []networkFault{
	{"loss", func(_, _, _, _ int) route { return route{loss: 0.1} }},
	{"delay", func(_, _, _, _ int) route { return route{delay: 10 * time.Millisecond, jitter: 40 * time.Millisecond} }},
	{"one link cut one way", func(from, to, target, other int) route { return cutIf(from == target && to == other) }},
	{"a host cannot send", func(from, _, target, _ int) route { return cutIf(from == target) }},
	{"a host cannot receive", func(_, to, target, _ int) route { return cutIf(to == target) }},
	{"a host cut off", func(from, to, target, _ int) route { return cutIf(from == target || to == target) }},
}

// A site is three hosts, each with a NATS server and a node that uses it. Clients are on
// every host, so they still reach a node that is cut off.
type site struct {
	*rig
	network *network
	history history
	reads   atomic.Int64
}

func TestReceiptsAndReadsAreLinearisableOnABadNetwork(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.post("member", events.Batch{Events: []events.Event{{Type: events.Member, Date: events.NewDate(2000, 1, 1), Member: "A", Source: "member"}}}, s.nodes[0])
	size := s.summary(s.nodes[0]).Events
	stop := s.startClients()
	counts := map[string]int{}
	for i := range max(*networkFaults, 3) {
		fault := networkFaultKinds[i%len(networkFaultKinds)]
		length := time.Second
		if *networkFaults > 0 {
			length = time.Duration(6+s.random.IntN(10)) * time.Second
		}
		s.suffer(fault, length)
		counts[fault.name]++
	}
	stop()
	if !isLinearisable(size, s.history.operations) {
		t.Error("the history is not linearisable")
		s.history.logStaleReads(t)
	}
	t.Logf("%d receipts and %d reads, with %v, through %v", len(s.acknowledged)-1, s.reads.Load(), s.network, counts)
	s.audit()
}

func newSite(t *testing.T) *site {
	s := &site{network: newNetwork(t, *seed), history: history{start: time.Now()}}
	s.rig = &rig{t: t, random: rand.New(rand.NewPCG(*seed, 4)), dir: t.TempDir(), acknowledged: map[string]batch{}}
	for i, h := range s.network.hosts {
		server := s.newProcess(fmt.Sprint("nats", i))
		server.host = h
		server.Address = h.address.String()
		for _, other := range s.network.hosts {
			if other != h {
				server.Routes = append(server.Routes, fmt.Sprintf("nats://%s:%d", other.address, routePort))
			}
		}
		s.until("a server to start", server.start)
	}
	var token string
	for i, h := range s.network.hosts {
		n := &node{process: s.newProcess(fmt.Sprint("node", i))}
		n.host = h
		n.Address = "127.0.0.1"
		n.NATS = fmt.Sprintf("nats://%s:%d", h.address, natsPort)
		if i == 0 {
			token = s.found(n.Dir, n.options())
		}
		dial := func(_ context.Context, network, address string) (net.Conn, error) { return h.Dial(network, address) }
		web := &http.Client{Transport: &http.Transport{DialContext: dial}, Timeout: time.Minute}
		n.Remote = &api.Remote{URL: fmt.Sprint("http://127.0.0.1:", httpPort), Token: token, Client: web}
		s.nodes = append(s.nodes, n)
		s.revive(n)
	}
	return s
}

// suffer keeps a fault for some time, and then waits until each node has posted again.
func (s *site) suffer(fault networkFault, length time.Duration) {
	target := s.leader()
	if s.random.IntN(4) == 0 {
		target = s.random.IntN(3)
	}
	other := (target + 1 + s.random.IntN(2)) % 3
	if s.random.IntN(3) > 0 {
		// A write that is stuck holds up the node's reads, and so would hide a stale one.
		s.spared.Store(s.nodes[target])
		s.carryOn(s.nodes[other])
	}
	s.t.Logf("%v: %s, at host %d for %v", time.Since(s.history.start).Round(time.Millisecond), fault.name, target, length)
	s.network.set(func(from, to int) route { return fault.route(from, to, target, other) })
	time.Sleep(length)
	s.network.set(func(_, _ int) route { return route{} })
	s.spared.Store(nil)
	s.carryOn(s.nodes...)
}

// startClients gives each node a client that posts and one that reads. It returns what
// stops them, once each has its answer.
func (s *site) startClients() (stop func()) {
	var stopped atomic.Bool
	var clients sync.WaitGroup
	repeat := func(pause time.Duration, work func(n int)) {
		clients.Go(func() {
			for n := 0; !stopped.Load() && s.t.Context().Err() == nil; n++ {
				work(n)
				time.Sleep(pause)
			}
		})
	}
	for _, n := range s.nodes {
		repeat(100*time.Millisecond, func(count int) { s.postAndRecord(n, count) })
		repeat(30*time.Millisecond, func(int) { s.readAndRecord(n) })
	}
	s.t.Cleanup(clients.Wait)
	return func() {
		stopped.Store(true)
		clients.Wait()
	}
}

func (s *site) postAndRecord(n *node, count int) {
	name := fmt.Sprint(n.Name, "-", count)
	size := 1 + count%2
	began := time.Now()
	s.post(name, contributions(name, size), n)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.history.add(began, operation{Posts: events.Seq(size), Last: s.acknowledged[name].receipt.Last})
}

func (s *site) readAndRecord(n *node) {
	began := time.Now()
	rows, err := api.Log.Call(s.t.Context(), n.Conn, api.LogQuery{Last: 1})
	switch {
	case err == nil:
		s.history.add(began, operation{Last: rows[0].Seq})
		s.reads.Add(1)
	case !errors.Is(err, ledger.ErrUnavailable) && s.t.Context().Err() == nil:
		s.t.Errorf("a read on %s: %v", n.Name, err)
	}
}
