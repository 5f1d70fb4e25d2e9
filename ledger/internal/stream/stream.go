// Package stream keeps a ledger's commits in NATS JetStream, which orders them among
// writers.
//
// Start with [Stream.Send], whose condition on the last message is what keeps two writers
// from forking the history. message.go splits a commit into messages, and embedded.go runs
// a server inside this process.
package stream

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/ledger/internal/step"
)

var (
	// ErrMissing reports that the server has no such stream.
	ErrMissing = errors.New("the stream does not exist")
	// ErrLostRace reports that the stream had moved on, or was about to.
	ErrLostRace = errors.New("another writer got there first")
	// ErrUnreadable reports a message that is gone, or is not part of a commit.
	ErrUnreadable = errors.New("missing or unreadable")
	// ErrRefused reports that a limit or a setting kept a message from being stored.
	ErrRefused = errors.New("the stream refuses to store more")
	// ErrReconnected reports that the connection was lost and made again since [Stream.Renew].
	ErrReconnected = errors.New("the connection was lost while the stream was being checked")
)

// DefaultName is the stream's name unless another is chosen.
const DefaultName = "FUNDLEDGER"

// After an I/O error, or while a cluster chooses a leader, there is no reply at all.
const (
	replyTimeout  = 10 * time.Second
	askAgainAfter = 2 * time.Second
)

// A Stream is a connection to one ledger's stream. It is not safe for
// concurrent use.
type Stream struct {
	Hook step.Hook // called around each request

	name     string
	conn     *nats.Conn
	js       jetstream.JetStream
	handle   jetstream.Stream
	shutdown func()
	broken   context.Context // ends if an embedded server can write no more
	buffer   []byte

	reconnects uint64 // how many there had been at the last Renew
	refusal    refusal
}

// Connect reaches an outside server. The stream need not exist yet.
func Connect(url, name string, options ...nats.Option) (*Stream, error) {
	return connect(url, name, append([]nats.Option{
		nats.MaxReconnects(-1),
		nats.ReconnectWait(250 * time.Millisecond),
		nats.Timeout(2 * time.Second),
		nats.IgnoreAuthErrorAbort(),
		// A cut-off writer finds out within seconds, and keeps nothing to send later.
		nats.PingInterval(time.Second),
		nats.MaxPingsOutstanding(3),
		nats.ReconnectBufSize(-1),
		nats.NoEcho(), // package peers needs this
	}, options...)...)
}

func connect(url, name string, options ...nats.Option) (*Stream, error) {
	conn, err := nats.Connect(url, append(options, nats.Name("fundledger"))...)
	if err != nil {
		return nil, err
	}
	js, err := jetstream.New(conn)
	if err != nil {
		conn.Close()
		return nil, err
	}
	return &Stream{name: name, conn: conn, js: js, shutdown: func() {}, broken: context.Background()}, nil
}

// Close ends the connection, and stops an embedded server.
func (s *Stream) Close() {
	s.conn.Close()
	s.shutdown()
}

// Conn returns the connection, for messages that do not go through JetStream.
func (s *Stream) Conn() *nats.Conn { return s.conn }

// Reconnected reports whether the connection has been made again since [Stream.Renew]. The
// servers may then have other storage, with the same sequence numbers.
func (s *Stream) Reconnected() bool { return s.conn.Stats().Reconnects != s.reconnects }

// Renew accepts the present connection, and reports whether it is a new one. Call it before
// checking the stream.
func (s *Stream) Renew() bool {
	before := s.reconnects
	s.reconnects = s.conn.Stats().Reconnects
	return s.reconnects != before
}

func (s *Stream) subject() string { return "fundledger." + s.name + ".commits" }

// Create makes the stream, which never discards a message. With no number of replicas
// it has three on a cluster.
func (s *Stream) Create(ctx context.Context, replicas int) error {
	if replicas == 0 && s.conn.ConnectedClusterName() != "" {
		replicas = 3
	}
	return s.askAs(ctx, step.CreateStream, func(ctx context.Context) error {
		handle, err := s.js.CreateStream(ctx, jetstream.StreamConfig{
			Name:        s.name,
			Description: "The accepted commits of a fundledger",
			Subjects:    []string{s.subject()},
			Storage:     jetstream.FileStorage,
			Replicas:    replicas,
			Discard:     jetstream.DiscardNew,
			DenyDelete:  true,
			// The ledger makes no use of the duplicate window, and a starting server reads
			// every message within it, so it is the shortest allowed.
			Duplicates: 100 * time.Millisecond,
		})
		if err == nil {
			s.use(handle)
		}
		return err
	})
}

// use keeps a handle for later requests.
func (s *Stream) use(handle jetstream.Stream) {
	// The client chooses by this setting whether any replica may answer a read. One that
	// lags would lack the newest message, so always ask the leader.
	handle.CachedInfo().Config.AllowDirect = false
	s.handle = handle
}

var errLeaderless = errors.New("the stream has no leader, so most of its servers may be down or cut off")

// leaderLease is how lately a majority must have answered a leader for it to be believed.
// Followers answer each second, and wait at least four before they elect another leader.
// A leader that is cut off takes up to twenty seconds to step down by itself.
const leaderLease = 3 * time.Second

// fromLeader reports whether a stream's description is from a leader that has a majority.
func fromLeader(info *jetstream.StreamInfo) bool {
	if info.Config.Replicas <= 1 {
		return true
	}
	if info.Cluster == nil || info.Cluster.Leader == "" {
		return false
	}
	inTouch := 1
	for _, replica := range info.Cluster.Replicas {
		if replica.Name == info.Cluster.Leader {
			return false // a server lists only the others
		}
		neverSeen := replica.Active == 0 && !replica.Current
		if !neverSeen && replica.Active < leaderLease {
			inTouch++
		}
	}
	return inTouch > info.Config.Replicas/2
}

func (s *Stream) askAs(ctx context.Context, kind step.Kind, request func(context.Context) error) error {
	return s.Hook.Do(kind, func() error { return s.ask(ctx, request) })
}

// ask repeats a request that is safe to repeat, until the cluster has had time to choose a leader.
func (s *Stream) ask(ctx context.Context, request func(context.Context) error) error {
	for began := time.Now(); ; time.Sleep(50 * time.Millisecond) {
		try, cancel := context.WithTimeout(ctx, askAgainAfter)
		err := request(try)
		cancel()
		refused, _ := errors.AsType[*jetstream.APIError](err)
		switch {
		case ctx.Err() != nil && err != nil:
			return ctx.Err()
		case errors.Is(err, nats.ErrReconnectBufExceeded):
			err = errors.New("the connection is lost")
			if time.Since(began) > askAgainAfter {
				return err
			}
		case errors.Is(err, context.DeadlineExceeded):
			err = errors.New("there is no answer")
		case !errors.Is(err, errLeaderless) && (refused == nil || refused.Code != http.StatusServiceUnavailable || s.conn.ConnectedClusterName() == ""):
			return err
		}
		if time.Since(began) > replyTimeout {
			return err
		}
	}
}

// Bounds returns the sequence numbers of the first and last messages. An empty
// stream's first is above its last.
func (s *Stream) Bounds(ctx context.Context) (first, last uint64, err error) {
	err = s.askAs(ctx, step.ReadBounds, func(ctx context.Context) error {
		handle, err := s.js.Stream(ctx, s.name)
		if err != nil {
			return err
		}
		if !fromLeader(handle.CachedInfo()) {
			return errLeaderless // the answer may be old
		}
		s.use(handle)
		return nil
	})
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return 0, 0, ErrMissing
	}
	if err != nil {
		return 0, 0, err
	}
	state := s.handle.CachedInfo().State
	return max(state.FirstSeq, 1), state.LastSeq, nil
}

// Get reads one message within the last [Stream.Bounds]. Asking by number,
// unlike a consumer, cannot skip a missing one.
func (s *Stream) Get(ctx context.Context, seq uint64) (message Message, err error) {
	err = s.askAs(ctx, step.ReadMessage, func(ctx context.Context) error {
		raw, err := s.handle.GetMsg(ctx, seq)
		if err == nil {
			message, err = decode(raw.Data)
		}
		return err
	})
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		err = ErrUnreadable
	}
	if err != nil {
		return Message{}, fmt.Errorf("stream message %d: %w", seq, err)
	}
	return message, nil
}

// Trim removes the messages before the given one.
func (s *Stream) Trim(ctx context.Context, keep uint64) error {
	return s.ask(ctx, func(ctx context.Context) error { return s.handle.Purge(ctx, jetstream.WithPurgeSequence(keep)) })
}

// Send writes one message, provided that the stream ends at the given one.
// After [ErrRefused] or [ErrReconnected] it is not there. After any other error,
// only the stream can say.
func (s *Stream) Send(ctx context.Context, after uint64, message Message) error {
	if s.Reconnected() {
		return ErrReconnected
	}
	err := s.Hook.Do(step.SendMessage, func() error { return s.send(ctx, after, message) })
	s.noteRefusal(after, err)
	return err
}

func (s *Stream) send(ctx context.Context, after uint64, message Message) error {
	ctx, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	defer context.AfterFunc(s.broken, cancel)() // since no reply will come
	s.buffer = message.encode(s.buffer)
	_, err := s.js.Publish(ctx, s.subject(), s.buffer, jetstream.WithExpectLastSequence(after), jetstream.WithExpectStream(s.name))
	if err != nil && s.broken.Err() != nil {
		return context.Cause(s.broken)
	}
	if refused, ok := errors.AsType[*jetstream.APIError](err); ok {
		const writeInFlight = 10164
		const duplicateInFlight = 10158
		code := refused.ErrorCode
		if code == jetstream.JSErrCodeStreamWrongLastSequence || code == writeInFlight || code == duplicateInFlight {
			return ErrLostRace
		}
		if storedNothing(refused) {
			return fmt.Errorf("%w (%s)", ErrRefused, refused.Description)
		}
	}
	return err
}
