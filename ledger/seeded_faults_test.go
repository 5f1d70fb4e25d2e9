package ledger_test

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// The seeded fault test posts batches from one goroutine, and retries each until it has a
// receipt. Random numbers decide what goes wrong at each step, so a round's seed replays it.
// seeded_steps_test.go has the faults, and seeded_disk_test.go tears writes.

var (
	seededFaults = flag.Int("faults", 300, "how `many` faults TestSeededFaults injects")
	firstSeed    = flag.Uint64("seed", 1, "of the first round of TestSeededFaults; each round takes the next")
)

const faultsPerRound = 50

func TestSeededFaults(t *testing.T) {
	t.Parallel()
	counts := map[injected]int{}
	total, receipts := 0, 0
	for seed := *firstSeed; total < *seededFaults; seed++ {
		passed := t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			r := playRound(t, seed)
			for _, fault := range r.trace {
				counts[fault]++
			}
			total += r.faults
			receipts += len(r.acknowledged)
		})
		if !passed {
			t.Fatalf("replay it with: go test ./ledger -run 'TestSeededFaults$' -v -seed %d -faults 1", seed)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(faultsAt)) {
		for _, fault := range faultsAt[kind].faults {
			count := counts[injected{kind, fault}]
			t.Logf("%s: %s: %d", kind, fault, count)
			if count == 0 && total >= 20_000 {
				t.Errorf("%s: %s never happened", kind, fault)
			}
		}
	}
	t.Logf("survived %d faults, with %d receipts", total, receipts)
}

func TestASeedReplaysItsFaults(t *testing.T) {
	t.Parallel()
	for seed := range uint64(2) { // one on each kind of stream
		first, second := playRound(t, seed), playRound(t, seed)
		if !slices.Equal(first.trace, second.trace) || len(first.trace) < faultsPerRound {
			t.Errorf("seed %d gave\n%v\nand then\n%v", seed, first.trace, second.trace)
		}
	}
}

// A round is a new ledger: one writer on its embedded stream, or two that share a stream on
// a server in this process.
type round struct {
	t       *testing.T
	random  *rand.Rand
	writers []*writer
	large   bool // some batches take two messages

	armed  bool
	faults int
	trace  []injected
	late   []func() error // requests that are still on their way

	batches      int
	acknowledged map[string]acknowledgement
}

type writer struct {
	*round
	*ledger.Ledger
	dir      string
	options  ledger.Options
	crashed  image      // the folder at the moment of a crash, until the writer is started again
	promised events.Seq // the last event that it has given a receipt for
}

type acknowledgement struct {
	size    int
	receipt ledger.Receipt
}

func playRound(t *testing.T, seed uint64) *round {
	r := &round{t: t, random: rand.New(rand.NewPCG(seed, 0)), large: seed%20 == 3 || seed%20 == 4, acknowledged: map[string]acknowledgement{}}
	defer func() {
		if t.Failed() {
			t.Log("the faults were:", r.trace)
		}
	}()
	r.found(seed%2 == 1)
	r.armed = true
	for r.faults < faultsPerRound {
		r.post(r.writers[r.random.IntN(len(r.writers))])
	}
	r.armed = false
	r.deliverLate()
	r.audit()
	return r
}

func (r *round) found(shared bool) {
	var options ledger.Options
	dirs := []string{r.t.TempDir()}
	if shared {
		running := start(r.t, &server.Options{SyncAlways: true, DontListen: true})
		options = ledger.Options{NATS: "nats://in-process", Connect: []nats.Option{nats.InProcessServer(running)}}
		dirs = append(dirs, r.t.TempDir())
	}
	founder, err := ledger.Create(r.t.Context(), dirs[0], planOf(r.t, onePlan), options)
	must(r.t, err)
	must(r.t, founder.Close())
	for _, dir := range dirs {
		w := &writer{round: r, dir: copyLog(r.t, dirs[0], dir)}
		w.options = options.WithHook(w.step)
		w.open()
		r.t.Cleanup(func() { _ = w.Close() })
		r.writers = append(r.writers, w)
	}
}

func (r *round) newBatch() (name string, batch events.Batch) {
	r.batches++
	name = fmt.Sprint("batch", r.batches)
	size := 1 + r.random.IntN(3)
	if r.large && r.armed && r.batches%8 == 2 && r.batches < 20 {
		size = 520
	}
	batch = dividends(name, size)
	byContent := size < 520 && r.random.IntN(2) == 0
	for i := range batch.Events {
		e := &batch.Events[i]
		e.Source = name
		if byContent {
			e.Memo = e.Ref
			e.Ref = ""
		}
	}
	return name, batch
}

// post tries a new batch on one writer, and then on any, until it is acknowledged.
func (r *round) post(w *writer) {
	name, batch := r.newBatch()
	size := len(batch.Events)
	for mayBeStored := false; ; w = r.writers[r.random.IntN(len(r.writers))] {
		before := r.faults
		receipt, err := w.Post(r.t.Context(), batch)
		switch {
		case w.crashed != nil: // its caller hears nothing
			mayBeStored = true
			w.restart()
		case err == nil:
			whole := receipt.Posted == size || receipt.Skipped == size && mayBeStored
			if !whole || receipt.Posted+receipt.Skipped != size {
				r.t.Fatalf("%s has %d events, and its receipt is %+v; an earlier try may have stored it: %v", name, size, receipt, mayBeStored)
			}
			w.promised = max(w.promised, receipt.Last)
			r.acknowledged[name] = acknowledgement{size, receipt}
			return
		case r.faults == before || !errors.Is(err, ledger.ErrUnavailable) && !errors.Is(err, ledger.ErrOutcomeUnknown):
			r.t.Fatalf("%s: the ledger did not recover by itself: %v", name, err)
		case w.Failure() != nil: // serve exits here, and its supervisor starts it again
			must(r.t, w.Close())
			w.open()
		}
		mayBeStored = mayBeStored || errors.Is(err, ledger.ErrOutcomeUnknown)
	}
}

// restart puts the folder back as the crash left it, and opens it.
func (w *writer) restart() {
	w.Abandon()
	w.recover()
	w.open()
}

func (w *writer) recover() {
	w.crashed.restore(w.t, w.dir)
	w.crashed = nil
	alone, err := ledger.VerifyBackup(w.t.Context(), filepath.Join(w.dir, "ledger.db"))
	if err != nil || alone.Events < w.promised {
		w.t.Fatalf("after a crash the log has %d events, and gave a receipt for event %d: %v", alone.Events, w.promised, err)
	}
}

// open tries until no fault gets in the way.
func (w *writer) open() {
	if w.options.NATS == "" && w.armed && w.random.IntN(20) == 0 {
		w.loseStream()
	}
	for {
		before := w.faults
		opened, err := ledger.Open(w.t.Context(), w.dir, w.options)
		switch {
		case w.crashed != nil:
			if err == nil {
				opened.Abandon()
			}
			w.recover()
		case err == nil && opened.Failure() != nil:
			must(w.t, opened.Close())
		case err == nil:
			w.Ledger = opened
			return
		case w.faults == before:
			w.t.Fatalf("the ledger does not open: %v", err)
		}
	}
}

// loseStream removes an embedded stream, so that faults also meet the seeding of a new one.
func (w *writer) loseStream() {
	must(w.t, os.RemoveAll(filepath.Join(w.dir, "stream")))
}

// audit holds each log against the receipts, and against a log made from the stream alone.
func (r *round) audit() {
	size := 1
	for _, acknowledged := range r.acknowledged {
		size += acknowledged.size
	}
	for _, w := range r.writers {
		must(r.t, w.Ready(r.t.Context()))
		same(r.t, verify(r.t, w.Ledger, size), verify(r.t, r.writers[0].Ledger, size))
	}
	w := r.writers[0]
	found := map[string][]events.Record{}
	for record, err := range w.Events(r.t.Context(), 2) {
		must(r.t, err)
		found[record.Source] = append(found[record.Source], *record)
	}
	roots := map[events.Seq]events.Hash{}
	for block, err := range w.Blocks(1) {
		must(r.t, err)
		roots[block.Last()] = block.Root()
	}
	for name, a := range r.acknowledged {
		records := found[name]
		switch {
		case len(records) != a.size || records[0].First != records[a.size-1].First:
			r.t.Errorf("%s has %d events in the log, and had %d in one batch", name, len(records), a.size)
		case a.receipt.Posted > 0 && (records[0].Seq != a.receipt.First || roots[a.receipt.Last] != a.receipt.Root):
			r.t.Errorf("%s is not where its receipt says, or the log before it has changed", name)
		}
	}
	streamHolds(r.t, w.Ledger, w.dir, w.options, size)
}
