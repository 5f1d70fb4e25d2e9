package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
	"github.com/fundledger/fundledger/ledger/internal/peers"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/replay"
)

// A purpose is why the log is catching up, which decides what the other nodes are asked.
type purpose int

const (
	toRead   purpose = iota // they are asked only if the stream has changed
	toWrite                 // they are always asked
	toReseed                // the word of those that no longer answer is set aside
)

// catchUp reads the stream to its end, and appends the whole commits that the
// log lacks.
func (l *Ledger) catchUp(ctx context.Context, why purpose) error {
	if l.streamState.inSync && !l.outside() {
		return nil // nobody else can write to an embedded stream
	}
	if err := l.connect(); err != nil {
		return err
	}
	// Across a reconnection the stream may have been replaced, so start again.
	const tries = 3
	for range tries {
		if l.stream.Renew() {
			l.streamState = streamState{}
		}
		err := l.checkAndFollow(ctx, why)
		if !l.stream.Reconnected() {
			l.followPayees(ctx)
			return err
		}
	}
	l.streamState = streamState{}
	return stream.ErrReconnected
}

// checkAndFollow takes from the stream only if no other node shows it to be wrong.
func (l *Ledger) checkAndFollow(ctx context.Context, why purpose) error {
	first, last, missing := l.stream.Bounds(ctx)
	if missing != nil && (!l.outside() || !errors.Is(missing, stream.ErrMissing)) {
		l.streamState = streamState{}
		return missing
	}
	unchanged := missing == nil && l.streamState.inSync && l.streamState.fence == last && l.endsAsBefore(ctx)
	if unchanged && why == toRead {
		return nil
	}
	if !l.outside() {
		return l.follow(ctx, first, last)
	}
	round, err := l.askNodes(ctx)
	ahead := l.nodesAhead(round, why == toReseed)
	switch {
	case err != nil:
	case ahead != nil:
		first, last, err = l.checkNodesAhead(ctx, ahead)
		if err == nil {
			err = l.follow(ctx, first, last)
		}
	case missing != nil:
		err = missing
	case !unchanged:
		err = l.follow(ctx, first, last)
	}
	if err != nil {
		l.streamState.inSync = false
	}
	if errors.Is(err, stream.ErrMissing) {
		l.streamState = streamState{}
	}
	if (err == nil || mismatched(err)) && !l.stream.Reconnected() {
		_, refused := errors.AsType[*nodeAheadError](err)
		overruled := why == toReseed && !refused
		l.nodes.Settle(round, func(other peers.Status) bool { return !overruled && l.stillLacks(other) })
	}
	return err
}

// follow reads a stream that has the given bounds, from where the log ends.
func (l *Ledger) follow(ctx context.Context, first, last uint64) error {
	l.streamState = streamState{fence: last}
	next, err := l.resume(ctx, first, last)
	if err != nil {
		return err
	}
	seeding, err := l.readOn(ctx, next, last)
	if err != nil {
		return err
	}
	size, err := l.store.Size()
	if err == nil && l.streamState.reached < size {
		return fmt.Errorf("%w, with %d of its %d events", errBehind, l.streamState.reached, size)
	}
	if seeding {
		return errSeeding
	}
	l.streamState.inSync = err == nil
	return err
}

// readOn reads the messages from next to last, and appends the whole commits among them,
// many at a time. It reports whether they end in the middle of a seeding, which is the
// copying of a log into the stream.
func (l *Ledger) readOn(ctx context.Context, next, last uint64) (seeding bool, err error) {
	const appendBytes = 8 << 20
	var whole []events.Block // of finished commits that are not yet appended
	var open []events.Block  // of the commit being read
	var closed uint64        // the message that closed the last finished commit
	size := 0
	for seeding = l.streamState.seeding; next <= last && err == nil; next++ {
		var message stream.Message
		message, err = l.stream.Get(ctx, next)
		if err != nil {
			break
		}
		l.streamState.tip = message.End().Root()
		seeding = message.Seeding
		if message.Opens {
			open = nil
			l.streamState.unfinished = true
		}
		open = append(open, message.Blocks...)
		switch {
		case !message.Closes:
		case l.streamState.unfinished:
			for _, block := range open {
				whole = append(whole, block)
				size += len(block)
			}
			closed = next
			l.streamState.unfinished = false
			if size >= appendBytes {
				err = l.appendFromStream(ctx, whole, closed)
				whole = nil
				size = 0
			}
		case l.streamState.reached == 0: // a trim has left only the end of this commit
			if same, _ := l.holds(message.End()); !same {
				return false, errTrimmed
			}
			l.streamState.reached = message.End().Last()
		}
	}
	if whole != nil {
		err = cmp.Or(l.appendFromStream(ctx, whole, closed), err)
	}
	return seeding, err
}

// endsAsBefore reports whether the message at the fence is the one last seen
// there. A stream that has been replaced can be just as long.
func (l *Ledger) endsAsBefore(ctx context.Context) bool {
	message, err := l.stream.Get(ctx, l.streamState.fence)
	return err == nil && message.End().Root() == l.streamState.tip
}

// resume returns the first message to read. The stored position counts only if the message
// there still matches the log, since a stream can be restored or replaced without any sign.
// Failing that it tries the last message, which shows at once if the stream is merely
// behind the log.
func (l *Ledger) resume(ctx context.Context, first, last uint64) (uint64, error) {
	position, err := l.store.Position()
	for _, at := range []uint64{position.Message, last} {
		if err != nil || at < first || at > last {
			continue
		}
		var message stream.Message
		var same bool
		message, err = l.stream.Get(ctx, at)
		if err == nil && message.Closes {
			same, err = l.holds(message.End())
		}
		if same {
			l.streamState.reached = message.End().Last()
			l.streamState.tip = message.End().Root()
			l.streamState.seeding = message.Seeding
			return at + 1, nil
		}
	}
	return first, err
}

// holds reports whether the log has this block, and so all that came before it.
func (l *Ledger) holds(block events.Block) (bool, error) {
	for stored, err := range l.store.Blocks(block.Last()) {
		return err == nil && stored.Last() == block.Last() && stored.Root() == block.Root(), err
	}
	return false, nil
}

// appendFromStream checks whole commits from the stream against the log, and then replays
// and appends the blocks that are new.
func (l *Ledger) appendFromStream(ctx context.Context, blocks []events.Block, message uint64) error {
	size, err := l.store.Size()
	if err != nil {
		return err
	}
	different := fmt.Errorf("%w, at or before stream message %d", errDifferent, message)
	if l.streamState.reached == 0 && blocks[0].First() > size+1 {
		return errTrimmed
	}
	if l.streamState.reached != 0 && blocks[0].First() != l.streamState.reached+1 || !consecutive(blocks) {
		return different
	}
	end := blocks[len(blocks)-1].Last()
	for ; len(blocks) > 0 && blocks[0].First() <= size; blocks = blocks[1:] {
		same, err := l.holds(blocks[0])
		if err != nil {
			return err
		}
		if !same {
			return different
		}
	}
	l.streamState.reached = end
	if len(blocks) == 0 {
		return nil
	}
	if l.stream.Reconnected() {
		return stream.ErrReconnected // the other nodes have not vouched for these blocks
	}
	l.otherWriterSeen = time.Now()
	head, err := l.load(ctx)
	if err != nil {
		return err
	}
	past := history.New(l.store)
	past.Pending = blocks
	// Snapshots of a commit that proves bad are never used, since the log won't have their roots.
	cache := replay.Cache{Log: past, Dir: l.folder.snapshots(), Latest: head}
	head, err = cache.Continue(ctx, func(r *events.Record) {
		past.Entries = history.AppendEntries(past.Entries, r)
		l.notePayeeEvent(r)
	})
	switch {
	case err != nil && (ctx.Err() != nil || errors.Is(err, events.ErrNewerFormat)):
		return err
	case err != nil:
		return fmt.Errorf("%w (%s)", different, err.Error()) // the damage is the stream's, not the log's
	}
	return l.append(&commit{head: *head, history: past}, store.Position{Message: message})
}

// consecutive reports whether each block starts just after the one before. Blocks are
// looked up by their headers, so one that is out of order could escape being hashed.
func consecutive(blocks []events.Block) bool {
	for i, block := range blocks {
		if block.Last() < block.First() || i > 0 && block.First() != blocks[i-1].Last()+1 {
			return false
		}
	}
	return true
}
