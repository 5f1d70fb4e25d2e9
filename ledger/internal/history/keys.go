package history

import (
	"crypto/rand"
	"encoding/binary"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/oklog/ulid/v2"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
)

// The ids of a batch share all but their last three bytes, which count its
// events. So one index entry finds any of them.
const (
	sharedIDBytes = 13

	// MaxStored is how many events a batch can store, counting those that the
	// ledger adds for it.
	MaxStored = 1 << 24
)

// FirstID returns a fresh id for the first event of a batch.
func FirstID(now time.Time) (ulid.ULID, error) {
	id, err := ulid.New(ulid.Timestamp(now), rand.Reader)
	return NthID(id, 0), err
}

// NthID returns the id of the event so far after the first of its batch.
func NthID(id ulid.ULID, offset events.Seq) ulid.ULID {
	id[13] = byte(offset >> 16)
	id[14] = byte(offset >> 8)
	id[15] = byte(offset)
	return id
}

func offsetOf(id ulid.ULID) events.Seq {
	return events.Seq(id[13])<<16 | events.Seq(id[14])<<8 | events.Seq(id[15])
}

func keyOf(kind byte, text string) store.Key {
	var buffer [1 + 2*events.MaxIDBytes]byte
	return store.Key(xxhash.Sum64(append(append(buffer[:0], kind), text...)))
}

func refKey(ref string) store.Key { return keyOf('r', ref) }

func batchKey(id ulid.ULID) store.Key { return keyOf('b', string(id[:sharedIDBytes])) }

func fingerprintKey(fingerprint events.Hash) store.Key { return keyOf('f', string(fingerprint[:])) }

// requestKey indexes an idempotency key. It leaves out the second half of
// [events.Record.Key], which is the hash of the content.
func requestKey(key string) store.Key { return keyOf('k', key[:len(key)/2]) }

func reversalKey(target events.Seq) store.Key {
	return keyOf('x', string(binary.BigEndian.AppendUint64(nil, uint64(target))))
}

func slotKey(e *events.Event) store.Key {
	typeAndDate := binary.BigEndian.AppendUint32([]byte{byte(e.Type)}, uint32(e.Date))
	return keyOf('s', string(typeAndDate)+string(e.Fund)+slotOf(e).name)
}

// AppendEntries adds a record's index entries to a list.
func AppendEntries(entries []store.Entry, r *events.Record) []store.Entry {
	add := func(key store.Key) { entries = append(entries, store.Entry{Key: key, Seq: r.Seq}) }
	if r.Seq == r.First {
		add(batchKey(r.ID))
	}
	if r.Fingerprint != (events.Hash{}) {
		add(fingerprintKey(r.Fingerprint))
	}
	if r.Key != "" {
		add(requestKey(r.Key))
	}
	if r.Ref != "" {
		add(refKey(r.Ref))
	}
	if r.Target != 0 {
		add(reversalKey(r.Target))
	}
	if r.Type.Has(events.LatestStands) {
		add(slotKey(&r.Event))
	}
	return entries
}
