package audit

import (
	"bytes"
	"context"
	"maps"
	"slices"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
)

// An Inclusion is a [Proof] without its checkpoint and keys, which many can share.
type Inclusion struct {
	Seq    events.Seq    `json:"seq"`
	Record []byte        `json:"record"` // as stored
	Hashes []events.Hash `json:"hashes"` // the RFC 6962 audit path, from the leaf up
}

// In returns the proof of the event in a checkpoint, which is yet to be checked.
func (i Inclusion) In(checkpoint Checkpoint, keys Keyring) *Proof {
	return &Proof{Format: proofFormat, Seq: i.Seq, Record: i.Record, Hashes: i.Hashes, Checkpoint: checkpoint.Note, Keys: keys}
}

// ProveEach returns the path of each of some events to the root of a log's first events. It
// hashes the log once, however many they are.
func ProveEach(ctx context.Context, log replay.Log, size events.Seq, seqs ...events.Seq) ([]Inclusion, error) {
	// A first round only learns which subtrees the paths need.
	known := map[int64]tlog.Hash{}
	lookUp := tlog.HashReaderFunc(func(indexes []int64) (hashes []tlog.Hash, _ error) {
		for _, index := range indexes {
			hash := known[index]
			known[index] = hash
			hashes = append(hashes, hash)
		}
		return hashes, nil
	})
	for _, seq := range seqs {
		if seq < 1 || seq > size {
			return nil, events.Refuse(events.Faultf(events.UnknownEvent, "", "there is no event %d to prove; give a number from 1 to %d", seq, size))
		}
		if _, err := tlog.ProveRecord(int64(size), int64(seq-1), lookUp); err != nil {
			return nil, err
		}
	}
	needed := slices.Collect(maps.Keys(known))
	hashes, err := subtrees(ctx, log, size)(needed)
	if err != nil {
		return nil, err
	}
	for i, index := range needed {
		known[index] = hashes[i]
	}
	all := make([]Inclusion, len(seqs))
	for i, seq := range seqs {
		path, _ := tlog.ProveRecord(int64(size), int64(seq-1), lookUp) // it passed in the first round
		all[i] = Inclusion{Seq: seq, Hashes: hashesOf(path)}
		all[i].Record, err = storedBytes(log, seq)
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

func storedBytes(log replay.Log, seq events.Seq) (record []byte, err error) {
	for block, err := range log.Blocks(seq) {
		if err == nil {
			err = block.Leaves(func(at events.Seq, stored []byte) {
				if at == seq {
					record = bytes.Clone(stored) // or it would keep its whole block
				}
			})
		}
		return record, err
	}
	return nil, nil
}
