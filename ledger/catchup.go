package ledger

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/replay"
)

// A link is what this process has learnt by reading the stream to its end.
type link struct {
	known      bool        // the stream and the log hold the same events
	fence      uint64      // the stream's last message
	reached    events.Seq  // the last event of its last whole commit
	unfinished bool        // it ends in part of a commit
	tip        events.Hash // the root that its last message ends on
}

var (
	errBehind    = errors.New("the stream is behind the log")
	errDifferent = errors.New("the stream holds a different history from the log")
)

func (l *Ledger) outside() bool { return l.options.NATS != "" }

func (l *Ledger) connect() (err error) {
	switch {
	case l.stream != nil:
	case l.outside():
		if l.stream, err = stream.Connect(l.options.NATS, l.options.Stream, l.options.Connect...); err != nil {
			err = errors.New(strings.ReplaceAll(err.Error(), l.options.NATS, withoutCredentials(l.options.NATS)))
		}
	default:
		if err = os.Remove(l.folder.levelNote()); err == nil || errors.Is(err, fs.ErrNotExist) {
			l.stream, err = stream.Embed(l.folder.stream())
		}
	}
	return err
}

func (l *Ledger) disconnect() {
	if l.stream != nil {
		l.stream.Close()
	}
	l.stream, l.link = nil, link{}
}

// catchUpToRead brings the log up to date where it can. The log is the record,
// so a stream that is missing or wrong doesn't stop a reader.
func (l *Ledger) catchUpToRead(ctx context.Context) error {
	var err error
	switch {
	case !l.outside() && exists(l.folder.outsideNote()):
		err = l.forgotNATS()
	case !l.outside() && !l.link.known && (!exists(l.folder.stream()) || l.folder.levelWith(l.root())):
		return nil
	default:
		if err = l.catchUp(ctx); err == nil && l.outside() {
			_ = l.folder.noteOutside(l.options.NATS, l.options.Stream) // a full disk must not stop reading
		}
		if err == nil || !l.outside() && l.needsSeed(err) {
			return nil
		}
		if _, damaged := errors.AsType[*events.Damage](err); ctx.Err() != nil || l.outside() && !damaged && !mismatched(err) {
			return l.explain(err)
		}
		err = l.explain(err)
	}
	if l.warned = true; l.options.Warn != nil {
		l.options.Warn(fmt.Errorf("reading the log as it stands, since writing is %w", err))
	}
	return nil
}

// catchUpToWrite returns nil once the stream and the log are the same.
func (l *Ledger) catchUpToWrite(ctx context.Context, founding bool) error {
	switch {
	case l.failed != nil:
		return l.failed
	case !l.outside() && exists(l.folder.outsideNote()):
		return l.forgotNATS()
	case founding && l.outside():
		return l.foundOutside(ctx)
	}
	err := l.catchUp(ctx)
	if l.needsSeed(err) {
		err = l.seed(ctx, errors.Is(err, stream.ErrMissing))
	}
	if err == nil && l.outside() {
		if err = l.awaitOtherWriter(ctx); err == nil {
			err = l.folder.noteOutside(l.options.NATS, l.options.Stream)
		}
	}
	return l.explain(err)
}

func (l *Ledger) forgotNATS() error {
	flags, _ := os.ReadFile(l.folder.outsideNote()) // only to be helpful
	return fmt.Errorf("%w: this ledger's stream is on an outside server; run with %s, or leave that server for good with fundledger reseed",
		ErrUnavailable, strings.TrimSpace(string(flags)))
}

func mismatched(err error) bool {
	return errors.Is(err, errBehind) || errors.Is(err, errDifferent) || errors.Is(err, stream.ErrMissing) || errors.Is(err, stream.ErrUnreadable)
}

// explain adds the cure to an error from catching up.
func (l *Ledger) explain(err error) error {
	_, damaged := errors.AsType[*events.Damage](err)
	switch {
	case err == nil || damaged || errors.Is(err, ErrUnavailable) || errors.Is(err, store.ErrDamaged) || errors.Is(err, context.Canceled):
		return err
	case l.outside() && (errors.Is(err, errDifferent) || errors.Is(err, stream.ErrUnreadable)):
		return fmt.Errorf("%w: %w; check --nats and --stream, or fill a new stream with fundledger reseed --stream NAME", ErrUnavailable, err)
	case mismatched(err):
		return fmt.Errorf("%w: %w; if this log is the true record, run fundledger reseed", ErrUnavailable, err)
	case l.outside():
		return fmt.Errorf("%w: NATS at %s: %w; check that it is running, with JetStream", ErrUnavailable, withoutCredentials(l.options.NATS), err)
	default:
		return fmt.Errorf("%w: %s: %w; check the disk, or run fundledger reseed", ErrUnavailable, l.folder.stream(), err)
	}
}

// catchUp reads the stream to its end, and appends the whole commits that the
// log lacks.
func (l *Ledger) catchUp(ctx context.Context) error {
	if l.link.known && !l.outside() {
		return nil // nobody else can write to an embedded stream
	}
	if err := l.connect(); err != nil {
		return err
	}
	next, last, err := l.stream.Bounds(ctx)
	if err != nil {
		l.link = link{}
		return err
	}
	if l.link.known && l.link.fence == last && l.endsAsBefore(ctx) {
		return nil
	}
	l.link = link{fence: last}
	if next, err = l.resume(ctx, next, last); err != nil {
		return err
	}
	var blocks []events.Block
	for ; next <= last; next++ {
		message, err := l.stream.Get(ctx, next)
		if err != nil {
			return err
		}
		if l.link.tip = message.End().Root(); message.Opens {
			blocks, l.link.unfinished = nil, true
		}
		if blocks = append(blocks, message.Blocks...); message.Closes && l.link.unfinished {
			if err := l.take(ctx, blocks, next); err != nil {
				return err
			}
			l.link.unfinished = false
		}
	}
	size, err := l.store.Size()
	if err == nil && l.link.reached < size {
		return fmt.Errorf("%w, with %d of its %d events", errBehind, l.link.reached, size)
	}
	l.link.known = err == nil
	return err
}

// endsAsBefore reports whether the message at the fence is the one last seen
// there. A stream that has been replaced can be just as long.
func (l *Ledger) endsAsBefore(ctx context.Context) bool {
	message, err := l.stream.Get(ctx, l.link.fence)
	return err == nil && message.End().Root() == l.link.tip
}

// resume returns the first message to read. The stored position counts only if
// the message there is still what the log says, since a stream can be restored
// or replaced without a sign.
func (l *Ledger) resume(ctx context.Context, first, last uint64) (uint64, error) {
	position, err := l.store.Position()
	if err != nil || position.Message < first || position.Message > last {
		return first, err
	}
	message, err := l.stream.Get(ctx, position.Message)
	if err != nil || !message.Closes {
		return first, err
	}
	end := message.End()
	if same, err := l.holds(end); !same {
		return first, err
	}
	l.link.reached, l.link.tip = end.Last(), end.Root()
	return position.Message + 1, nil
}

// holds reports whether the log has this block, and so all that came before it.
func (l *Ledger) holds(block events.Block) (bool, error) {
	for stored, err := range l.store.Blocks(block.Last()) {
		return err == nil && stored.Last() == block.Last() && stored.Root() == block.Root(), err
	}
	return false, nil
}

// take checks one of the stream's commits against the log, and appends what is new.
func (l *Ledger) take(ctx context.Context, blocks []events.Block, message uint64) error {
	size, err := l.store.Size()
	if err != nil {
		return err
	}
	different := fmt.Errorf("%w, at stream message %d", errDifferent, message)
	if l.link.reached != 0 && blocks[0].First() != l.link.reached+1 || !consecutive(blocks) {
		return different
	}
	end := blocks[len(blocks)-1].Last()
	for ; len(blocks) > 0 && blocks[0].First() <= size; blocks = blocks[1:] {
		if same, err := l.holds(blocks[0]); err != nil {
			return err
		} else if !same {
			return different
		}
	}
	if l.link.reached = end; len(blocks) == 0 {
		return nil
	}
	head, err := l.load(ctx)
	if err != nil {
		return err
	}
	past := history.New(l.store)
	past.Pending = blocks
	// Snapshots of a commit that proves bad are never used, since the log won't have their roots.
	head, err = replay.Cache{Log: past, Dir: l.folder.snapshots(), Latest: head}.Continue(ctx, func(r *events.Record) { past.Entries = history.AppendEntries(past.Entries, r) })
	switch {
	case err != nil && (ctx.Err() != nil || errors.Is(err, events.ErrNewerFormat)):
		return err
	case err != nil:
		return fmt.Errorf("%w (%s)", different, err.Error()) // the damage is the stream's, not the log's
	}
	return l.append(&commit{head: *head, history: past}, store.Position{Message: message})
}

// consecutive reports whether the blocks' headers follow on. They are searched by
// header, so one that is out of order could escape being hashed.
func consecutive(blocks []events.Block) bool {
	for i, block := range blocks {
		if block.Last() < block.First() || i > 0 && block.First() != blocks[i-1].Last()+1 {
			return false
		}
	}
	return true
}

// awaitOtherWriter lets a commit of many messages finish while it is still
// advancing. Writing now would be safe, but would make its writer start again.
func (l *Ledger) awaitOtherWriter(ctx context.Context) error {
	const poll, patience = 50 * time.Millisecond, time.Second
	seen := l.link.fence
	for idle := time.Duration(0); l.link.unfinished && idle < patience; idle += poll {
		time.Sleep(poll)
		_, last, err := l.stream.Bounds(ctx)
		if err != nil {
			return err
		}
		if last != seen {
			message, err := l.stream.Get(ctx, last)
			if err != nil {
				return err
			}
			if seen, idle = last, 0; message.Closes {
				break
			}
		}
	}
	if seen == l.link.fence {
		return nil
	}
	return l.catchUp(ctx)
}
