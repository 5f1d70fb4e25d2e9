package events

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math/bits"

	"golang.org/x/mod/sumdb/tlog"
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

func (t *Tree) add(h *hasher, hash tlog.Hash) {
	level := 0
	for ; t.size>>level&1 == 1; level++ {
		hash = h.node(&t.edge[level], &hash)
	}
	t.edge[level] = hash
	t.size++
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
