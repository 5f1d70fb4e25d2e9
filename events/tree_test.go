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
	var tree, oneByOne Tree
	size := int64(0)
	for count := range 100 {
		var leaves []tlog.Hash
		for range 1 + count*37%101 {
			leaf := []byte{byte(size), byte(size >> 8)}
			hashes, err := tlog.StoredHashes(size, leaf, reader)
			if err != nil {
				t.Fatal(err)
			}
			stored = append(stored, hashes...)
			leaves = append(leaves, tlog.RecordHash(leaf))
			oneByOne.add([]tlog.Hash{tlog.RecordHash(leaf)})
			size++
			if want, err := tlog.TreeHash(size, reader); err != nil || oneByOne.Root() != Hash(want) || oneByOne.Size() != Seq(size) {
				t.Fatalf("%d leaves give the root %v; tlog gives %v, %v", size, oneByOne.Root(), Hash(want), err)
			}
		}
		tree.add(leaves)
		if tree != oneByOne {
			t.Fatalf("at %d leaves, adding %d together gives another tree", size, len(leaves))
		}
	}
}
