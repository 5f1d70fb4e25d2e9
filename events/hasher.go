package events

import (
	"crypto/sha256"
	"encoding"
	"encoding/binary"
	"hash"
	"sync"

	"golang.org/x/mod/sumdb/tlog"
)

// A hasher gives the hashes of [tlog.RecordHash] and [tlog.NodeHash] in two thirds of the
// time. It pads a message itself and reads the state after it, which is the hash, and so
// spares the copies that [hash.Hash.Sum] makes.
type hasher struct {
	digest digest // or nil
	padded [4 * sha256.BlockSize]byte
	state  [128]byte
}

type digest interface {
	hash.Hash
	encoding.BinaryAppender
}

var hashers = sync.Pool{New: func() any { return newHasher(readsState) }}

// readsState says that this Go's saved state has the layout that is assumed here.
var readsState = newHasher(true).leaf([]byte("test")) == tlog.RecordHash([]byte("test"))

func newHasher(quick bool) *hasher {
	h := new(hasher)
	if quick {
		h.digest, _ = sha256.New().(digest)
	}
	return h
}

// borrowHasher returns one that the caller puts back in hashers.
func borrowHasher() *hasher { return hashers.Get().(*hasher) }

const paddingBytes = 9 // at least: a one bit, and the length

func (h *hasher) leaf(record []byte) tlog.Hash {
	if 1+len(record)+paddingBytes > len(h.padded) {
		return tlog.RecordHash(record)
	}
	h.padded[0] = 0
	return h.sum(1 + copy(h.padded[1:], record))
}

func (h *hasher) node(left, right *tlog.Hash) tlog.Hash {
	h.padded[0], *(*tlog.Hash)(h.padded[1:]), *(*tlog.Hash)(h.padded[1+tlog.HashSize:]) = 1, *left, *right
	return h.sum(1 + 2*tlog.HashSize)
}

func (h *hasher) sum(length int) tlog.Hash {
	if h.digest == nil {
		return sha256.Sum256(h.padded[:length])
	}
	end := (length + paddingBytes + sha256.BlockSize - 1) &^ (sha256.BlockSize - 1)
	clear(h.padded[length:end])
	h.padded[length] = 0x80
	binary.BigEndian.PutUint64(h.padded[end-8:], uint64(8*length))
	h.digest.Reset()
	h.digest.Write(h.padded[:end])
	_, _ = h.digest.AppendBinary(h.state[:0])
	const magicBytes = 4
	return tlog.Hash(h.state[magicBytes:])
}
