package console

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// A background is work on the whole log that goes on between pages. One runs at a time.
type background[Result any] struct {
	running sync.WaitGroup
	mutex   sync.Mutex
	latest  outcome[Result]
	ended   chan struct{} // nil while none runs
}

type outcome[Result any] struct {
	result Result
	err    error
	size   events.Seq // the size of the log that the work covered, or 0 if none has run
	when   time.Time
	past   bool // the log was longer than that when it began

	busy     bool
	progress ledger.Progress
}

// start begins the work as a reader, unless some is going on.
func (b *background[Result]) start(v *visit, size events.Seq, work func(context.Context, api.Conn) (Result, error)) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.ended != nil {
		return
	}
	b.ended = make(chan struct{})
	b.latest.busy = true
	b.latest.progress = ledger.Progress{Total: int64(size)}
	c := v.console
	past := size < v.Size
	b.running.Go(func() {
		done := outcome[Result]{size: size, past: past}
		defer func() {
			if cause := recover(); cause != nil { // a panic here would otherwise end the service
				done.err = fmt.Errorf("a fault in fundledger; please report it: %v", cause)
			}
			b.mutex.Lock()
			defer b.mutex.Unlock()
			close(b.ended)
			done.when = time.Now()
			b.latest = done
			b.ended = nil
		}()
		done.result, done.err = work(c.Life, api.Conn{Session: &api.Session{
			Service: c.Service,
			Role:    events.Reader,
			Caller: ledger.Caller{Progress: func(p ledger.Progress) {
				b.mutex.Lock()
				defer b.mutex.Unlock()
				b.latest.progress = p
			}},
		}})
	})
}

// look waits up to some time for any work to end, and returns how things stand.
func (b *background[Result]) look(patience time.Duration) outcome[Result] {
	b.mutex.Lock()
	ended := b.ended
	b.mutex.Unlock()
	if ended != nil && patience > 0 {
		select {
		case <-ended:
		case <-time.After(patience):
		}
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.latest
}

// moment is how long a page waits, so that a small ledger never shows work in progress.
const moment = 250 * time.Millisecond

// restated returns the restatement in the page's view, or else the latest while that is worked out.
func (v *visit) restated() (found outcome[*projections.Restatement], current bool) {
	size := min(cmp.Or(v.View.At, v.Size), v.Size)
	job := &v.console.restatement
	found = job.look(0)
	if found.size != size || found.err != nil {
		job.start(v, size, func(ctx context.Context, conn api.Conn) (*projections.Restatement, error) {
			return api.Restate.Call(ctx, conn, api.RestateQuery{At: size})
		})
		found = job.look(moment)
	}
	// A restatement of a few seconds ago counts as current, because on a busy ledger one
	// that includes the very latest event would never be ready.
	return found, found.size == size || found.size != 0 && v.View.At == 0 && time.Since(found.when) < 5*time.Second && !found.past
}
