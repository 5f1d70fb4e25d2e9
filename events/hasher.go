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
// time. It adds SHA-256's padding itself. The digest's internal state is then the hash, and
// reading that state avoids the copies that [hash.Hash.Sum] makes.
type hasher struct {
	digest digest // nil if the shortcut cannot be used
	padded [4 * sha256.BlockSize]byte
	state  [128]byte
}

type digest interface {
	hash.Hash
	encoding.BinaryAppender
}

var hashers = sync.Pool{New: func() any { return newHasher(readsState) }}

// readsState says that this version of Go saves a digest's state in the layout that is
// assumed here. If not, hashers fall back on [sha256.Sum256].
var readsState = newHasher(true).leaf([]byte("test")) == tlog.RecordHash([]byte("test"))

func newHasher(quick bool) *hasher {
	h := new(hasher)
	if quick {
		h.digest, _ = sha256.New().(digest)
	}
	return h
}

// borrowHasher returns a hasher from the pool. The caller must put it back in hashers.
func borrowHasher() *hasher { return hashers.Get().(*hasher) }

// paddingBytes is the least padding that SHA-256 adds: a byte with the one bit, and eight
// of length.
const paddingBytes = 9

func (h *hasher) leaf(record []byte) tlog.Hash {
	if 1+len(record)+paddingBytes > len(h.padded) {
		return tlog.RecordHash(record)
	}
	h.padded[0] = 0
	return h.sum(1 + copy(h.padded[1:], record))
}

func (h *hasher) node(left, right *tlog.Hash) tlog.Hash {
	h.padded[0] = 1 // RFC 6962 starts a node with 1, and a leaf with 0
	*(*tlog.Hash)(h.padded[1:]) = *left
	*(*tlog.Hash)(h.padded[1+tlog.HashSize:]) = *right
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
