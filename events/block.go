package events

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/fundledger/fundledger/events/internal/treehash"
)

// A Block is a run of stored events with the tree's size and root after the
// last of them. The stream and the log hold the same blocks, byte for byte.
type Block []byte

const (
	blockVersion = 1

	// The header is the version, the first and last Seq, and the root.
	firstAt    = 1
	lastAt     = 9
	rootAt     = 17
	headerSize = 49

	// Each record is followed by the first bytes of its leaf hash. The root proves that the
	// log is whole, and these bytes say which event is damaged if it is not.
	checkSize = 4

	// No record, with its length and its check bytes, is shorter than this.
	smallestFrame = 27

	// A block is large enough to spread the cost of a B-tree entry, and small enough to
	// read for one event.
	blockSize = 32 << 10
)

// Damage is the error for stored events that are not what was written.
type Damage struct {
	First, Last Seq // the damage is somewhere in here
	Err         error
}

func (d *Damage) Error() string {
	if d.First >= d.Last {
		return fmt.Sprintf("event %d: %v", d.First, d.Err)
	}
	return fmt.Sprintf("events %d to %d: %v", d.First, d.Last, d.Err)
}

func (d *Damage) Unwrap() error { return d.Err }

// First returns the Seq of the block's first event, or 0 if it has no header.
func (b Block) First() Seq { return b.seqAt(firstAt) }

// Last returns the Seq of the block's last event, or 0 if it has no header.
func (b Block) Last() Seq { return b.seqAt(lastAt) }

func (b Block) seqAt(offset int) Seq {
	if len(b) < headerSize {
		return 0
	}
	return Seq(binary.BigEndian.Uint64(b[offset:]))
}

// Root returns the root that the block claims for the log up to its end.
func (b Block) Root() (root Hash) {
	if len(b) >= headerSize {
		copy(root[:], b[rootAt:])
	}
	return root
}

// frames visits the bounds of each record within b. The record's check bytes follow its
// end. The block must start at the event first.
func (b Block) frames(first Seq, visit func(seq Seq, start, end int) error) error {
	if len(b) <= headerSize || b[0] != blockVersion || b.First() != first {
		return &Damage{first, first, errors.New("it is missing, or the header of its block has changed")}
	}
	seq := first
	for at := headerSize; at < len(b); seq++ {
		size, width := binary.Uvarint(b[at:])
		room := len(b) - at - width - checkSize
		if width <= 0 || room < 0 || size > uint64(room) {
			return &Damage{seq, seq, errTruncated}
		}
		at += width
		if err := visit(seq, at, at+int(size)); err != nil {
			return err
		}
		at += int(size) + checkSize
	}
	if seq-1 != b.Last() {
		return &Damage{first, seq - 1, fmt.Errorf("their block should end at event %d", b.Last())}
	}
	return nil
}

// Check hashes each event of a block on its own, and returns any [*Damage].
// [Tree.Extend] does that too, and also ties the block to all before it.
func (b Block) Check() error {
	l, err := b.hashLeaves(b.First())
	defer l.release()
	return cmp.Or(l.check(b.First()), err)
}

// Extend adds the next block's events to the tree and checks the root that it
// claims. After a [*Damage] the tree is of no use.
func (t *Tree) Extend(b Block) error {
	l, err := b.hashLeaves(t.size + 1)
	defer l.release()
	if err := cmp.Or(l.check(t.size+1), err); err != nil {
		return err
	}
	t.add(l.hashes)
	if t.Root() != b.Root() {
		return &Damage{b.First(), b.Last(), errors.New("they do not give the Merkle root stored with them")}
	}
	return nil
}

var errStop = errors.New("stop")

// Records decodes the block's events, checking no hashes. Each step overwrites
// the same Record, so copy one to keep it. An error is a [*Damage], and ends
// the sequence.
func (b Block) Records() iter.Seq2[*Record, error] {
	return func(yield func(*Record, error) bool) {
		var record Record
		text := string(b) // one copy serves every string in the block
		err := b.frames(b.First(), func(seq Seq, start, end int) error {
			if err := record.decodeAt(seq, text[start:end]); err != nil {
				return err
			}
			if !yield(&record, nil) {
				return errStop
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStop) {
			yield(nil, err)
		}
	}
}

// AppendRecords decodes the block's events onto the end of a list, checking no hashes. With
// an error, which is a [*Damage], it returns those before the damage.
func (b Block) AppendRecords(records []Record) ([]Record, error) {
	text := string(b)
	// The header may be damaged, so its count is believed only as far as the bytes allow.
	records = slices.Grow(records, int(max(0, min(b.Last()-b.First()+1, Seq(len(b)/smallestFrame)))))
	err := b.frames(b.First(), func(seq Seq, start, end int) error {
		longer := slices.Grow(records, 1)[:len(records)+1]
		if err := longer[len(records)].decodeAt(seq, text[start:end]); err != nil {
			return err
		}
		records = longer
		return nil
	})
	return records, err
}

// decodeAt decodes the record that should be the given event.
func (r *Record) decodeAt(seq Seq, stored string) error {
	if err := r.decode(stored); err != nil {
		return &Damage{seq, seq, err}
	}
	if r.Seq != seq {
		return &Damage{seq, seq, fmt.Errorf("event %d is in its place", r.Seq)}
	}
	return nil
}

// Leaves visits the stored form of each event, which the Merkle tree hashes. It
// checks no hashes, and an error is a [*Damage].
func (b Block) Leaves(visit func(seq Seq, stored []byte)) error {
	return b.frames(b.First(), func(seq Seq, start, end int) error {
		visit(seq, b[start:end:end])
		return nil
	})
}

// Mentioning returns the block's reversals, and the events whose stored form holds a
// member's id anywhere. It checks the hashes of those alone.
func (b Block) Mentioning(id MemberID) (found []Record, err error) {
	h := treehash.Borrow()
	defer h.Release()
	text := []byte(id)
	next := -1 // where the id is next found; one long search is quicker than many short ones
	err = b.frames(b.First(), func(seq Seq, start, end int) error {
		if next < start {
			next = len(b)
			if at := bytes.Index(b[start:], text); at >= 0 {
				next = start + at
			}
		}
		stored := b[start:end]
		if len(stored) > 1 && Type(stored[1]) == Reversal || next+len(text) <= end {
			found = append(found, Record{})
			if err := checkLeaf(seq, stored, new(h.Leaf(stored))); err != nil {
				return err
			}
			if err := found[len(found)-1].UnmarshalBinary(stored); err != nil {
				return &Damage{seq, seq, err}
			}
		}
		return nil
	})
	return found, err
}
