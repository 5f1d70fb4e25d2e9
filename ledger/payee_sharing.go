package ledger

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/ledger/internal/vault"
)

// The nodes of an outside stream pass encrypted records through a second stream. A node needs no
// key to keep its store whole, and any node's store can fill that stream again.

// A streamPlace is how far the payee stream has been read.
type streamPlace struct {
	created time.Time
	last    uint64
}

func (s *payeeStore) isShared() bool { return s.ledger.outside() && s.ledger.streamState.inSync }

func (s *payeeStore) share(records []vault.Record) error {
	if !s.ledger.outside() || len(records) == 0 {
		return nil
	}
	shared, err := s.ledger.stream.Payees(s.ctx, true)
	for err == nil && len(records) > 0 {
		count := 0
		for size := 0; count < len(records) && size < stream.PayeeMessageBytes; count++ {
			size += records[count].Size()
		}
		err = shared.Put(s.ctx, vault.Encode(records[:count]))
		records = records[count:]
	}
	return s.unavailable(err)
}

func (s *payeeStore) unavailable(err error) error {
	if err == nil || errors.Is(err, ErrUnavailable) {
		return err
	}
	return fmt.Errorf("%w: the stream %s_PAYEES, which carries payees' details between nodes: %w; check that this NATS user may make and use it",
		ErrUnavailable, s.ledger.options.Stream, err)
}

// fetch takes in what other nodes have shared since it last ran.
func (s *payeeStore) fetch() error {
	_, err := s.readShared()
	return err
}

// reconcile reads the whole payee stream, erases from it what the log has erased, and shares
// whatever only this node has.
func (s *payeeStore) reconcile() error {
	s.read = streamPlace{}
	shared, err := s.readShared()
	if err != nil || !s.isShared() {
		return err
	}
	return s.share(slices.DeleteFunc(slices.Clone(s.records.Records), func(r vault.Record) bool { return shared.Find(r.Digest) != nil }))
}

// readShared returns the records of the messages that it had not read.
func (s *payeeStore) readShared() (found vault.Set, err error) {
	s.fetched = true
	if !s.isShared() {
		return found, nil
	}
	shared, err := s.ledger.stream.Payees(s.ctx, false)
	if errors.Is(err, stream.ErrMissing) {
		return found, nil
	}
	if err != nil {
		return found, s.unavailable(err)
	}
	place := s.read
	if !place.created.Equal(shared.Created) || place.last > shared.Last {
		place = streamPlace{created: shared.Created}
	}
	for at := max(shared.First, place.last+1); at <= shared.Last; at++ {
		records, err := s.readMessage(shared, at)
		if err != nil {
			return found, s.unavailable(err)
		}
		found.Add(records)
		place.last = at
	}
	s.read = place
	if s.records.Add(found.Records) {
		return found, s.save()
	}
	return found, nil
}

// readMessage returns a message's records. If some have been erased, it replaces the message by one with the others.
func (s *payeeStore) readMessage(shared *stream.PayeeStream, at uint64) ([]vault.Record, error) {
	data, err := shared.Get(s.ctx, at)
	if err != nil || data == nil {
		return nil, err
	}
	records, err := vault.Decode(data)
	if errors.Is(err, vault.ErrDamaged) {
		return nil, nil // whoever needs one of its records will say that it is missing
	}
	if err != nil || !slices.ContainsFunc(records, s.isErased) {
		return records, err
	}
	records = slices.DeleteFunc(records, s.isErased)
	if err := s.share(records); err != nil {
		return nil, err
	}
	return records, shared.Erase(s.ctx, at)
}

// notePayeeEvent is shown each event that comes from the stream.
func (l *Ledger) notePayeeEvent(r *events.Record) {
	if r.Type == events.Payee || r.Type == events.PayeeErasure {
		l.payees.behind = true
	}
}

// followPayees brings the store up to the log, once that has caught up. Trouble with the store must not stop the log.
func (l *Ledger) followPayees(ctx context.Context) {
	if !l.payees.behind {
		return
	}
	s, err := l.presentPayees(ctx)
	if err == nil {
		err = s.fetch()
	}
	l.payees.behind = errors.Is(err, ErrUnavailable) || ctx.Err() != nil
	if err != nil {
		l.warn(fmt.Errorf("this node's payee store is not up to date: %w", err))
	}
}

// sharePayees makes this node's store and the cluster's agree with the log and with each other.
func (l *Ledger) sharePayees(ctx context.Context) error {
	if !exists(l.folder.payees()) && !l.outside() {
		return nil
	}
	s, err := l.presentPayees(ctx)
	if err != nil {
		return err
	}
	return s.reconcile()
}
