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
	return proveEach(ctx, log, size, seqs, new(hashPass))
}

// ProveEachAgain is [ProveEach] for one who proves the same events, and later ones, as a log
// grows. It keeps what it has hashed in a file, which can be deleted at any time, and so hashes
// only the events that are new.
func ProveEachAgain(ctx context.Context, log replay.Log, file string, size events.Seq, seqs ...events.Seq) ([]Inclusion, error) {
	pass := loadPass(file, log)
	reached, found := pass.Reached, len(pass.Found)
	all, err := proveEach(ctx, log, size, seqs, pass)
	if err == nil && (pass.Reached > reached || pass.Reached == reached && len(pass.Found) > found) {
		pass.save(file)
	}
	return all, err
}

func proveEach(ctx context.Context, log replay.Log, size events.Seq, seqs []events.Seq, pass *hashPass) ([]Inclusion, error) {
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
	hashes, err := pass.find(ctx, log, size, needed)
	if err != nil {
		return nil, err
	}
	for i, index := range needed {
		known[index] = hashes[i]
	}
	all := make([]Inclusion, len(seqs))
	records := make(map[events.Seq][]byte, len(seqs))
	for _, seq := range seqs {
		records[seq] = nil
	}
	for i, seq := range seqs {
		path, _ := tlog.ProveRecord(int64(size), int64(seq-1), lookUp) // it passed in the first round
		if records[seq] == nil {
			if err := readStored(log, seq, records); err != nil {
				return nil, err
			}
		}
		all[i] = Inclusion{Seq: seq, Hashes: hashesOf(path), Record: records[seq]}
	}
	return all, nil
}

// readStored fills in the stored form of each wanted event in the block that holds one.
func readStored(log replay.Log, seq events.Seq, wanted map[events.Seq][]byte) error {
	for block, err := range log.Blocks(seq) {
		if err != nil {
			return err
		}
		return block.Leaves(func(at events.Seq, stored []byte) {
			if _, is := wanted[at]; is {
				wanted[at] = bytes.Clone(stored) // or it would keep its whole block
			}
		})
	}
	return nil
}
