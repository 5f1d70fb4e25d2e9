package events

import (
	"testing"

	"golang.org/x/mod/sumdb/tlog"
)

func TestTreeEqualsTlog(t *testing.T) {
	var stored []tlog.Hash
	reader := tlog.HashReaderFunc(func(indexes []int64) (hashes []tlog.Hash, _ error) {
		for _, index := range indexes {
			hashes = append(hashes, stored[index])
		}
		return hashes, nil
	})
	var tree Tree
	for n := range int64(1100) {
		leaf := []byte{byte(n), byte(n >> 8)}
		hashes, err := tlog.StoredHashes(n, leaf, reader)
		if err != nil {
			t.Fatal(err)
		}
		stored = append(stored, hashes...)
		tree.add(borrowHasher(), tlog.RecordHash(leaf))
		if want, err := tlog.TreeHash(n+1, reader); err != nil || tree.Root() != Hash(want) || tree.Size() != Seq(n+1) {
			t.Fatalf("%d leaves give the root %v; tlog gives %v, %v", n+1, tree.Root(), Hash(want), err)
		}
	}
}
