// Package history answers what admission needs to know of past events: whether something
// was posted before, and what a reversal refers to. It owns the keys of the log's index.
//
// Start with [History.Screen] in screen.go. refs.go recognises rows by their refs, and
// repeats.go those that have none. copies.go refuses what only looks like a repeat.
// keys.go says which keys each event is indexed under.
package history

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"strings"

	"github.com/oklog/ulid/v2"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/replay"
)

// A History is the stored log, followed by any batches that are about to be
// committed. It is not safe for concurrent use.
type History struct {
	store  *store.Store
	finder *replay.Finder

	Pending []events.Block // admitted, and not yet stored
	Entries []store.Entry  // the index entries of Pending
}

// New returns the history of a store.
func New(s *store.Store) *History {
	h := &History{store: s}
	h.finder = replay.NewFinder(h)
	return h
}

// Blocks makes a History a [replay.Log].
func (h *History) Blocks(from events.Seq) iter.Seq2[events.Block, error] {
	return func(yield func(events.Block, error) bool) {
		if len(h.Pending) == 0 || from < h.Pending[0].First() {
			for block, err := range h.store.Blocks(from) {
				if !yield(block, err) || err != nil {
					return
				}
			}
		}
		at, _ := slices.BinarySearchFunc(h.Pending, from, func(b events.Block, seq events.Seq) int { return cmp.Compare(b.Last(), seq) })
		for _, block := range h.Pending[at:] {
			if !yield(block, nil) {
				return
			}
		}
	}
}

// visit shows each event that has one of the keys, in log order. Keys are only
// hashes, so the visitor must check that the event is one that it wants.
func (h *History) visit(keys []store.Key, visitor func(*events.Record)) error {
	slices.Sort(keys)
	keys = slices.Compact(keys)
	if len(keys) == 0 {
		return nil
	}
	found, err := h.store.Find(keys)
	if err != nil {
		return err
	}
	for _, entry := range h.Entries {
		if _, wanted := slices.BinarySearch(keys, entry.Key); wanted {
			found = append(found, entry)
		}
	}
	slices.SortFunc(found, func(a, b store.Entry) int { return cmp.Compare(a.Seq, b.Seq) })
	for _, entry := range found {
		record, err := h.finder.Record(entry.Seq)
		if err != nil {
			return err
		}
		visitor(record)
	}
	return nil
}

// Find returns the events with the given ids or refs, under those names. A name
// that is both means the id. A ref that was reposted means its latest holder.
func (h *History) Find(names ...string) (map[string]*events.Record, error) {
	found := make(map[string]*events.Record, len(names))
	var keys []store.Key
	var ids []string
	for _, name := range names {
		keys = append(keys, refKey(name))
		found[name] = nil
		if id, err := ulid.ParseStrict(name); err == nil {
			keys = append(keys, batchKey(id))
			ids = append(ids, name)
		}
	}
	batches := map[ulid.ULID][2]events.Seq{}
	err := h.visit(keys, func(r *events.Record) {
		if _, wanted := found[r.Ref]; wanted && r.Ref != "" {
			found[r.Ref] = new(*r)
		}
		batches[NthID(r.ID, 0)] = [2]events.Seq{r.First, r.Last}
	})
	if err != nil {
		return nil, err
	}
	slices.Sort(ids) // ids begin with their time, so this is roughly log order
	for _, name := range ids {
		id := ulid.MustParseStrict(name)
		if batch, known := batches[NthID(id, 0)]; known && batch[0]+offsetOf(id) <= batch[1] {
			record, err := h.finder.Record(batch[0] + offsetOf(id))
			if err != nil {
				return nil, err
			}
			found[name] = new(*record)
		}
	}
	return found, nil
}

// Reversals returns, for each of the events that has been reversed, the event
// that reversed it.
func (h *History) Reversals(targets []events.Seq) (map[events.Seq]events.Seq, error) {
	keys := make([]store.Key, len(targets))
	for i, target := range targets {
		keys[i] = reversalKey(target)
	}
	reversals := map[events.Seq]events.Seq{}
	return reversals, h.visit(keys, func(r *events.Record) { reversals[r.Target] = r.Seq })
}

// Batch shows each event of the batch that holds the given one.
func (h *History) Batch(of *events.Record, visitor func(*events.Record)) error {
	for seq := of.First; seq <= of.Last; seq++ {
		record, err := h.finder.Record(seq)
		if err != nil {
			return err
		}
		visitor(record)
	}
	return nil
}

// Keyed returns the first record of the batch that was posted under an idempotency key, or
// nil. It matches only the first half of [events.Record.Key], so the caller can tell
// whether the content differs.
func (h *History) Keyed(key string) (first *events.Record, err error) {
	err = h.visit([]store.Key{requestKey(key)}, func(r *events.Record) {
		if strings.HasPrefix(r.Key, key[:len(key)/2]) {
			first = r
		}
	})
	return first, err
}

// Record returns one event.
func (h *History) Record(seq events.Seq) (*events.Record, error) { return h.finder.Record(seq) }

// Forget drops what has been read, after pending batches have been taken back.
func (h *History) Forget() { h.finder = replay.NewFinder(h) }

// fewMembers is how many ids can be looked for in a block's bytes more quickly than it can be decoded.
const fewMembers = 8

// Naming yields the events that may name one of some members, and every reversal. Given no
// member, it yields every event.
func (h *History) Naming(members ...events.MemberID) iter.Seq2[*events.Record, error] {
	if len(members) == 0 || len(members) > fewMembers {
		return replay.Events(context.Background(), h, 1)
	}
	return func(yield func(*events.Record, error) bool) {
		for block, err := range h.Blocks(1) {
			var found []events.Record
			if err == nil {
				found, err = mentioning(block, members)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for i := range found {
				if !yield(&found[i], nil) {
					return
				}
			}
		}
	}
}

func mentioning(block events.Block, members []events.MemberID) (found []events.Record, err error) {
	for _, id := range members {
		more, err := block.Mentioning(id)
		if err != nil {
			return nil, err
		}
		found = append(found, more...)
	}
	slices.SortFunc(found, func(a, b events.Record) int { return cmp.Compare(a.Seq, b.Seq) })
	return slices.CompactFunc(found, func(a, b events.Record) bool { return a.Seq == b.Seq }), nil
}
