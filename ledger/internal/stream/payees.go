package stream

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A PayeeStream carries encrypted payee details between the nodes of an outside stream. It is
// apart from the commits, so that its messages can be erased and those never.
type PayeeStream struct {
	commits *Stream
	handle  jetstream.Stream

	Created     time.Time // tells it from an earlier one of the same name
	First, Last uint64
}

// PayeeMessageBytes is how much one of its messages should hold.
const PayeeMessageBytes = 512 << 10

// Payees returns the payee stream as it stands. It makes one if there is none and create is set,
// and otherwise returns [ErrMissing]. Call it after [Stream.Bounds] or [Stream.Create].
func (s *Stream) Payees(ctx context.Context, create bool) (*PayeeStream, error) {
	p := &PayeeStream{commits: s}
	err := s.ask(ctx, func(ctx context.Context) (err error) {
		p.handle, err = s.js.Stream(ctx, s.name+"_PAYEES")
		if errors.Is(err, jetstream.ErrStreamNotFound) && create {
			p.handle, err = s.js.CreateStream(ctx, jetstream.StreamConfig{
				Name:        s.name + "_PAYEES",
				Description: "The encrypted payee details of a fundledger",
				Subjects:    []string{p.subject()},
				Storage:     jetstream.FileStorage,
				Replicas:    s.handle.CachedInfo().Config.Replicas,
				Discard:     jetstream.DiscardNew,
			})
		}
		if err == nil && !fromLeader(p.handle.CachedInfo()) {
			return errLeaderless
		}
		return err
	})
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil, ErrMissing
	}
	if err != nil {
		return nil, err
	}
	info := p.handle.CachedInfo()
	info.Config.AllowDirect = false // a replica that lags would lack the newest message
	p.Created = info.Created
	p.First = max(info.State.FirstSeq, 1)
	p.Last = info.State.LastSeq
	return p, nil
}

func (p *PayeeStream) subject() string { return "fundledger." + p.commits.name + ".payees" }

// Get returns a message, or nil if it has been erased.
func (p *PayeeStream) Get(ctx context.Context, seq uint64) (data []byte, err error) {
	err = p.commits.ask(ctx, func(ctx context.Context) error {
		raw, err := p.handle.GetMsg(ctx, seq)
		if err == nil {
			data = raw.Data
		}
		return err
	})
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return data, err
}

// Put adds a message. It does no harm if a retry adds it twice.
func (p *PayeeStream) Put(ctx context.Context, data []byte) error {
	return p.commits.ask(ctx, func(ctx context.Context) error {
		_, err := p.commits.js.Publish(ctx, p.subject(), data)
		return err
	})
}

// Erase removes a message, and has the servers overwrite its bytes.
func (p *PayeeStream) Erase(ctx context.Context, seq uint64) error {
	err := p.commits.ask(ctx, func(ctx context.Context) error { return p.handle.SecureDeleteMsg(ctx, seq) })
	if err != nil {
		if data, unknown := p.Get(ctx, seq); unknown == nil && data == nil {
			return nil // another node was first
		}
	}
	return err
}
