package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/peers"
	"github.com/fundledger/fundledger/ledger/internal/step"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/stream"
)

// A streamState is what this process has learnt by reading the stream to its end.
//
// Each message is sent on condition that the stream still ends at the fence. So of two
// writers that saw the same stream, only one succeeds.
type streamState struct {
	inSync     bool        // the stream and the log hold the same events
	fence      uint64      // the number of the stream's last message
	reached    events.Seq  // the last event of its last whole commit
	unfinished bool        // it ends in part of a commit
	seeding    bool        // the message that reading resumed after is part of a seeding
	tip        events.Hash // the root that its last message ends on
}

var (
	errBehind    = errors.New("the stream is behind the log")
	errDifferent = errors.New("the stream holds a different history from the log")
	errTrimmed   = errors.New("the stream has been trimmed past the end of the log")
	errSeeding   = errors.New("the stream is being filled from a longer log")
)

// outside reports whether the stream is on a separate NATS server, which other processes
// may write to. Otherwise the server is embedded in this process.
func (l *Ledger) outside() bool { return l.options.NATS != "" }

// connect reaches the outside server or starts the embedded one, unless that is done.
func (l *Ledger) connect() (err error) {
	switch {
	case l.stream != nil:
	case l.outside():
		err = l.connectOutside()
	default:
		err = os.Remove(l.folder.lastRootNote())
		if errors.Is(err, fs.ErrNotExist) { // the server was not shut down in good order
			err = stream.DropIndex(l.folder.stream())
		}
		if err == nil {
			l.stream, err = stream.Embed(l.folder.stream())
		}
	}
	if err == nil {
		l.stream.Hook = l.options.hook
	}
	return err
}

func (l *Ledger) connectOutside() error {
	connected, err := stream.Connect(l.options.NATS, l.options.Stream, l.options.Connect...)
	if err != nil {
		return errors.New(strings.ReplaceAll(err.Error(), l.options.NATS, withoutCredentials(l.options.NATS)))
	}
	l.nodes, err = peers.Join(connected.Conn(), "fundledger."+l.options.Stream+".nodes", l.folder.roster(), l.status)
	if err != nil {
		connected.Close()
		return err
	}
	l.stream = connected
	l.monitors = stream.NewMonitors(l.options.Monitors)
	return nil
}

func (l *Ledger) disconnect() {
	if l.nodes != nil {
		l.nodes.Leave()
		l.nodes = nil
	}
	if l.stream != nil {
		l.stream.Close()
	}
	l.stream = nil
	l.streamState = streamState{}
}

// catchUpToRead brings the log up to date where it can. The log is the record,
// so a stream that is missing or wrong doesn't stop a reader.
func (l *Ledger) catchUpToRead(ctx context.Context) (err error) {
	switch {
	case !l.outside() && exists(l.folder.outsideNote()):
		err = l.folder.forgotNATS()
	case !l.outside() && !l.streamState.inSync && (!exists(l.folder.stream()) || l.folder.streamEndsOn(l.root())):
		return nil
	default:
		err = l.catchUp(ctx, toRead)
		if err == nil && l.outside() {
			_ = l.noteOutside() // a full disk must not stop reading
		}
		if err == nil || !l.outside() && l.needsSeed(err) {
			return nil
		}
		_, damaged := errors.AsType[*events.Damage](err)
		if ctx.Err() != nil || l.outside() && !damaged && !mismatched(err) {
			return l.withRemedy(err)
		}
		err = l.withRemedy(err)
	}
	l.warn(fmt.Errorf("reading the log as it stands, since writing is %w", err))
	return nil
}

// catchUpToWrite returns nil once the stream and the log hold the same events. Set creating
// for a new ledger's first write.
func (l *Ledger) catchUpToWrite(ctx context.Context, creating bool) error {
	switch {
	case l.failed != nil:
		return l.failed
	case !l.outside() && exists(l.folder.outsideNote()):
		return l.folder.forgotNATS()
	case creating && l.outside():
		return l.createOutsideStream(ctx)
	}
	l.streamChecks.Add(1)
	err := l.catchUp(ctx, toWrite)
	l.streamCheckErr = nil
	if err != nil && !mismatched(err) {
		l.streamCheckErr = l.withRemedy(err)
	}
	if l.needsSeed(err) {
		err = l.seed(ctx, errors.Is(err, stream.ErrMissing))
	}
	if err == nil && l.outside() {
		err = cmp.Or(l.checkOutside(ctx), l.awaitOtherWriter(ctx))
		if err == nil {
			err = l.noteOutside()
		}
	}
	return l.withRemedy(err)
}

// mismatched reports whether an error says that the stream and the log disagree, as opposed
// to the server being out of reach.
func mismatched(err error) bool {
	_, ahead := errors.AsType[*nodeAheadError](err)
	return ahead || errors.Is(err, errBehind) || errors.Is(err, errDifferent) ||
		errors.Is(err, stream.ErrMissing) || errors.Is(err, stream.ErrUnreadable) ||
		errors.Is(err, errTrimmed) || errors.Is(err, errSeeding)
}

// withRemedy adds advice on what to do to an error from catching up.
func (l *Ledger) withRemedy(err error) error {
	_, damaged := errors.AsType[*events.Damage](err)
	_, ahead := errors.AsType[*nodeAheadError](err)
	switch {
	case err == nil || damaged || errors.Is(err, ErrUnavailable) || errors.Is(err, store.ErrDamaged) || errors.Is(err, context.Canceled):
		return err
	case ahead:
		return fmt.Errorf("%w: %w", ErrUnavailable, err)
	case errors.Is(err, stream.ErrRefused):
		return fmt.Errorf("%w: %w; nothing was posted, so raise that limit, run fundledger trim, or fill a new stream with fundledger reseed --stream NAME",
			ErrUnavailable, err)
	case errors.Is(err, errTrimmed):
		return fmt.Errorf("%w: %w; run fundledger rebuild --backup FILE, with the backup that it was trimmed to or a later one",
			ErrUnavailable, err)
	case errors.Is(err, errSeeding):
		return fmt.Errorf("%w: %w; wait for that fundledger reseed, or run it again where it began", ErrUnavailable, err)
	case l.outside() && (errors.Is(err, errDifferent) || errors.Is(err, stream.ErrUnreadable)):
		return fmt.Errorf("%w: %w; check --nats and --stream, or fill a new stream with fundledger reseed --stream NAME",
			ErrUnavailable, err)
	case mismatched(err):
		return fmt.Errorf("%w: %w; if this log is the true record, run fundledger reseed", ErrUnavailable, err)
	case l.outside():
		return fmt.Errorf("%w: NATS at %s: %w; check that it is running, with JetStream",
			ErrUnavailable, withoutCredentials(l.options.NATS), err)
	default:
		return fmt.Errorf("%w: %s: %w; check the disk, or run fundledger reseed", ErrUnavailable, l.folder.stream(), err)
	}
}

// awaitOtherWriter lets a commit of many messages finish while it is still
// advancing. Writing now would be safe, but would make its writer start again.
func (l *Ledger) awaitOtherWriter(ctx context.Context) error {
	const poll = 50 * time.Millisecond
	const patience = time.Second
	seen := l.streamState.fence
	for idle := time.Duration(0); l.streamState.unfinished && idle < patience; idle += poll {
		l.pause(poll)
		_, last, err := l.stream.Bounds(ctx)
		if err != nil {
			return err
		}
		if last != seen {
			message, err := l.stream.Get(ctx, last)
			if err != nil {
				return err
			}
			seen = last
			idle = 0
			if message.Closes {
				break
			}
		}
	}
	if seen == l.streamState.fence {
		return nil
	}
	return l.catchUp(ctx, toWrite)
}

// pause waits while another writer has its turn.
func (l *Ledger) pause(length time.Duration) {
	_ = l.options.hook.Do(step.Pause, func() error {
		time.Sleep(length)
		return nil
	})
}
