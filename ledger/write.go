package ledger

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/stream"
)

// submit queues a request and waits for its outcome. Whoever gets the write lock commits
// all that are queued, so requests that arrive together share one commit and its syncs.
func (l *Ledger) submit(ctx context.Context, r *request) (Receipt, error) {
	if err := ctx.Err(); err != nil {
		return Receipt{}, err
	}
	if err := checkPoster(l.caller.User); err != nil {
		return Receipt{}, err
	}
	r.caller = l.caller
	r.done = make(chan struct{})
	l.queueMutex.Lock()
	l.queue = append(l.queue, r)
	l.queueMutex.Unlock()
	select {
	case <-r.done:
	case l.writeLock <- struct{}{}:
		l.commitQueue(ctx)
		l.release()
	case <-ctx.Done():
		if l.withdraw(r) {
			return Receipt{}, ctx.Err()
		}
	}
	<-r.done // once a commit has begun, its outcome is worth the wait
	return r.receipt, r.err
}

// withdraw removes a request from the queue. It returns false if a commit has taken it.
func (l *Ledger) withdraw(r *request) bool {
	l.queueMutex.Lock()
	defer l.queueMutex.Unlock()
	at := slices.Index(l.queue, r)
	if at >= 0 {
		l.queue = slices.Delete(l.queue, at, at+1)
	}
	return at >= 0
}

func (l *Ledger) commitQueue(ctx context.Context) {
	l.queueMutex.Lock()
	group := l.queue
	l.queue = nil
	l.queueMutex.Unlock()
	if len(group) == 0 {
		return
	}
	// One caller's deadline must not fail the others. Each step has a timeout of its own.
	err := l.commitSafely(context.WithoutCancel(ctx), group)
	for _, r := range group {
		if err != nil {
			r.receipt = Receipt{}
			r.err = err
		}
		close(r.done)
	}
}

// commitSafely turns a panic into an error. In a server that recovers from panics, the
// write lock would otherwise stay held for ever.
func (l *Ledger) commitSafely(ctx context.Context, group []*request) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			l.streamState = streamState{}
			err = fmt.Errorf("%w: a fault in fundledger; please report it: %v\n%s", ErrOutcomeUnknown, cause, debug.Stack())
		}
	}()
	return l.commit(ctx, group)
}

// raceTimeout is how long a writer keeps trying while others beat it.
const raceTimeout = 30 * time.Second

// commit admits and writes a group. The fence is the stream's last sequence as
// this process saw it; a process that loses a race catches up and admits again.
func (l *Ledger) commit(ctx context.Context, group []*request) error {
	if l.outside() && time.Since(l.otherWriterSeen) < 10*time.Second {
		// Pause after a write while other processes are writing too. Otherwise the
		// fastest would win every race, and a slower one would never get in.
		l.pause(time.Until(l.yieldUntil))
	}
	began := time.Now()
	if err := l.catchUpToWrite(ctx, group[0].creating); err != nil {
		return err
	}
	for pause := time.Millisecond; ; {
		tried := time.Now()
		fence := l.streamState.fence
		if err := l.attempt(ctx, group); !errors.Is(err, stream.ErrLostRace) {
			l.yieldUntil = time.Now().Add(min(2*time.Since(tried), time.Second))
			return err
		}
		moved := l.streamState.fence != fence // the failed attempt has already caught up
		late := time.Since(began) > raceTimeout
		switch {
		case late && moved:
			return fmt.Errorf("%w: other writers keep getting there first; nothing was posted, so try again", ErrUnavailable)
		case late:
			return fmt.Errorf("%w: the stream says that a write is in progress, and none ends; nothing was posted, so check its servers, or have its leader step down",
				ErrUnavailable)
		case !moved:
			l.pause(rand.N(pause))
			pause = min(2*pause, 200*time.Millisecond)
		}
		if !moved || !l.streamState.inSync || l.streamState.unfinished || group[0].creating {
			if err := l.catchUpToWrite(ctx, group[0].creating); err != nil {
				return err
			}
		}
	}
}

// attempt admits a group against the present books and writes what is accepted. It returns
// [stream.ErrLostRace] if another process wrote first.
func (l *Ledger) attempt(ctx context.Context, group []*request) error {
	c, err := l.newCommit(ctx)
	if err != nil {
		return err
	}
	for _, r := range group {
		r.receipt, r.err = c.admit(r)
		if errors.Is(r.err, store.ErrIndex) {
			r.err = fmt.Errorf("%w: %w; nothing was posted, so run fundledger verify --rebuild-caches and post again", ErrCache, r.err)
		}
		if !l.outside() && !r.workedOut() {
			// An embedded stream has no other writer, so there will be no second
			// attempt. Dropping the batch frees its memory for the write.
			r.Batch = events.Batch{}
		}
	}
	if len(c.history.Pending) == 0 {
		return nil
	}
	return l.write(ctx, c)
}

// write publishes a commit to the stream, and then appends it to the log.
func (l *Ledger) write(ctx context.Context, c *commit) error {
	blocks := c.history.Pending
	var sorting sync.WaitGroup
	if len(c.history.Entries) > 1000 { // sort on another core while the stream is written
		sorting.Go(func() { c.history.Entries = store.Sorted(c.history.Entries) })
	}
	last, err := l.publish(ctx, "writing", blocks, false)
	sorting.Wait()
	if err != nil {
		return l.learnOutcome(ctx, blocks[len(blocks)-1], err)
	}
	if err := l.append(c, store.Position{Message: last}); err != nil {
		return fmt.Errorf("%w: the stream has the batch, so it should be there when the ledger is next opened; %w", ErrOutcomeUnknown, err)
	}
	return nil
}

// publish sends blocks as one commit, and moves the fence past it.
func (l *Ledger) publish(ctx context.Context, work string, blocks []events.Block, seeding bool) (uint64, error) {
	before := blocks[0].First() - 1
	end := blocks[len(blocks)-1].Last()
	for message := range stream.Split(blocks) {
		message.Seeding = seeding
		if err := l.stream.Send(ctx, l.streamState.fence, message); err != nil {
			l.streamState = streamState{}
			// An embedded stream fails only if its disk does. What it reads back after
			// that may not be synced, so the ledger must be opened again.
			if !l.outside() && ctx.Err() == nil {
				l.diskFailed(l.folder.stream(), err)
			}
			return 0, err
		}
		l.streamState.fence++
		if l.options.Progress != nil {
			l.options.Progress(Progress{work, int64(message.End().Last() - before), int64(end - before)})
		}
	}
	l.streamState.reached = end
	l.streamState.unfinished = false
	l.streamState.tip = blocks[len(blocks)-1].Root()
	return l.streamState.fence, nil
}

// learnOutcome reads the stream after a failed publish, since a failure can be
// only a lost reply. It returns nil if the commit is there after all.
func (l *Ledger) learnOutcome(ctx context.Context, last events.Block, cause error) error {
	if l.failed != nil {
		return fmt.Errorf("%w: %w", ErrOutcomeUnknown, l.failed)
	}
	switch {
	case errors.Is(cause, stream.ErrReconnected):
		return stream.ErrLostRace // the message was not sent, so catch up and admit again
	case errors.Is(cause, stream.ErrRefused):
		return l.withRemedy(cause)
	}
	err := l.catchUp(ctx, toWrite)
	if err == nil {
		var stored bool
		stored, err = l.holds(last)
		if stored {
			return nil
		}
	}
	if err == nil && errors.Is(cause, stream.ErrLostRace) {
		return cause
	}
	return fmt.Errorf("%w: %s; post the same batch again, without --again, to settle it", ErrOutcomeUnknown, cause.Error())
}

// append stores a commit that is in the stream, and makes its books the present.
func (l *Ledger) append(c *commit, position store.Position) error {
	if err := l.store.Append(c.history.Pending, c.history.Entries, position); err != nil {
		l.diskFailed(l.folder.log(), err)
		return l.failed
	}
	l.report("storing", c.head.Tree.Size(), c.head.Tree.Size())
	l.head.Store(new(c.head))
	if !c.onlyPayroll { // those events replay in less time than a snapshot takes to save
		l.unsaved.Store(true)
	}
	for i := range c.milestones {
		l.cache().Keep(c.milestones[i].Snapshot, &c.milestones[i].tree)
	}
	close(*l.grown.Swap(new(make(chan struct{}))))
	return nil
}

func (l *Ledger) diskFailed(path string, cause error) {
	l.failed = fmt.Errorf("%w: %s could not be written (%s); free some space or mend the disk, and %w",
		ErrUnavailable, path, cause.Error(), ErrReopen)
}
