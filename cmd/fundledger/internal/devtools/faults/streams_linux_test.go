package faults

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
)

func (r *rig) trim() {
	path, err := r.download(r.anyNode(), func() {})
	must(r.t, err)
	backup, err := ledger.VerifyBackup(r.t.Context(), path)
	must(r.t, err)
	r.carryOn(r.nodes...)
	_, err = api.Trim.Call(r.t.Context(), r.anyNode().Conn, backup)
	must(r.t, err)
	r.backup = path
	spoilt(func(*rig, []byte) []byte { return nil })(r)
}

// withStreamsDown changes each copy of the stream while whatever holds it is dead.
func (r *rig) withStreamsDown(change func(dir string) error) {
	holders := r.servers
	within := ""
	if holders == nil {
		holders = []*process{r.nodes[0].process}
		within = "stream"
	}
	for _, p := range holders {
		p.kill()
	}
	for _, p := range holders {
		must(r.t, change(filepath.Join(p.Dir, within)))
	}
	for _, p := range holders {
		r.until(p.Name+" to start", p.start)
	}
}

func replace(dir, with string) error { return errors.Join(os.RemoveAll(dir), os.Rename(with, dir)) }

func (r *rig) rollBack() {
	r.withStreamsDown(func(dir string) error { return os.CopyFS(dir+".old", os.DirFS(dir)) })
	r.carryOn(r.nodes...)
	r.withStreamsDown(func(dir string) error { return replace(dir, dir+".old") })
	if r.servers != nil {
		// An old copy of a cluster can hold a write that was later dropped, so the manual
		// says to empty the servers. Until then every node must refuse.
		r.awaitRefusals()
		r.withStreamsDown(os.RemoveAll)
	}
	r.reseed()
}

func (r *rig) mixUp() {
	n := r.anyNode()
	name := fmt.Sprint("OTHER", r.random.Uint32())
	other := ledger.Options{NATS: n.NATS, Stream: name}
	r.found(filepath.Join(r.dir, name), other)
	if r.servers == nil {
		r.withStreamsDown(func(dir string) error { return replace(dir, filepath.Join(r.dir, name, "stream")) })
		r.reseed()
		return
	}
	n.Stream = name
	r.revive(n)
	refused := n.refused.Load()
	r.until(n.Name+" to refuse", func() bool { return n.refused.Load() > refused })
	n.Stream = ""
	r.revive(n)
	l, err := ledger.Open(r.t.Context(), filepath.Join(r.dir, name), other)
	must(r.t, err)
	size, err := l.Size(r.t.Context())
	must(r.t, errors.Join(err, l.Close()))
	if size != 2 {
		r.t.Errorf("the other ledger has %d events", size)
	}
}

func (r *rig) loseStream() {
	if r.servers == nil {
		r.withStreamsDown(os.RemoveAll) // which the node mends unasked
		return
	}
	r.withStream(func(ctx context.Context, js jetstream.JetStream) error {
		if err := js.DeleteStream(ctx, "FUNDLEDGER"); !errors.Is(err, jetstream.ErrStreamNotFound) {
			return err
		}
		return nil
	})
	r.reseed()
}

// leader returns the number of the server that leads the stream.
func (r *rig) leader() (leader int) {
	r.withStream(func(ctx context.Context, js jetstream.JetStream) error {
		stream, err := js.Stream(ctx, "FUNDLEDGER")
		if err == nil {
			_, err = fmt.Sscanf(stream.CachedInfo().Cluster.Leader, "nats%d", &leader)
		}
		return err
	})
	return leader
}

func (r *rig) killLeader() {
	leader := r.leader()
	r.servers[leader].kill()
	r.carryOn(r.nodes[1:]...)
	r.until("the leader to start", r.servers[leader].start)
}

func (r *rig) roll() {
	for i, s := range r.servers {
		s.stop()
		r.until(s.Name+" to start", s.start)
		r.nodes[i].stop()
		r.revive(r.nodes[i])
		r.carryOn(r.nodes...)
	}
}

func (r *rig) partition() {
	cut := func(is bool) {
		for other := 1; other < 3; other++ {
			r.routes[0][other].cut.Store(is)
			r.routes[other][0].cut.Store(is)
		}
	}
	cut(true)
	defer cut(false)
	began := time.Now()
	lone := r.nodes[0]
	r.until("the lone node to say so", func() bool { return !lone.ready() })
	r.carryOn(r.nodes[1:]...)
	if lone.postedSince(began) {
		r.t.Error("the smaller side took a batch")
	}
}
