package events

import (
	"encoding/binary"
	"iter"
	"slices"
	"sync"
)

// Pack encodes records, which must be numbered on from the tree's size, into
// blocks, and adds them to the tree.
func (t *Tree) Pack(records iter.Seq[*Record]) []Block { return t.PackEach(records, func() {}) }

// PackEach is [Tree.Pack], and calls sealed as each block joins the tree, perhaps from
// another goroutine. A strike ends its block, so that a snapshot can stand there.
func (t *Tree) PackEach(records iter.Seq[*Record], sealed func()) (blocks []Block) {
	var block Block
	var data []byte
	var hashing sync.WaitGroup
	var full chan Block // after a first block, one core hashes while another encodes
	size := t.size
	struck := false
	for record := range records {
		data = record.append(data[:0])
		if struck || len(block) > 0 && len(block)+len(data) > blockSize-128 { // leave room for bbolt's page header
			if full == nil {
				full = make(chan Block, 64)
				hashing.Go(func() {
					for block := range full {
						t.seal(block)
						sealed()
					}
				})
			}
			binary.BigEndian.PutUint64(block[lastAt:], uint64(size))
			full <- block
			blocks = append(blocks, block)
			block = make(Block, 0, min(len(block)+len(block)/16, blockSize))
		}
		size++
		if len(block) == 0 {
			block = slices.Grow(block, headerSize+len(data)+2*checkSize)
			block = append(block, blockVersion)
			block = binary.BigEndian.AppendUint64(block, uint64(size))
			block = append(block, make([]byte, headerSize-lastAt)...)
		}
		block = binary.AppendUvarint(block, uint64(len(data)))
		block = append(block, data...)
		block = append(block, make([]byte, checkSize)...) // seal fills these in
		struck = record.Type == Strike
	}
	if full != nil {
		close(full)
		hashing.Wait()
	}
	if len(block) == 0 {
		return nil
	}
	binary.BigEndian.PutUint64(block[lastAt:], uint64(size))
	t.seal(block)
	sealed()
	return append(blocks, block)
}

// seal fills in the hashes of a block that has just been encoded.
func (t *Tree) seal(b Block) {
	l, _ := b.hashLeaves(b.First()) // its frames are sound
	defer l.release()
	for i, record := range l.records {
		*checkBytes(record) = [checkSize]byte(l.hashes[i][:])
	}
	t.add(l.hashes)
	root := t.Root()
	copy(b[rootAt:], root[:])
}
