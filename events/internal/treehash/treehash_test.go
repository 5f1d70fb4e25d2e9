package treehash

import (
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/mod/sumdb/tlog"
)

// eachWay runs a test or a benchmark for each way of hashing.
func eachWay[T interface {
	testing.TB
	Run(string, func(T)) bool
}](t T, test func(T, *Hasher),
) {
	t.Run("plain", func(t T) { test(t, newHasher(false, false)) })
	t.Run("single", func(t T) {
		if !readsState {
			t.Fatal("this Go saves a hash's state in another layout, so hashing is slower than it could be")
		}
		test(t, newHasher(false, true))
	})
	t.Run("lanes", func(t T) {
		if !hasLanes {
			t.Skip("this processor has no AVX-512")
		}
		test(t, newHasher(true, readsState))
	})
}

// The lengths cross each boundary of a block, and that of a message, in every lane.
func TestEveryWayAgreesWithTlog(t *testing.T) {
	eachWay(t, func(t *testing.T, h *Hasher) {
		source := rand.NewChaCha8([32]byte{})
		random := rand.New(source)
		for round := range 2000 {
			records := make([][]byte, round%70)
			for i := range records {
				records[i] = make([]byte, random.IntN(1+round%300))
				_, _ = source.Read(records[i])
			}
			leaves := make([]tlog.Hash, len(records))
			h.Leaves(leaves, records)
			for i, record := range records {
				if leaves[i] != tlog.RecordHash(record) {
					t.Fatalf("record %d of %d, which has %d bytes, has another hash", i, len(records), len(record))
				}
			}
			parents := h.Parents(slices.Clone(leaves))
			if len(parents) != len(leaves)/2 {
				t.Fatalf("%d leaves have %d parents", len(leaves), len(parents))
			}
			for i, parent := range parents {
				if parent != tlog.NodeHash(leaves[2*i], leaves[2*i+1]) {
					t.Fatalf("parent %d of %d has another hash", i, len(parents))
				}
			}
		}
	})
}

// BenchmarkBlock hashes about as much as one block of contributions needs.
func BenchmarkBlock(b *testing.B) {
	records := slices.Repeat([][]byte{make([]byte, 80)}, 384)
	leaves := make([]tlog.Hash, len(records))
	eachWay(b, func(b *testing.B, h *Hasher) {
		b.Helper()
		for b.Loop() {
			h.Leaves(leaves, records)
			for level := leaves; len(level) > 1; {
				level = h.Parents(level)
			}
		}
	})
}
