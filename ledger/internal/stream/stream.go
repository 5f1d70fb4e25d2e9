// Package stream keeps a ledger's commits in NATS JetStream, which orders them
// among writers.
package stream

import (
	"context"
	"errors"
	"fmt"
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

// After an I/O error the server sends no reply at all.
const replyTimeout = 20 * time.Second

// A Stream is a connection to one ledger's stream. It is not safe for
// concurrent use.
type Stream struct {
	name     string
	conn     *nats.Conn
	js       jetstream.JetStream
	handle   jetstream.Stream
	shutdown func()
	buffer   []byte
}

// Connect reaches an outside server. The stream need not exist yet.
func Connect(url, name string, options ...nats.Option) (*Stream, error) {
	return connect(url, name, append([]nats.Option{nats.MaxReconnects(-1), nats.Timeout(5 * time.Second)}, options...)...)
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
	return &Stream{name: name, conn: conn, js: js, shutdown: func() {}}, nil
}

// Close ends the connection, and stops an embedded server.
func (s *Stream) Close() {
	s.conn.Close()
	s.shutdown()
}

func (s *Stream) subject() string { return "fundledger." + s.name + ".commits" }

// Create makes the stream, which never discards a message.
func (s *Stream) Create(ctx context.Context) (err error) {
	ctx, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	s.handle, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
		Name:        s.name,
		Description: "The accepted commits of a fundledger",
		Subjects:    []string{s.subject()},
		Storage:     jetstream.FileStorage,
		Discard:     jetstream.DiscardNew,
		DenyDelete:  true,
		DenyPurge:   true,
		Duplicates:  100 * time.Millisecond, // the least; it is not used, and a starting server reads all that is within it
	})
	return err
}

// Bounds returns the sequence numbers of the first and last messages. An empty
// stream's first is above its last.
func (s *Stream) Bounds(ctx context.Context) (first, last uint64, err error) {
	ctx, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	s.handle, err = s.js.Stream(ctx, s.name)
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
func (s *Stream) Get(ctx context.Context, seq uint64) (Message, error) {
	ctx, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	raw, err := s.handle.GetMsg(ctx, seq)
	var message Message
	switch {
	case errors.Is(err, jetstream.ErrMsgNotFound):
		err = ErrUnreadable
	case err == nil:
		message, err = decode(raw.Data)
	}
	if err != nil {
		return Message{}, fmt.Errorf("stream message %d: %w", seq, err)
	}
	return message, nil
}

// Send writes one message, provided that the stream ends at the given one.
// After an error, only the stream can say whether the message is there.
func (s *Stream) Send(ctx context.Context, after uint64, message Message) error {
	ctx, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	s.buffer = message.encode(s.buffer)
	_, err := s.js.Publish(ctx, s.subject(), s.buffer, jetstream.WithExpectLastSequence(after), jetstream.WithExpectStream(s.name))
	if refused, ok := errors.AsType[*jetstream.APIError](err); ok {
		const writeInFlight, duplicateInFlight = 10164, 10158
		if code := refused.ErrorCode; code == jetstream.JSErrCodeStreamWrongLastSequence || code == writeInFlight || code == duplicateInFlight {
			return ErrLostRace
		}
	}
	return err
}
