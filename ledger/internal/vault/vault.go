// Package vault holds payees' details, encrypted. docs/reference/format.md has the bytes.
//
// Each version of a person's details is a [Record], which never changes. The log names the
// version in force by its digest. So records can be copied between nodes and backups in any
// order and without the key, and a record that the log does not name does no harm.
//
// Start with [Key.Seal] and [Set].
package vault

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/fundledger/fundledger/events"
)

// A Record is one version of one person's details.
type Record struct {
	Digest events.Digest
	Member events.MemberID
	After  events.Seq // the size of the log when it was made; any later erasure of the member covers it
	Key    KeyID

	sealed []byte
}

func (r *Record) appendHeader(data []byte) []byte {
	data = append(data, r.Key[:]...)
	data = binary.AppendUvarint(data, uint64(r.After))
	return append(binary.AppendUvarint(data, uint64(len(r.Member))), r.Member...)
}

// Size returns a little more than the bytes that the record takes.
func (r *Record) Size() int { return len(r.Member) + len(r.sealed) + 48 }

// ErrDamaged reports bytes that are not what [Encode] wrote.
var ErrDamaged = errors.New("it fails its checksum")

const heading = "fundledger payees 1\n"

// Encode returns records as they are kept in a file, a message or a backup.
func Encode(records []Record) []byte {
	size := len(heading) + sha256.Size
	for i := range records {
		size += records[i].Size()
	}
	data := append(make([]byte, 0, size), heading...)
	for i := range records {
		r := &records[i]
		data = r.appendHeader(append(data, r.Digest[:]...))
		data = append(binary.AppendUvarint(data, uint64(len(r.sealed))), r.sealed...)
	}
	sum := sha256.Sum256(data)
	return append(data, sum[:]...)
}

// Decode reads what Encode wrote. The records share the memory of data.
func Decode(data []byte) (records []Record, err error) {
	end := len(data) - sha256.Size
	if end < len(heading) || sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return nil, ErrDamaged
	}
	rest, known := bytes.CutPrefix(data[:end], []byte(heading))
	if !known {
		return nil, events.ErrNewerFormat
	}
	const usualSize = 160
	records = make([]Record, 0, len(rest)/usualSize)
	for in := (cursor{rest: rest}); len(in.rest) > 0; {
		var r Record
		copy(r.Digest[:], in.take(uint64(len(r.Digest))))
		copy(r.Key[:], in.take(uint64(len(r.Key))))
		r.After = events.Seq(in.number())
		r.Member = events.MemberID(in.take(in.number()))
		r.sealed = in.take(in.number())
		if in.short {
			return nil, ErrDamaged
		}
		records = append(records, r)
	}
	return records, nil
}

// A cursor reads stored bytes, and remembers whether they ran out.
type cursor struct {
	rest  []byte
	short bool
}

func (c *cursor) take(n uint64) (taken []byte) {
	if n > uint64(len(c.rest)) {
		c.short = true
		return nil
	}
	taken, c.rest = c.rest[:n:n], c.rest[n:]
	return taken
}

func (c *cursor) number() uint64 {
	n, width := binary.Uvarint(c.rest)
	if width <= 0 {
		c.short = true
		return 0
	}
	c.rest = c.rest[width:]
	return n
}

// A Set is records that can be found by their digests. The zero value is empty.
type Set struct {
	Records []Record
	places  map[events.Digest]int
}

// Find returns the record with a digest, or nil.
func (s *Set) Find(digest events.Digest) *Record {
	if at, found := s.places[digest]; found {
		return &s.Records[at]
	}
	return nil
}

// Add takes in the records that are new, and reports whether there were any.
func (s *Set) Add(records []Record) (changed bool) {
	if s.places == nil {
		s.places = make(map[events.Digest]int, len(records))
	}
	s.Records = slices.Grow(s.Records, len(records))
	for _, r := range records {
		if _, known := s.places[r.Digest]; !known {
			s.places[r.Digest] = len(s.Records)
			s.Records = append(s.Records, r)
			changed = true
		}
	}
	return changed
}

// Remove drops the records that a test picks, and reports whether there were any.
func (s *Set) Remove(picked func(Record) bool) (changed bool) {
	if !slices.ContainsFunc(s.Records, picked) {
		return false
	}
	kept := slices.DeleteFunc(slices.Clone(s.Records), picked)
	*s = Set{}
	s.Add(kept)
	return true
}
