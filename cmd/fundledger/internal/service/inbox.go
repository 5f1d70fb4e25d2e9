package service

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
)

// An inbox holds messages until they are posted, and keeps those that are refused.
type inbox struct {
	*Server
	js                jetstream.JetStream
	name, refusedName string
}

// ackWait is how soon a message comes again after a crash.
const ackWait = 5 * time.Second

// ensure makes a stream unless it is there, so that an operator's own settings stand.
func (s *Server) ensure(ctx context.Context, js jetstream.JetStream, settings jetstream.StreamConfig) (jetstream.Stream, error) {
	if js.Conn().ConnectedClusterName() != "" {
		settings.Replicas = cmp.Or(s.config.Replicas, 3)
	}
	found, err := js.Stream(ctx, settings.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return js.CreateStream(ctx, settings)
	}
	return found, err
}

func (s *Server) openInbox(ctx context.Context, js jetstream.JetStream) error {
	box := &inbox{s, js, s.config.Stream + "_INBOX", s.config.Stream + "_REFUSED"}
	queue, err := box.ensureStreams(ctx)
	if err != nil {
		return err
	}
	consumer, err := queue.CreateOrUpdateConsumer(ctx, consumerSettings)
	if err != nil {
		return err
	}
	s.api.Inbox = box
	s.mends = append(s.mends, box.mend)
	s.workers.Go(func() { box.drain(consumer) })
	return nil
}

// The consumer takes one message at a time, since a message may depend on the one before.
var consumerSettings = jetstream.ConsumerConfig{Durable: "ledger", AckWait: ackWait, MaxAckPending: 1}

// mend makes whatever part of the inbox is missing.
func (b *inbox) mend(ctx context.Context) error {
	queue, err := b.ensureStreams(ctx)
	if err == nil && queue.CachedInfo().State.Consumers == 0 {
		b.log.Warn("the inbox was lost, with any messages that waited in it, and is being made again; have senders repeat what has not been posted")
		_, err = queue.CreateOrUpdateConsumer(ctx, consumerSettings)
	}
	return err
}

// ensureStreams returns the stream of waiting messages.
func (b *inbox) ensureStreams(ctx context.Context) (jetstream.Stream, error) {
	_, err := b.ensure(ctx, b.js, jetstream.StreamConfig{
		Name:              b.refusedName,
		Description:       "Inbox messages that a fundledger refused",
		Subjects:          []string{b.subject("refused", "*")},
		DenyPurge:         true,
		MaxMsgsPerSubject: 1000, // keep each sender's latest
	})
	if err != nil {
		return nil, err
	}
	return b.ensure(ctx, b.js, jetstream.StreamConfig{
		Name:                 b.name,
		Description:          "Events on their way to a fundledger",
		Subjects:             []string{b.subject("inbox", "*")},
		Retention:            jetstream.WorkQueuePolicy,
		MaxBytes:             1 << 30,
		MaxMsgsPerSubject:    100_000,
		Discard:              jetstream.DiscardNew,
		DiscardNewPerSubject: true,
		DenyPurge:            true,
		DenyDelete:           true,
		Duplicates:           100 * time.Millisecond, // the ledger knows a repeat better, and one sender's id must not drop another's message
	})
}

func (b *inbox) drain(consumer jetstream.Consumer) {
	for failing := false; b.life.Err() == nil; {
		poll, cancel := context.WithTimeout(b.life, 2*time.Second)
		message, err := consumer.Next(jetstream.FetchContext(poll))
		idle := poll.Err() != nil || errors.Is(err, nats.ErrTimeout)
		cancel()
		if err == nil {
			err = b.deliver(message)
		} else if idle {
			continue
		}
		if err != nil && !failing && b.life.Err() == nil {
			b.log.Error("the inbox has stopped, and will be tried again", "error", err)
		}
		failing = err != nil
		if failing {
			b.pause(time.Second)
		}
	}
}

// deliver posts a message under a key of its own, so that a second delivery changes nothing.
func (b *inbox) deliver(message jetstream.Msg) error {
	meta, err := message.Metadata()
	if err != nil {
		return err
	}
	began := time.Now()
	name := message.Subject()[strings.LastIndexByte(message.Subject(), '.')+1:]
	key := fmt.Sprintf("inbox %d %d", meta.Sequence.Stream, meta.Timestamp.UnixNano())
	var problem *client.Problem
	if err := b.post(name, key, message); err != nil {
		problem = api.ProblemOf(err)
	}
	b.metrics.count("inbox", "post", began, problem)
	if problem != nil && (problem.Status == http.StatusServiceUnavailable || problem.Code == client.Internal && meta.NumDelivered < 10) {
		return errors.Join(problem, message.Nak())
	}
	b.logRequest("inbox", "post", name, began, problem)
	if problem != nil {
		start := strings.ToValidUTF8(string(message.Data()[:min(len(message.Data()), 16<<10)]), "?")
		if err := b.keep(api.Refused{Received: meta.Timestamp.UTC(), By: name, Problem: problem, Message: start}, key); err != nil {
			return errors.Join(err, message.Nak())
		}
	}
	return message.Ack()
}

// keep stores a refusal, which its sender also hears. Its number is its place in the stream,
// which is known beforehand since the inbox delivers one message at a time.
func (b *inbox) keep(refused api.Refused, key string) error {
	subject := b.subject("refused", refused.By)
	kept, err := b.js.Stream(b.life, b.refusedName)
	if err != nil {
		return err
	}
	if last, err := kept.GetLastMsgForSubject(b.life, subject); err == nil && last.Header.Get(jetstream.MsgIDHeader) == key {
		return nil // this is a second delivery
	}
	before := kept.CachedInfo().State.LastSeq
	refused.Number = before + 1
	data, _ := json.Marshal(refused) // it holds nothing that can fail
	_, err = b.js.Publish(b.life, subject, data, jetstream.WithMsgID(key), jetstream.WithExpectLastSequence(before))
	return err
}

func (b *inbox) post(name, key string, message jetstream.Msg) error {
	user, err := b.settle(b.life, byName(name))
	if err != nil {
		return err
	}
	header := anyCase(message.Headers())
	session := &api.Session{
		Service: b.api,
		Caller:  ledger.Caller{User: name, Key: cmp.Or(header.Get("Idempotency-Key"), key)},
		Role:    user.Role,
	}
	_, err = (&call{server: b.Server, session: session}).run(b.life, api.Post, func(into any) error { return decodeMessage(message.Data(), header, into) })
	return err
}

// Refused returns the messages that nobody has dismissed, oldest first.
func (b *inbox) Refused(ctx context.Context) (all []api.Refused, err error) {
	kept, err := b.js.Stream(ctx, b.refusedName)
	for next := uint64(1); err == nil; {
		var message *jetstream.RawStreamMsg
		message, err = kept.GetMsg(ctx, next, jetstream.WithGetMsgSubject(b.subject("refused", "*")))
		if err == nil {
			var refused api.Refused
			next = message.Sequence + 1
			if json.Unmarshal(message.Data, &refused) == nil && refused.Problem != nil {
				refused.Number = message.Sequence
				all = append(all, refused)
			}
		}
	}
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return all, nil
	}
	return nil, fmt.Errorf("%w: %w", ledger.ErrUnavailable, err)
}

// Dismiss takes a message off that list.
func (b *inbox) Dismiss(ctx context.Context, number uint64) error {
	kept, err := b.js.Stream(ctx, b.refusedName)
	if err != nil {
		return fmt.Errorf("%w: %w", ledger.ErrUnavailable, err)
	}
	if _, err := kept.GetMsg(ctx, number); err != nil {
		return api.Problemf(client.NotFound, "no refused message has the number %d; see fundledger refusals", number)
	}
	return kept.DeleteMsg(ctx, number)
}
