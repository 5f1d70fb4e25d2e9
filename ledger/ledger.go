// Package ledger opens a fund ledger, posts to it and reads it. It owns the data folder and
// the only path by which events are written.
//
// Every change takes that path. A batch is checked against the books, which are the figures
// that the events so far add up to. It is refused whole, or it is published to a NATS
// JetStream stream, appended to the bbolt log and applied. The stream puts writers in
// order, and the log is the record. A receipt means that the batch is synced to disk in
// both.
//
// To use the package, start with [Create], [Ledger.Post], [Ledger.Strike] and
// [Ledger.Read]. To read its source, follow a batch:
//
//   - post.go has the calls that write, and write.go queues and commits them.
//   - commit.go admits each batch, and approval.go holds those that need a second person.
//   - catchup.go and follow.go bring the log up to date with the stream, and nodes.go
//     checks the stream against the other nodes.
//   - seed.go, rebuild.go and backup.go recover one of the two from the other, or from a
//     backup.
//   - remit.go sends payments to the bank, bank_answers.go takes what comes back, and
//     payees.go and payee_store.go keep people's details beside the log.
//   - read.go and books.go serve readers, and verify.go checks everything.
package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/peers"
	"github.com/fundledger/fundledger/ledger/internal/step"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/replay"
)

// Options adjust how a ledger is opened. The zero value suits most programs.
type Options struct {
	// NATS is the URL of an outside server. Without it, one runs in this process.
	NATS string
	// Stream names the ledger's stream on that server. The default is FUNDLEDGER.
	Stream string
	// Connect has the credentials and TLS settings for that server.
	Connect []nats.Option
	// Replicas is how many a new stream has. The default is three on a cluster.
	Replicas int
	// Monitors are the URLs of those servers' monitoring ports. Writes are refused if one doesn't sync.
	Monitors []string
	// User is recorded with each event. The default is the system's user name.
	User string
	// Now is the clock, for cut-offs and for what is today. The default is the system's.
	Now func() time.Time
	// Wait is how long to wait for another process that holds the folder. The
	// default is five seconds.
	Wait time.Duration
	// Progress, if set, is called as long work advances. It must return quickly.
	Progress func(Progress)
	// Warn, if set, is called with any trouble that leaves the ledger readable.
	Warn func(error)
	// KeyFile is where the signing key is kept, if not in the folder. Nodes may share one.
	KeyFile string
	// PayeeKeyFile is where the key to payees' details is kept, if not in the folder. Nodes need the same key.
	PayeeKeyFile string

	hook step.Hook // set only by tests
}

// Progress says how many events some work has been through.
type Progress struct {
	Work        string // such as "replaying"
	Done, Total int64
}

// A Ledger is an open data folder. It is safe for concurrent use, and keeps
// other processes out until it is closed.
type Ledger struct {
	*shared
	caller Caller
}

// A Caller identifies who is writing, in a program that serves several users.
type Caller struct {
	User string
	// Key, if set, is an idempotency key, which makes any write safe to repeat. The same
	// user's next write with that key gets the first receipt again, and posts nothing.
	Key string
	// Progress, if set, is called during this caller's replays, in place of
	// [Options.Progress].
	Progress func(Progress)
}

// As returns the same open ledger, writing as another caller.
func (l *Ledger) As(caller Caller) *Ledger {
	caller.User = cmp.Or(caller.User, l.caller.User)
	return &Ledger{l.shared, caller}
}

// User returns the name that this ledger's writes are recorded under.
func (l *Ledger) User() string { return l.caller.User }

// shared is the state of an open folder, which all the Ledgers from [Ledger.As] have in
// common.
type shared struct {
	folder        folder
	options       Options
	store         *store.Store
	head          atomic.Pointer[replay.Head]   // nil until something needs the books
	unsaved       atomic.Bool                   // the head has not been saved as a snapshot
	fullyReplayed atomic.Bool                   // the head comes from a replay that used no snapshot
	streamChecks  atomic.Uint64                 // how many attempts to catch up have begun
	grown         atomic.Pointer[chan struct{}] // closed when the log next grows
	knownOrigin   atomic.Pointer[string]        // nil until the first event has been read
	member        atomic.Bool                   // the folder has used this outside stream before
	serving       atomic.Bool                   // the ledger was opened by [OpenToServe]

	queueMutex sync.Mutex
	queue      []*request

	// writeLock is held by whoever writes, and guards the fields below it. It is a channel
	// so that waiting for it can be cancelled.
	writeLock       chan struct{}
	stream          *stream.Stream // nil until something needs it
	nodes           *peers.Group   // the others on an outside stream, once it is connected
	monitors        *stream.Monitors
	streamState     streamState
	payroll         payrollCache
	payees          payeeCache
	warned          string    // the last warning
	otherWriterSeen time.Time // when another process's commit last arrived
	yieldUntil      time.Time // until when to let other writers go first
	streamCheckErr  error     // the result of the last attempt to catch up, for readers
	failed          error     // why the ledger must be opened again
}

// Create makes a ledger for the plan in a folder, which need not exist.
func Create(ctx context.Context, dir string, plan events.Plan, options Options) (*Ledger, error) {
	if faults := plan.Check(); faults != nil {
		return nil, events.Refuse(faults...)
	}
	if err := checkPayer(&plan); err != nil {
		return nil, err
	}
	if err := store.MakeFolder(dir); err != nil {
		return nil, err
	}
	if !exists(folder(dir).log()) {
		if err := store.Create(folder(dir).log(), nil); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, err
		}
	}
	firstUse := !exists(folder(dir).outsideNote())
	l, size, err := open(ctx, folder(dir), options, true)
	if err != nil {
		return nil, err
	}
	if size > 0 {
		return nil, errors.Join(fmt.Errorf(
			"%w in %s; change its plan with amend, or choose another folder with --data", ErrExists, dir), l.Close())
	}
	if options.KeyFile != "" && !l.outside() && exists(options.KeyFile) {
		return nil, errors.Join(l.checkNoKeyIsLeft(), l.Close(), os.Remove(l.folder.log()))
	}
	start := plan.Funds[0].Start
	for _, fund := range plan.Funds {
		start = min(start, fund.Start)
	}
	if _, err := l.submit(ctx, &request{instruction: instruction{Batch: termsBatch(plan, start)}, creating: true}); err != nil {
		size, unreadable := l.store.Size()
		err = errors.Join(err, l.Close())
		switch {
		case firstUse && l.outside() && errors.Is(err, ErrExists):
			// An empty log left here would join the other ledger when next opened.
			err = errors.Join(err, os.Remove(l.folder.log()), os.RemoveAll(l.folder.outsideNote()))
		case size == 0 && unreadable == nil && mismatched(err):
			// An empty log left here would block the restore that such a stream may need.
			err = errors.Join(err, os.Remove(l.folder.log()))
		}
		return nil, err
	}
	if err := l.makeFirstKey(); err != nil {
		return nil, errors.Join(fmt.Errorf("the ledger was made, but not its signing key: %w", err), l.Close())
	}
	return l, nil
}

// Open opens the ledger in a folder, and brings its log up to date with its
// stream. A copy of ledger.db alone is enough.
func Open(ctx context.Context, dir string, options Options) (*Ledger, error) {
	l, size, err := open(ctx, folder(dir), options, false)
	if err == nil && size == 0 {
		return nil, errors.Join(folder(dir).noLedger(), l.Close())
	}
	return l, err
}

// lock locks the folder and opens its log, without catching up with the stream.
func lock(dir folder, options Options) (*Ledger, error) {
	options.User = cmp.Or(options.User, config.SystemUser())
	options.Stream = cmp.Or(options.Stream, stream.DefaultName)
	if options.Now == nil {
		options.Now = time.Now
	}
	if err := checkPoster(options.User); err != nil {
		return nil, err
	}
	if strings.Trim(options.Stream, nameCharacters) != "" || len(options.Stream) > 64 {
		return nil, fmt.Errorf("stream %q: name it with up to 64 letters, digits, hyphens and underscores", options.Stream)
	}
	log, err := dir.lock(options.User, cmp.Or(options.Wait, 5*time.Second))
	if err != nil {
		return nil, err
	}
	l := &Ledger{
		shared: &shared{folder: dir, options: options, store: log, writeLock: make(chan struct{}, 1)},
		caller: Caller{User: options.User},
	}
	l.grown.Store(new(make(chan struct{})))
	l.member.Store(dir.hasUsed(options.NATS, options.Stream))
	log.Hook = options.hook
	return l, nil
}

// open locks the folder and catches up with the stream. It also returns the number of
// events in the log.
func open(ctx context.Context, dir folder, options Options, creating bool) (*Ledger, events.Seq, error) {
	l, err := lock(dir, options)
	if err != nil {
		return nil, 0, err
	}
	size, err := l.store.Size()
	// A new ledger must not take in another's events from a shared server.
	if err == nil && (!creating || !l.outside()) {
		err = l.catchUpToRead(ctx)
		if err == nil {
			size, err = l.store.Size()
		}
	}
	if err != nil {
		return nil, 0, errors.Join(err, l.Close())
	}
	return l, size, nil
}

// checkPoster checks a user's name by the same rules as a member's id.
func checkPoster(name string) error {
	poster := events.Event{Type: events.Member, Date: events.MinDate, Member: events.MemberID(name)}
	if poster.Check() != nil {
		return fmt.Errorf("user %q: use up to %d bytes of visible text", name, events.MaxIDBytes)
	}
	return nil
}

const nameCharacters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"

// Close waits for any write in progress and releases the folder.
func (l *Ledger) Close() error {
	l.writeLock <- struct{}{}
	defer l.release()
	if errors.Is(l.failed, errClosed) {
		return nil
	}
	head := l.head.Load()
	if l.unsaved.Load() && head != nil && head.Tree.Size() >= leastToSnapshot {
		l.cache().KeepLatest()
	}
	inSync := l.streamState.inSync && l.failed == nil && !l.outside()
	tip := l.streamState.tip
	l.failed = errClosed
	l.disconnect()
	if inSync && l.root() == tip {
		l.folder.noteLastRoot(tip)
	}
	return l.folder.unlock(l.store)
}

func (l *Ledger) acquire(ctx context.Context) error {
	select {
	case l.writeLock <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (l *Ledger) release() { <-l.writeLock }

// exclusively runs work while nothing else writes.
func (l *Ledger) exclusively(ctx context.Context, work func() error) error {
	if err := l.acquire(ctx); err != nil {
		return err
	}
	defer l.release()
	if l.failed != nil {
		return l.failed
	}
	return work()
}

// report calls [Options.Progress] every 16,384 events, and at the last.
func (l *Ledger) report(work string, done, total events.Seq) {
	if l.options.Progress != nil && (done&0x3fff == 0 || done == total) {
		l.options.Progress(Progress{work, int64(done), int64(total)})
	}
}
