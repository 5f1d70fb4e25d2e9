// Package treehash gives the leaf and node hashes of an RFC 6962 Merkle tree, many at a time.
// They are exactly those of [tlog.RecordHash] and [tlog.NodeHash].
//
// Start with [Hasher.Leaves]. A processor with AVX-512 hashes sixteen messages at once, in
// lanes_amd64.s. Any other hashes them one by one, in single.go.
package treehash

import (
	"crypto/sha256"
	"encoding/binary"
	"sync"

	"golang.org/x/mod/sumdb/tlog"
)

const (
	// RFC 6962 puts one of these bytes before what it hashes.
	leafPrefix = 0
	nodePrefix = 1

	nodeBytes = 1 + 2*tlog.HashSize

	// paddingBytes is the least padding that SHA-256 adds: a byte with the one bit, and eight
	// of length.
	paddingBytes = 9

	lanes = 16

	// Fewer messages than this are quicker one by one than in lanes that are mostly idle.
	fewestInLanes = 5
)

// A message is what is hashed, with SHA-256's padding. Nearly every record fits in one.
type message [4 * sha256.BlockSize]byte

// pad follows the first bytes of m with their padding, and returns the number of blocks.
func (m *message) pad(length int) int {
	blocks := (length + paddingBytes + sha256.BlockSize - 1) / sha256.BlockSize
	end := blocks * sha256.BlockSize
	clear(m[length:end])
	m[length] = 0x80
	binary.BigEndian.PutUint64(m[end-8:], uint64(8*length))
	return blocks
}

func fits(record []byte) bool { return 1+len(record)+paddingBytes <= len(message{}) }

// A Hasher is the memory that hashing works in. It is not for concurrent use.
type Hasher struct {
	leaves, nodes [lanes]message
	single
	inLanes bool
}

func newHasher(inLanes, readsState bool) *Hasher {
	h := &Hasher{single: newSingle(readsState), inLanes: inLanes}
	for lane := range lanes {
		h.leaves[lane][0] = leafPrefix
		h.nodes[lane][0] = nodePrefix
		h.nodes[lane].pad(nodeBytes)
	}
	return h
}

var hashers = sync.Pool{New: func() any { return newHasher(hasLanes, readsState) }}

// Borrow returns a Hasher, which the caller must Release.
func Borrow() *Hasher { return hashers.Get().(*Hasher) }

// Release gives the Hasher back. It must not be used again.
func (h *Hasher) Release() { hashers.Put(h) }

// Leaves sets each of the hashes to that of the record with its index.
func (h *Hasher) Leaves(hashes []tlog.Hash, records [][]byte) {
	for h.inLanes && len(records) >= fewestInLanes {
		group := records[:min(len(records), lanes)]
		var blocks [lanes]int32
		for lane, record := range group {
			if fits(record) {
				length := 1 + copy(h.leaves[lane][1:], record)
				blocks[lane] = int32(h.leaves[lane].pad(length))
			}
		}
		var sums [lanes]tlog.Hash
		sumLanes(&sums, &h.leaves, &blocks)
		copy(hashes, sums[:len(group)])
		for lane, record := range group {
			if !fits(record) {
				hashes[lane] = tlog.RecordHash(record)
			}
		}
		hashes = hashes[len(group):]
		records = records[len(group):]
	}
	for i, record := range records {
		hashes[i] = h.Leaf(record)
	}
}

// Parents hashes each pair of children, and returns the results in the children's own
// memory. A last child without a partner is left out.
func (h *Hasher) Parents(children []tlog.Hash) []tlog.Hash {
	parents := children[:len(children)/2]
	done := 0
	for h.inLanes && len(parents)-done >= fewestInLanes {
		var blocks [lanes]int32
		for lane := range min(len(parents)-done, lanes) {
			h.nodes[lane].setChildren(children[2*(done+lane):])
			blocks[lane] = nodeBlocks
		}
		var sums [lanes]tlog.Hash
		sumLanes(&sums, &h.nodes, &blocks)
		done += copy(parents[done:], sums[:])
	}
	for ; done < len(parents); done++ {
		h.nodes[0].setChildren(children[2*done:])
		parents[done] = h.sum(&h.nodes[0], nodeBytes, nodeBlocks)
	}
	return parents
}

const nodeBlocks = 2

func (m *message) setChildren(pair []tlog.Hash) {
	*(*tlog.Hash)(m[1:]) = pair[0]
	*(*tlog.Hash)(m[1+tlog.HashSize:]) = pair[1]
}

// Leaf returns the hash of one record.
func (h *Hasher) Leaf(record []byte) tlog.Hash {
	if !fits(record) {
		return tlog.RecordHash(record)
	}
	m := &h.leaves[0]
	length := 1 + copy(m[1:], record)
	return h.sum(m, length, m.pad(length))
}
