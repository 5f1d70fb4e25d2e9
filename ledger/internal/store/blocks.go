package store

import (
	"bytes"
	"errors"
	"fmt"
	"iter"

	"go.etcd.io/bbolt"

	"github.com/fundledger/fundledger/events"
)

// Blocks are keyed by their last event, so a seek finds the one that holds any.

// Size returns the number of events.
func (s *Store) Size() (size events.Seq, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		size = sizeOf(tx)
		return nil
	})
	return size, err
}

func sizeOf(tx *bbolt.Tx) events.Seq {
	last, _ := tx.Bucket(blocksBucket).Cursor().Last()
	return events.Seq(decodeNumber(last))
}

// Blocks yields copies of the blocks, from the one that holds the given event.
func (s *Store) Blocks(from events.Seq) iter.Seq2[events.Block, error] {
	return func(yield func(events.Block, error) bool) {
		// A writer that must grow the file waits for every reader, so each
		// transaction is short. The first reads one block, which is all that many
		// callers want.
		for next, budget := from, 1; ; budget = 1 << 20 {
			blocks, err := s.read(next, budget)
			for _, block := range blocks {
				next = block.Last() + 1
				if !yield(block, nil) {
					return
				}
			}
			if err != nil {
				if errors.Is(err, ErrDamaged) {
					err = &events.Damage{First: next, Last: next, Err: err}
				}
				yield(nil, err)
			}
			if err != nil || len(blocks) == 0 {
				return
			}
		}
	}
}

// maxBlockBytes is far above any real block. It keeps a damaged length from
// being allocated.
const maxBlockBytes = 16 << 20

func (s *Store) read(from events.Seq, budget int) (blocks []events.Block, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		cursor := tx.Bucket(blocksBucket).Cursor()
		for key, value := cursor.Seek(encodeNumber(from)); key != nil && budget > 0; key, value = cursor.Next() {
			last := events.Seq(decodeNumber(key))
			if last < from || last != events.Block(value).Last() || len(value) > maxBlockBytes {
				return fmt.Errorf("%w: a block is not under its own key", ErrDamaged)
			}
			prefetch(value)
			blocks = append(blocks, bytes.Clone(value))
			budget -= len(value)
			from = last + 1
		}
		return nil
	})
	return blocks, err
}

// Append adds blocks and their index entries, and syncs. After an error they
// may or may not be there, and the store must be opened again.
func (s *Store) Append(blocks []events.Block, entries []Entry, position Position) error {
	return s.update(func(tx *bbolt.Tx) error {
		bucket := tx.Bucket(blocksBucket)
		size := sizeOf(tx)
		bucket.FillPercent = 1 // keys only rise
		if indexed(tx) == size {
			if err := extendIndex(tx, entries, blocks[len(blocks)-1].Last()); err != nil {
				return err
			}
		}
		for _, block := range blocks {
			if block.First() != size+1 {
				return fmt.Errorf("event %d cannot follow event %d", block.First(), size)
			}
			size = block.Last()
			if err := bucket.Put(encodeNumber(size), block); err != nil {
				return err
			}
		}
		return position.put(tx)
	})
}
