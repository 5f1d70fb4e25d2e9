package events

import (
	"bytes"
	"testing"

	"golang.org/x/mod/sumdb/tlog"
)

func TestTheHasherAgreesWithTlog(t *testing.T) {
	if !readsState {
		t.Error("this Go saves a hash's state in another layout, so hashing is slower than it could be")
	}
	data := bytes.Repeat([]byte("seven.."), 50)
	for _, h := range []*hasher{newHasher(readsState), newHasher(false)} {
		var previous tlog.Hash
		for length := len(data); length >= 0; length-- {
			leaf := h.leaf(data[:length])
			if leaf != tlog.RecordHash(data[:length]) || h.node(&previous, &leaf) != tlog.NodeHash(previous, leaf) {
				t.Fatalf("a record of %d bytes has another hash", length)
			}
			previous = leaf
		}
	}
}
