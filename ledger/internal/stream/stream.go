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
)

var (
	// ErrMissing reports that the server has no such stream.
	ErrMissing = errors.New("the stream does not exist")
	// ErrLostRace reports that the stream had moved on, or was about to.
	ErrLostRace = errors.New("another writer got there first")
	// ErrUnreadable reports a message that is gone, or is not part of a commit.
	ErrUnreadable = errors.New("missing or unreadable")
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
	name     string
	conn     *nats.Conn
	js       jetstream.JetStream
	handle   jetstream.Stream
	shutdown func()
	broken   context.Context // ends if an embedded server can write no more
	buffer   []byte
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

func (s *Stream) subject() string { return "fundledger." + s.name + ".commits" }

// Create makes the stream, which never discards a message. With no number of replicas
// it has three on a cluster.
func (s *Stream) Create(ctx context.Context, replicas int) error {
	if replicas == 0 && s.conn.ConnectedClusterName() != "" {
		replicas = 3
	}
	return s.ask(ctx, func(ctx context.Context) (err error) {
		s.handle, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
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
		return err
	})
}

var errLeaderless = errors.New("the stream has no leader, so most of its servers may be down or cut off")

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
	err = s.ask(ctx, func(ctx context.Context) error {
		handle, err := s.js.Stream(ctx, s.name)
		if err != nil {
			return err
		}
		info := handle.CachedInfo()
		if info.Config.Replicas > 1 && (info.Cluster == nil || info.Cluster.Leader == "") {
			return errLeaderless // the answer is a follower's, and may be old
		}
		s.handle = handle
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
	err = s.ask(ctx, func(ctx context.Context) error {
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
// After an error, only the stream can say whether the message is there.
func (s *Stream) Send(ctx context.Context, after uint64, message Message) error {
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
	}
	return err
}
