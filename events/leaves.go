package events

import (
	"errors"
	"slices"
	"sync"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/fundledger/fundledger/events/internal/treehash"
)

// leaves are the records of a block, with their hashes. A whole block is hashed together,
// since many hashes at once are several times as quick.
type leaves struct {
	records [][]byte // each is followed in memory by its check bytes
	hashes  []tlog.Hash
}

var spareLeaves = sync.Pool{New: func() any { return new(leaves) }}

// hashLeaves hashes the records of a block, which must start at the event first. If the
// block's frames are damaged it hashes those before the damage. The caller must release the leaves.
func (b Block) hashLeaves(first Seq) (*leaves, error) {
	l := spareLeaves.Get().(*leaves)
	err := b.frames(first, func(_ Seq, start, end int) error {
		l.records = append(l.records, b[start:end])
		return nil
	})
	l.hashes = slices.Grow(l.hashes[:0], len(l.records)+1)[:len(l.records)] // Tree.add may put one in front
	h := treehash.Borrow()
	defer h.Release()
	h.Leaves(l.hashes, l.records)
	return l, err
}

func (l *leaves) release() {
	clear(l.records) // so that the block can be freed
	l.records = l.records[:0]
	spareLeaves.Put(l)
}

// checkBytes returns those that follow a record in its block.
func checkBytes(record []byte) *[checkSize]byte {
	return (*[checkSize]byte)(record[len(record) : len(record)+checkSize])
}

// checkLeaf compares a record's hash with its check bytes.
func checkLeaf(seq Seq, record []byte, hash *tlog.Hash) error {
	if *checkBytes(record) != [checkSize]byte(hash[:]) {
		return &Damage{seq, seq, errors.New("its bytes do not match its hash")}
	}
	return nil
}

// check returns the damage to the first record that does not match its hash.
func (l *leaves) check(first Seq) error {
	for i, record := range l.records {
		if err := checkLeaf(first+Seq(i), record, &l.hashes[i]); err != nil {
			return err
		}
	}
	return nil
}
