package audit

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"os"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
	"golang.org/x/mod/sumdb/tlog"
)

// subtrees works out the hashes that tlog asks for, in one pass over the first events
// of a log. Storing them all would take 64 bytes an event.
func subtrees(ctx context.Context, log replay.Log, size events.Seq) tlog.HashReaderFunc {
	return func(indexes []int64) ([]tlog.Hash, error) { return new(hashPass).find(ctx, log, size, indexes) }
}

// A hashPass hashes a log from its first event, and can go on later from where it stopped.
type hashPass struct {
	Reached events.Seq
	Edge    [64]tlog.Hash       // Edge[level] is the latest whole subtree of 2^level leaves
	Found   map[int64]tlog.Hash // those that were asked for, by tlog's index
}

// find returns the hashes of some subtrees of the log's first events. It starts again if it has passed one without keeping it.
func (p *hashPass) find(ctx context.Context, log replay.Log, size events.Seq, indexes []int64) ([]tlog.Hash, error) {
	if p.Found == nil || slices.ContainsFunc(indexes, p.hasLost) {
		*p = hashPass{Found: map[int64]tlog.Hash{}}
	}
	endingAt := map[events.Seq][]int64{}
	for _, index := range indexes {
		if _, found := p.Found[index]; !found {
			_, end := extentOf(index)
			endingAt[max(end, p.Reached)] = append(endingAt[max(end, p.Reached)], index)
		}
	}
	keep := func() {
		for _, index := range endingAt[p.Reached] {
			level, _ := extentOf(index)
			p.Found[index] = p.Edge[level]
		}
	}
	keep()
	if p.Reached < size {
		if err := p.goOn(ctx, log, size, keep); err != nil {
			return nil, err
		}
	}
	hashes := make([]tlog.Hash, len(indexes))
	for i, index := range indexes {
		hashes[i] = p.Found[index]
	}
	return hashes, nil
}

// extentOf returns a subtree's level, and its last event.
func extentOf(index int64) (level int, end events.Seq) {
	level, n := tlog.SplitStoredHashIndex(index)
	return level, events.Seq((n + 1) << level)
}

func (p *hashPass) hasLost(index int64) bool {
	level, end := extentOf(index)
	_, found := p.Found[index]
	return !found && end < p.Reached>>level<<level
}

// goOn hashes whole blocks until it has so many events, and calls after once each is in.
func (p *hashPass) goOn(ctx context.Context, log replay.Log, size events.Seq, after func()) error {
	add := func(_ events.Seq, stored []byte) {
		hash := tlog.RecordHash(stored)
		level := 0
		for ; p.Reached>>level&1 == 1; level++ {
			parent := tlog.NodeHash(p.Edge[level], hash)
			p.Edge[level] = hash
			hash = parent
		}
		p.Edge[level] = hash
		p.Reached++
		after()
	}
	for block, err := range log.Blocks(p.Reached + 1) {
		if err == nil {
			err = errors.Join(block.Leaves(add), ctx.Err())
		}
		if err != nil || p.Reached >= size {
			return err
		}
	}
	return failf("it has %d events, but the log has only %d: the log has been cut short, or is an old copy", size, p.Reached)
}

// isOf reports whether the pass stopped where a block of the log ends, and has the root that is stored there.
func (p *hashPass) isOf(log replay.Log) bool {
	root, err := tlog.TreeHash(int64(p.Reached), tlog.HashReaderFunc(func(indexes []int64) (hashes []tlog.Hash, _ error) {
		for _, index := range indexes {
			level, _ := extentOf(index)
			hashes = append(hashes, p.Edge[level])
		}
		return hashes, nil
	}))
	for block, unreadable := range log.Blocks(p.Reached) {
		return err == nil && unreadable == nil && block.Last() == p.Reached && block.Root() == events.Hash(root)
	}
	return false
}

// loadPass returns the pass that a file keeps, or a new one if that is spoilt or of another log.
// The file is the pass as a gob, and then the hash of that.
func loadPass(path string, log replay.Log) *hashPass {
	data, _ := os.ReadFile(path)
	end := max(len(data)-sha256.Size, 0)
	sum := sha256.Sum256(data[:end])
	kept := new(hashPass)
	if !bytes.Equal(data[end:], sum[:]) || gob.NewDecoder(bytes.NewReader(data[:end])).Decode(kept) != nil || !kept.isOf(log) {
		return new(hashPass)
	}
	return kept
}

// save may fail, since the file is only a cache.
func (p *hashPass) save(path string) {
	var data bytes.Buffer
	_ = gob.NewEncoder(&data).Encode(p) // it holds nothing that can fail
	sum := sha256.Sum256(data.Bytes())
	_ = os.WriteFile(path, append(data.Bytes(), sum[:]...), 0o600)
}
