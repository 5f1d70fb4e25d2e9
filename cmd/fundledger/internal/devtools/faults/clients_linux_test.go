package faults

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
)

// A batch is what a client was told. Its events all have its name as their source.
type batch struct {
	size    int
	receipt ledger.Receipt
}

// The sizes of the batches that a fault waits for. Clients' own have one or two events.
const strikeSize, smallSize, largeSize = 3, 4, 1100

func contributions(name string, size int) (b events.Batch) {
	amount, _ := events.ParseMoney("12.34")
	for i := range size {
		e := events.Event{Type: events.Contribution, Date: events.NewDate(2000, 1, 1), Fund: "equity", Member: "A", Amount: amount, Source: name, Ref: fmt.Sprint(name, "/", i)}
		if size == largeSize { // which then takes three stream messages
			e.Memo = strings.Repeat("m", events.MaxMemoBytes)
		}
		b.Events = append(b.Events, e)
	}
	b.Late = "a test"
	return b
}

// post tries a batch on one node, and then on any, until it is acknowledged.
func (r *rig) post(name string, b events.Batch, n *node) {
	for ctx := r.t.Context(); ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		for n == r.spared.Load() {
			n = r.nodes[rand.IntN(len(r.nodes))]
		}
		began := time.Now()
		receipt, err := api.Batch.Call(ctx, n.Conn, b)
		if err == nil {
			if receipt.Posted > 0 {
				n.posted.Store(&began)
			}
			r.mutex.Lock()
			defer r.mutex.Unlock()
			r.acknowledged[name] = batch{len(b.Events), receipt}
			return
		}
		if _, answered := errors.AsType[*client.Problem](err); answered {
			n.refused.Add(1)
		}
		if !errors.Is(err, ledger.ErrUnavailable) && !errors.Is(err, ledger.ErrOutcomeUnknown) && ctx.Err() == nil {
			r.t.Errorf("%s on %s: %v", name, n.Name, err)
			return
		}
		n = r.nodes[rand.IntN(len(r.nodes))]
	}
}

// startClients returns what stops them, once each has its answer.
func (r *rig) startClients() (stop func()) {
	r.post("member", events.Batch{Events: []events.Event{{Type: events.Member, Date: events.NewDate(2000, 1, 1), Member: "A", Source: "member"}}}, r.nodes[0])
	var stopped atomic.Bool
	var clients sync.WaitGroup
	for i := range 3 + len(r.nodes) {
		clients.Go(func() {
			for n := 0; !stopped.Load() && r.t.Context().Err() == nil; n++ {
				name := fmt.Sprint("client", i, "-", n)
				b := contributions(name, 1+n%2)
				if i%2 == 0 { // known only by its content
					for at := range b.Events {
						b.Events[at].Ref = ""
						b.Events[at].Memo = fmt.Sprint(at)
					}
				}
				r.post(name, b, r.nodes[i%len(r.nodes)])
				time.Sleep(40 * time.Millisecond)
			}
		})
	}
	r.t.Cleanup(clients.Wait)
	return func() {
		stopped.Store(true)
		clients.Wait()
	}
}

// audit holds every node's log against what the clients were told, and returns its size.
func (r *rig) audit() events.Seq {
	want := r.summary(r.nodes[0])
	for _, n := range r.nodes {
		r.until(n.Name+" to be ready", n.ready)
		n.stop()
		l, err := ledger.Open(r.t.Context(), n.Dir, n.options())
		must(r.t, err)
		got, err := l.Verify(r.t.Context())
		must(r.t, err)
		if got != want {
			r.t.Errorf("%s has %+v, and the first node %+v", n.Name, got, want)
		}
		r.auditLog(l)
		must(r.t, l.Close())
	}
	return want.Events
}

func (r *rig) auditLog(l *ledger.Ledger) {
	found := map[string][]events.Record{}
	roots := map[events.Seq]events.Hash{}
	for record, err := range l.Events(r.t.Context(), 3) { // after the terms and the admin
		must(r.t, err)
		found[record.Source] = append(found[record.Source], *record)
	}
	for block, err := range l.Blocks(1) {
		must(r.t, err)
		roots[block.Last()] = block.Root()
	}
	if len(found) != len(r.acknowledged) {
		r.t.Errorf("the log has %d batches, and %d were acknowledged", len(found), len(r.acknowledged))
	}
	for name, b := range r.acknowledged {
		records := found[name]
		switch {
		case len(records) != b.size || records[0].First != records[b.size-1].First:
			r.t.Errorf("%s has %d events in the log, and had %d in one batch", name, len(records), b.size)
		case b.receipt.Posted > 0 && (records[0].Seq != b.receipt.First || roots[b.receipt.Last] != b.receipt.Root):
			r.t.Errorf("%s is not where its receipt says, or the log before it has changed", name)
		}
	}
}
