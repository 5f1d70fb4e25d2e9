package faults

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

const plan = "name = 'Faults'\n[funds.equity]\nmethod = 'accumulation'\nstart = 2000-01-01\n"

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A rig is one node on its embedded server, or three on a cluster of three, with clients.
type rig struct {
	t       *testing.T
	random  *rand.Rand
	dir     string
	servers []*process
	routes  [3][3]*wire // from one server to another
	nodes   []*node
	backup  string // that the stream has been trimmed to
	struck  int
	spared  atomic.Pointer[node] // a node that gets no posts for now

	mutex        sync.Mutex
	acknowledged map[string]batch
}

type node struct {
	*process
	api.Conn
	posted  atomic.Pointer[time.Time] // when the latest request that it carried out began
	refused atomic.Int64
}

func newRig(t *testing.T, seed uint64, clustered bool) *rig {
	r := &rig{t: t, random: rand.New(rand.NewPCG(seed, 0)), dir: t.TempDir(), acknowledged: map[string]batch{}}
	urls := []string{""}
	if clustered {
		urls = r.startCluster()
	}
	var token string
	for i, url := range urls {
		n := &node{process: r.newProcess(fmt.Sprint("node", i), []*wire{newWire(t)})}
		n.NATS = url
		r.nodes = append(r.nodes, n)
		if i == 0 {
			token = r.found(n.Dir, n.options())
		}
		n.Remote = &api.Remote{URL: "http://" + n.wires[0][0].address(), Token: token, Client: &http.Client{Transport: new(http.Transport), Timeout: time.Minute}}
		r.revive(n)
	}
	return r
}

func (r *rig) newProcess(name string, wires ...[]*wire) *process {
	p := &process{t: r.t, setup: setup{Name: name, Dir: filepath.Join(r.dir, name)}, wires: wires}
	r.t.Cleanup(func() {
		p.kill()
		if r.t.Failed() {
			log, _ := os.ReadFile(p.log())
			r.t.Logf("%s:\n%s", name, log[max(len(log)-2500, 0):])
		}
	})
	return p
}

// startCluster returns where each node connects. The first has only the first server, so
// that a partition can leave it on the smaller side.
func (r *rig) startCluster() (urls []string) {
	nowhere := newWire(r.t).address() // so that no server learns a way round the wires
	for to := range r.routes {
		for from := range r.routes {
			r.routes[from][to] = newWire(r.t)
		}
		s := r.newProcess(fmt.Sprint("nats", to), []*wire{newWire(r.t)}, []*wire{r.routes[0][to], r.routes[1][to], r.routes[2][to]})
		s.Advertise = nowhere
		r.servers = append(r.servers, s)
		urls = append(urls, "nats://"+s.wires[0][0].address())
	}
	for from, s := range r.servers {
		for to := range r.servers {
			if to != from {
				s.Routes = append(s.Routes, "nats://"+r.routes[from][to].address())
			}
		}
		r.until("a server to start", s.start)
	}
	return []string{urls[0], urls[1] + "," + urls[2], urls[2] + "," + urls[1]}
}

// options open the node's ledger from the test's own process.
func (n *node) options() ledger.Options {
	options := ledger.Options{NATS: n.NATS, Stream: n.Stream}
	if n.host != nil {
		options.Connect = []nats.Option{nats.SetCustomDialer(n.host)}
	}
	return options
}

// found creates a ledger, and returns an admin's token.
func (r *rig) found(dir string, options ledger.Options) (token string) {
	terms, err := config.ParsePlan("plan.toml", []byte(plan))
	must(r.t, err)
	r.until("a new ledger", func() bool { // since a new cluster takes a while
		l, err := ledger.Create(r.t.Context(), dir, terms, options)
		if err == nil {
			token, err = l.AddUser(r.t.Context(), "admin", events.Admin)
			must(r.t, errors.Join(err, l.Close()))
		}
		return err == nil
	})
	return token
}

func (r *rig) until(what string, holds func() bool) {
	r.t.Helper()
	for limit := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(limit) || r.t.Failed() {
			r.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (r *rig) revive(n *node) {
	n.kill()
	r.until(n.Name+" to start", n.start)
}

func (n *node) ready() bool { return n.Remote.Ready(n.t.Context()) == nil }

func (n *node) postedSince(then time.Time) bool {
	began := n.posted.Load()
	return began != nil && began.After(then)
}

// carryOn waits until each of the nodes has taken a new batch.
func (r *rig) carryOn(nodes ...*node) {
	r.t.Helper()
	now := time.Now()
	for _, n := range nodes {
		r.until(n.Name+" to take a batch", func() bool { return n.postedSince(now) })
	}
}

func (r *rig) anyNode() *node { return r.nodes[r.random.IntN(len(r.nodes))] }

func (r *rig) summary(n *node) (summary ledger.Summary) {
	r.until(n.Name+"'s summary", func() bool {
		var err error
		summary, err = api.Replay.Call(r.t.Context(), n.Conn, replay.View{})
		return err == nil
	})
	return summary
}

// awaitRefusals waits until each node says that a reseeding is needed.
func (r *rig) awaitRefusals() {
	for _, n := range r.nodes {
		r.until(n.Name+" to refuse", func() bool {
			_, err := api.Batch.Call(r.t.Context(), n.Conn, events.Batch{})
			return err != nil && strings.Contains(err.Error(), "fundledger reseed")
		})
	}
}

// reseed does as the manual says, from the node with the most events.
func (r *rig) reseed() {
	r.awaitRefusals()
	longest := slices.MaxFunc(r.nodes, func(a, b *node) int { return cmp.Compare(r.summary(a).Events, r.summary(b).Events) })
	r.until("the reseeding", func() bool {
		_, err := api.Reseed.Call(r.t.Context(), longest.Conn, api.None{})
		return err == nil
	})
}

// withStream runs work on the cluster's stream, until it succeeds.
func (r *rig) withStream(work func(context.Context, jetstream.JetStream) error) {
	conn, err := nats.Connect(r.nodes[1].NATS, r.nodes[1].options().Connect...)
	must(r.t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	must(r.t, err)
	r.until("JetStream", func() bool {
		ctx, cancel := context.WithTimeout(r.t.Context(), 2*time.Second)
		defer cancel()
		return work(ctx, js) == nil
	})
}
