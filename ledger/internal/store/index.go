package store

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/fundledger/fundledger/events"
)

// The index finds events by a hashed key. Random keys make a B-tree rewrite a
// page for each, so the index is instead a few sorted runs. A commit adds a run,
// and runs of like size are merged.

// A Key is the hash of something to look up. Different things may share one.
type Key uint64

// An Entry says that an event has a key.
type Entry struct {
	Key Key
	Seq events.Seq
}

// ErrIndex reports an index that doesn't match the log.
var ErrIndex = errors.New("the index does not match the log")

var (
	indexBucket = []byte("index2")
	sizeKey     = []byte("size")
	runsBucket  = []byte("runs")
	runKey      = []byte("run")
)

const (
	entryBytes = 16

	// Merging stops here, which bounds the pause that any one commit can meet.
	mergeLimitBytes = 4 << 20
)

// A run is a sorted list of 16-byte entries. Each has eight bytes of key, three of checksum
// and five of Seq.
type run []byte

func (r run) len() int { return len(r) / entryBytes }

func (r run) key(i int) Key { return Key(binary.BigEndian.Uint64(r[i*entryBytes:])) }

func (r run) entry(i int) Entry {
	return Entry{r.key(i), events.Seq(binary.BigEndian.Uint64(r[i*entryBytes+8:]) & (1<<seqBits - 1))}
}

const seqBits = 40

// mixed returns a hash of the entry, for checksums.
func (e Entry) mixed() uint64 {
	return (uint64(e.Key) ^ uint64(e.Seq)*0x9e3779b97f4a7c15 + 1) * 0xbf58476d1ce4e5b9
}

// checked returns the entry's second word as stored: its checksum and its Seq.
func (e Entry) checked() uint64 { return e.mixed()>>seqBits<<seqBits | uint64(e.Seq) }

// sound reports whether an entry matches its checksum. An index outside the run counts as
// sound.
func (r run) sound(i int) bool {
	return i < 0 || i >= r.len() || binary.BigEndian.Uint64(r[i*entryBytes+8:]) == r.entry(i).checked()
}

func (r run) whole() bool {
	for i := range r.len() {
		if !r.sound(i) {
			return false
		}
	}
	return true
}

// search returns the first entry at or after from whose key is not below key. It doubles
// its stride before it bisects, so many keys in order cost about one pass.
func (r run) search(from int, key Key) int {
	end := from
	for stride := 1; end < r.len() && r.key(end) < key; stride *= 2 {
		from = end + 1
		end = min(end+stride, r.len())
	}
	for from < end {
		if middle := from + (end-from)/2; r.key(middle) < key {
			from = middle + 1
		} else {
			end = middle
		}
	}
	return from
}

// Compare orders entries by key and then by event.
func (e Entry) Compare(other Entry) int {
	if e.Key != other.Key {
		return cmp.Compare(e.Key, other.Key)
	}
	return cmp.Compare(e.Seq, other.Seq)
}

// Sorted returns the entries in order. It is a bucket sort: keys are hashes, so dividing
// them by their first bits leaves only a few in each pile.
func Sorted(entries []Entry) []Entry {
	width := min(bits.Len(uint(len(entries)/8)), 17)
	ends := make([]int32, 1<<width+1)
	for _, e := range entries {
		ends[e.Key>>(64-width)+1]++
	}
	for pile := range 1 << width {
		ends[pile+1] += ends[pile]
	}
	sorted := make([]Entry, len(entries))
	for _, e := range entries {
		end := &ends[e.Key>>(64-width)]
		sorted[*end] = e
		*end++
	}
	start := int32(0)
	for _, end := range ends[:1<<width] {
		sortPile(sorted[start:end])
		start = end
	}
	return sorted
}

// sortPile sorts a few entries by insertion, which spares a call for each comparison.
func sortPile(pile []Entry) {
	const few = 48
	if len(pile) > few {
		slices.SortFunc(pile, Entry.Compare)
		return
	}
	for next, e := range pile {
		at := next
		for ; at > 0 && (e.Key < pile[at-1].Key || e.Key == pile[at-1].Key && e.Seq < pile[at-1].Seq); at-- {
			pile[at] = pile[at-1]
		}
		pile[at] = e
	}
}

func newRun(entries []Entry) run {
	if !slices.IsSortedFunc(entries, Entry.Compare) {
		entries = Sorted(entries)
	}
	r := make(run, 0, len(entries)*entryBytes)
	for _, e := range entries {
		r = binary.BigEndian.AppendUint64(r, uint64(e.Key))
		r = binary.BigEndian.AppendUint64(r, e.checked())
	}
	return r
}

func merge(older, newer run) run {
	merged := make(run, 0, len(older)+len(newer))
	for older.len() > 0 && newer.len() > 0 {
		next := &older
		if newer.key(0) < older.key(0) {
			next = &newer
		}
		merged = append(merged, (*next)[:entryBytes]...)
		*next = (*next)[entryBytes:]
	}
	return append(append(merged, older...), newer...)
}

// indexed returns how many events the index covers.
func indexed(tx *bbolt.Tx) events.Seq {
	if index := tx.Bucket(indexBucket); index != nil {
		return events.Seq(decodeNumber(index.Get(sizeKey)))
	}
	return 0
}

func extendIndex(tx *bbolt.Tx, entries []Entry, size events.Seq) error {
	index, err := tx.CreateBucketIfNotExists(indexBucket)
	if err != nil {
		return err
	}
	runs, err := index.CreateBucketIfNotExists(runsBucket)
	if err != nil {
		return err
	}
	var names [][]byte
	if err := runs.ForEachBucket(func(name []byte) error {
		names = append(names, name)
		return nil
	}); err != nil {
		return err
	}
	added := newRun(entries)
	for _, name := range slices.Backward(names) {
		older := run(runs.Bucket(name).Get(runKey))
		if len(older) > 2*len(added) || len(older) > mergeLimitBytes || !older.whole() {
			break
		}
		added = merge(older, added)
		if err := runs.DeleteBucket(name); err != nil {
			return err
		}
	}
	// bbolt rewrites a whole leaf to change any key in it, so each run has a
	// bucket to itself.
	bucket, err := runs.CreateBucket(encodeNumber(size))
	if err != nil {
		return err
	}
	return errors.Join(bucket.Put(runKey, added), index.Put(sizeKey, encodeNumber(size)))
}

func (s *Store) eachRun(visit func(run) error) error {
	return s.view(func(tx *bbolt.Tx) error {
		if indexed(tx) != sizeOf(tx) {
			return ErrIndex
		}
		if sizeOf(tx) == 0 {
			return nil
		}
		runs := tx.Bucket(indexBucket).Bucket(runsBucket)
		return runs.ForEachBucket(func(name []byte) error { return visit(runs.Bucket(name).Get(runKey)) })
	})
}

// IndexCurrent reports whether the index claims to cover the whole log.
func (s *Store) IndexCurrent() (current bool, err error) {
	err = s.view(func(tx *bbolt.Tx) error {
		current = indexed(tx) == sizeOf(tx)
		return nil
	})
	return current, err
}

// Find returns the entries that have any of the keys, which must be in order
// and distinct.
func (s *Store) Find(keys []Key) (found []Entry, err error) {
	err = s.eachRun(func(r run) error {
		at := 0
		for _, key := range keys {
			// If a damaged entry misleads the search, the search ends beside it, so check
			// the neighbours too. A ref that was missed would be posted twice.
			at = r.search(at, key)
			sound := r.sound(at - 1)
			for ; at < r.len() && r.key(at) == key; at++ {
				found = append(found, r.entry(at))
				sound = sound && r.sound(at)
			}
			if !sound || !r.sound(at) {
				return ErrIndex
			}
		}
		return nil
	})
	return found, err
}

// ReplaceIndex drops the index and makes one of the entries of the whole log.
func (s *Store) ReplaceIndex(entries []Entry) error {
	return s.update(func(tx *bbolt.Tx) error {
		if tx.Bucket(indexBucket) != nil {
			if err := tx.DeleteBucket(indexBucket); err != nil {
				return err
			}
		}
		return extendIndex(tx, entries, sizeOf(tx))
	})
}

// A Tally is a checksum of entries that doesn't depend on their order.
type Tally struct{ count, sum uint64 }

// Add counts an entry.
func (t *Tally) Add(e Entry) {
	mixed := e.mixed()
	t.count++
	t.sum += mixed ^ mixed>>31
}

// CheckIndex returns [ErrIndex] unless the index is in order and holds just the
// entries that were tallied.
func (s *Store) CheckIndex(want Tally) error {
	var got Tally
	err := s.eachRun(func(r run) error {
		for i := range r.len() {
			got.Add(r.entry(i))
			if i > 0 && r.key(i) < r.key(i-1) || !r.sound(i) {
				return ErrIndex
			}
		}
		return nil
	})
	if err == nil && got != want {
		return ErrIndex
	}
	return err
}
