package ledger_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

func TestConcurrentPostsAndReads(t *testing.T) {
	onBothStreams(t, func(t *testing.T, options ledger.Options) {
		l, _ := create(t, options)
		const posters, rounds = 8, 10
		var posted atomic.Int64
		var all sync.WaitGroup
		for poster := range posters {
			all.Go(func() {
				for round := range rounds {
					own := dividends(fmt.Sprint("own", poster, "-", round), 3)
					bad := dividends(fmt.Sprint("bad", poster, "-", round), 3)
					bad.Events[2].Fund = "unknown"
					_, refusal := l.Post(t.Context(), bad)
					if _, refused := errors.AsType[*events.Refusal](refusal); !refused {
						t.Errorf("a bad batch gives %v", refusal)
					}
					shared, err := l.Post(t.Context(), dividends(fmt.Sprint("shared", round), 3))
					posted.Add(int64(shared.Posted))
					err = errors.Join(err, postAndRead(t.Context(), l, own))
					if err != nil {
						t.Error(err)
					}
				}
			})
		}
		all.Wait()
		if posted.Load() != 3*rounds {
			t.Errorf("the shared batches were posted as %d events, want %d", posted.Load(), 3*rounds)
		}
		verify(t, l, 1+3*rounds*(posters+1))
	})
}

// postAndRead checks a receipt against the log, and that a reader then sees the
// batch, among whole batches of three dividends only.
func postAndRead(ctx context.Context, l *ledger.Ledger, batch events.Batch) error {
	receipt, err := l.Post(ctx, batch)
	if err != nil {
		return err
	}
	if then, err := l.Replay(ctx, replay.View{At: receipt.Last}); err != nil || then.Root != receipt.Root || receipt.Posted != 3 {
		return errors.Join(err, fmt.Errorf("the receipt is %+v, and the log %+v", receipt, then))
	}
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return err
	}
	positions, err := books.Liabilities("")
	if size := books.Size(); err == nil && (size < receipt.Last || size%3 != 1 || positions[0].Assets.String() != fmt.Sprint(size-1, ".00")) {
		err = fmt.Errorf("after event %d a reader sees %d events and %+v", receipt.Last, size, positions)
	}
	return err
}

func TestCancelledPostIsWholeOrAbsent(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	l, dir := create(t, ledger.Options{})
	must(t, l.Close())
	l = open(t, dir, ledger.Options{Progress: once("writing", cancel)})
	if receipt, err := l.Post(ctx, dividends("begun", largeBatch)); err != nil || receipt.Posted != largeBatch {
		t.Fatalf("a commit that has begun gives %+v, %v", receipt, err)
	}
	_, err := l.Post(ctx, dividends("not begun", 1))
	fails(t, err, context.Canceled, "")
	verify(t, l, 1+largeBatch)
}

func TestHeldFolder(t *testing.T) {
	t.Parallel()
	holder, dir := create(t, ledger.Options{User: "payroll"})
	_, err := ledger.Open(t.Context(), dir, ledger.Options{Wait: 100 * time.Millisecond})
	fails(t, err, ledger.ErrUnavailable, fmt.Sprintf("held by process %d", os.Getpid()))
	fails(t, err, ledger.ErrUnavailable, "run by payroll")

	var closing sync.WaitGroup
	closing.Go(func() {
		_, err := holder.Post(t.Context(), dividends("a", 1))
		err = errors.Join(err, holder.Close())
		if err != nil {
			t.Error(err)
		}
	})
	verify(t, open(t, dir, ledger.Options{Wait: time.Minute}), 2) // it waited for all of that
	closing.Wait()
	if _, err := holder.Post(t.Context(), dividends("b", 1)); err == nil {
		t.Error("a closed ledger took a batch")
	}
}
