package events

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math/bits"
	"slices"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/fundledger/fundledger/events/internal/treehash"
)

// A Hash is a SHA-256 hash. It prints in hexadecimal.
type Hash [tlog.HashSize]byte

func (h Hash) String() string { return hex.EncodeToString(h[:]) }

// MarshalText writes the hash in hexadecimal.
func (h Hash) MarshalText() ([]byte, error) { return []byte(h.String()), nil }

// UnmarshalText reads what MarshalText wrote.
func (h *Hash) UnmarshalText(text []byte) error {
	if len(text) != hex.EncodedLen(len(h)) {
		return errors.New("a hash has 64 hexadecimal digits")
	}
	_, err := hex.Decode(h[:], text)
	return err
}

// A Tree is the RFC 6962 Merkle tree whose leaves are a log's stored events. It
// keeps only the right edge, one hash for each 1 bit of its size. The zero Tree
// is empty, and a copy is independent.
type Tree struct {
	size Seq
	edge [56]tlog.Hash // edge[level] covers 2^level leaves
}

// Size returns the number of events, which is also the last one's Seq.
func (t *Tree) Size() Seq { return t.size }

// Root returns the hash that stands for every event. It is zero if there are none.
func (t *Tree) Root() Hash {
	if t.size == 0 {
		return Hash{}
	}
	lowest := bits.TrailingZeros64(uint64(t.size))
	root := t.edge[lowest]
	for level := lowest + 1; t.size>>level != 0; level++ {
		if t.size>>level&1 == 1 {
			root = tlog.NodeHash(t.edge[level], root)
		}
	}
	return Hash(root)
}

// add takes in the next leaves' hashes, a level at a time. It overwrites them.
func (t *Tree) add(hashes []tlog.Hash) {
	h := treehash.Borrow()
	defer h.Release()
	before := t.size
	t.size += Seq(len(hashes))
	for level := 0; len(hashes) > 0; level++ {
		if before>>level&1 == 1 { // the edge has a left child that waits for its partner
			hashes = slices.Insert(hashes, 0, t.edge[level])
		}
		lastLeft := (len(hashes) - 1) &^ 1
		t.edge[level] = hashes[lastLeft]
		hashes = h.Parents(hashes)
	}
}

// AppendBinary adds the tree's right edge.
func (t *Tree) AppendBinary(data []byte) ([]byte, error) {
	data = binary.BigEndian.AppendUint64(data, uint64(t.size))
	for level := range t.edge {
		data = append(data, t.edge[level][:]...)
	}
	return data, nil
}

// UnmarshalBinary reads what AppendBinary added.
func (t *Tree) UnmarshalBinary(data []byte) error {
	if len(data) != 8+len(t.edge)*tlog.HashSize || data[0] != 0 {
		return errors.New("not a tree")
	}
	t.size = Seq(binary.BigEndian.Uint64(data))
	for level := range t.edge {
		t.edge[level] = tlog.Hash(data[8+level*tlog.HashSize:])
	}
	return nil
}
