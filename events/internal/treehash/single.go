package treehash

import (
	"crypto/sha256"
	"encoding"
	"hash"

	"golang.org/x/mod/sumdb/tlog"
)

// A single hashes one message at a time, in two thirds of the time of [sha256.Sum256]. The
// message is padded already, so the digest's internal state is the hash, and reading that
// state avoids the copies that [hash.Hash.Sum] makes.
type single struct {
	digest digest // nil if the state cannot be read
	state  [128]byte
}

type digest interface {
	hash.Hash
	encoding.BinaryAppender
}

// readsState says that this version of Go saves a digest's state in the layout that is
// assumed here.
var readsState = newHasher(false, true).Leaf([]byte("test")) == tlog.RecordHash([]byte("test"))

func newSingle(readsState bool) (s single) {
	if readsState {
		s.digest, _ = sha256.New().(digest)
	}
	return s
}

// sum hashes a message of some length, which with its padding fills so many blocks.
func (s *single) sum(m *message, length, blocks int) tlog.Hash {
	if s.digest == nil {
		return sha256.Sum256(m[:length])
	}
	s.digest.Reset()
	s.digest.Write(m[:blocks*sha256.BlockSize])
	_, _ = s.digest.AppendBinary(s.state[:0])
	const magicBytes = 4
	return tlog.Hash(s.state[magicBytes:])
}
