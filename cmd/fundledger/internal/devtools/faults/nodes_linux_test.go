package faults

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func (r *rig) awaitDeath(n *node) {
	r.until(n.Name+" to die", n.dead)
	r.revive(n)
}

func (r *rig) batchOf(size int) (name string, b events.Batch) {
	name = fmt.Sprint("batch", r.random.Uint64())
	b = contributions(name, size)
	if size == strikeSize {
		r.struck++
		b.Events[2] = events.Event{Type: events.Strike, Date: events.NewDate(2000, 1, r.struck), Fund: "equity", Force: "a test", Source: name}
	}
	return name, b
}

func killedAt(size int, work string) func(*rig) {
	return func(r *rig) {
		n := r.anyNode()
		n.tell(order{Batch: int64(size), Work: work})
		name, b := r.batchOf(size)
		r.until(n.Name+" to die", func() bool {
			if _, err := api.Batch.Call(r.t.Context(), n.Conn, b); err == nil {
				r.t.Errorf("%s was acknowledged", name)
			}
			return n.dead()
		})
		r.revive(n)
		r.post(name, b, r.anyNode())
	}
}

func (r *rig) killedAtCall() {
	n := r.anyNode()
	call := pick[uint32](r, unix.SYS_PWRITE64, unix.SYS_FDATASYNC, unix.SYS_FSYNC)
	if r.servers != nil && call == unix.SYS_FSYNC { // which is the stream's
		call = unix.SYS_FDATASYNC
	}
	n.tell(order{Trap: []uint32{call}})
	r.awaitDeath(n)
}

// lengthen makes the log long enough for a snapshot, and for a backup to take a while.
func (r *rig) lengthen() {
	if r.summary(r.nodes[0]).Events < largeSize {
		name, b := r.batchOf(largeSize)
		r.post(name, b, r.anyNode())
	}
	r.carryOn(r.nodes...)
}

// killedInSnapshot dies at the first write of a shutdown, and leaves any snapshot half written.
func (r *rig) killedInSnapshot() {
	r.lengthen()
	n := r.anyNode()
	if r.random.IntN(2) == 0 {
		n.tell(order{Stop: true, Trap: []uint32{unix.SYS_WRITE}})
		r.awaitDeath(n)
		return
	}
	n.stop()
	paths, _ := filepath.Glob(filepath.Join(n.Dir, "snapshots", "*.latest"))
	if len(paths) != 1 {
		r.t.Fatalf("got the snapshots %v", paths)
	}
	must(r.t, os.Truncate(paths[0], r.random.Int64N(4000)))
	r.revive(n)
}

// download calls midway once the first bytes are in.
func (r *rig) download(n *node, midway func()) (path string, err error) {
	file, err := os.CreateTemp(r.dir, "backup")
	must(r.t, err)
	defer file.Close()
	var backup api.Download
	r.until("a backup to begin", func() bool {
		backup, err = api.Backup.Call(r.t.Context(), n.Conn, api.None{})
		return err == nil
	})
	midway()
	return file.Name(), backup.Write(file)
}

func (r *rig) killedInBackup() {
	r.lengthen()
	n := r.anyNode()
	path, err := r.download(n, n.kill)
	if _, unsound := ledger.VerifyBackup(r.t.Context(), path); err == nil && unsound != nil {
		r.t.Errorf("half a backup came without an error: %v", unsound)
	}
	must(r.t, os.Remove(path))
	r.revive(n)
}

// failing demands that a node acknowledges nothing while some system call fails.
func (r *rig) failing(errno unix.Errno, call uint32) {
	n := r.anyNode()
	n.tell(order{Trap: []uint32{call}, Errno: errno})
	began := time.Now()
	refused := n.refused.Load()
	r.until(n.Name+" to refuse", func() bool { return n.refused.Load() > refused+2 || n.dead() || n.postedSince(began) })
	if n.postedSince(began) {
		r.t.Errorf("%s gave a receipt although its disk failed", n.Name)
	}
	r.revive(n)
}

// flipBits aims at bytes that are not zero, since many of the rest are unused.
func flipBits(r *rig, log []byte) []byte {
	for flipped := 0; flipped < 1+r.random.IntN(3); {
		if at := r.random.IntN(len(log)); log[at] != 0 {
			log[at] ^= 1 << r.random.IntN(8)
			flipped++
		}
	}
	return log
}

// spoilt changes a stopped node's log, and rebuilds it if the node will not start.
func spoilt(change func(*rig, []byte) []byte) func(*rig) {
	return func(r *rig) {
		n := r.anyNode()
		n.kill()
		path := filepath.Join(n.Dir, "ledger.db")
		log, err := os.ReadFile(path)
		must(r.t, errors.Join(err, os.Remove(path)))
		log = change(r, log)
		if log != nil {
			must(r.t, os.WriteFile(path, log, 0o600))
		}
		if n.start() {
			return
		}
		if log == nil && r.backup == "" {
			r.t.Fatal("a missing log was not rebuilt unasked")
		}
		l, err := ledger.Rebuild(r.t.Context(), n.Dir, r.backup, n.options())
		must(r.t, err)
		must(r.t, l.Close())
		r.revive(n)
	}
}
