package events

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
)

// pack adds one batch of dividends with the given memo to a tree.
func pack(tree *Tree, count Seq, memo string) []Block {
	first := tree.Size() + 1
	return tree.Pack(func(yield func(*Record) bool) {
		for seq := first; seq < first+count; seq++ {
			yield(&Record{Seq: seq, First: first, Last: first + count - 1, Event: Event{Type: Dividend, Date: MinDate, Memo: memo}})
		}
	})
}

func TestPackedBlocksReadBack(t *testing.T) {
	var written, read Tree
	blocks := slices.Concat(pack(&written, 1, ""), pack(&written, 100, strings.Repeat("m", MaxMemoBytes)), pack(&written, 2, strings.Repeat("m", 2*blockSize)))
	if len(blocks) < 6 {
		t.Fatalf("only %d blocks", len(blocks))
	}
	var last Seq
	for _, block := range blocks {
		if err := read.Extend(block); err != nil {
			t.Fatal(err)
		}
		for record, err := range block.Records() {
			last++
			if err != nil || record.Seq != last {
				t.Fatalf("event %d is read as %v, %v", last, record, err)
			}
		}
	}
	if last != 103 || read != written {
		t.Errorf("read %d events to the root %v; want 103 and %v", last, read.Root(), written.Root())
	}
}

func TestEveryChangeToAByteIsFound(t *testing.T) {
	var before Tree
	pack(&before, 3, "earlier")
	after := before
	block := pack(&after, 3, "memo")[0]
	frame := (len(block) - headerSize) / 3
	for at := range block {
		for mask := 1; mask < 256; mask++ {
			changed := Block(bytes.Clone(block))
			tree := before
			changed[at] ^= byte(mask)
			damage, found := errors.AsType[*Damage](tree.Extend(changed))
			if !found || damage.First < 4 || damage.Last > 6 {
				t.Fatalf("byte %d ^ %#x gives %v", at, mask, damage)
			}
			if want := Seq(4 + (at-headerSize)/frame); at >= headerSize && (damage.First != want || damage.Last != want) {
				t.Fatalf("byte %d is in event %d, but the damage is %v", at, want, damage)
			}
		}
		tree := before
		if tree.Extend(block[:at]) == nil {
			t.Fatalf("a block cut to %d bytes passes", at)
		}
	}
}

func TestRewrittenPastBreaksTheNextRoot(t *testing.T) {
	var honest, rewritten Tree
	pack(&honest, 3, "as posted")
	pack(&rewritten, 3, "as wished")
	if err := rewritten.Extend(pack(&honest, 1, "")[0]); err == nil || !strings.Contains(err.Error(), "Merkle root") {
		t.Errorf("got %v", err)
	}
}

func FuzzBlock(f *testing.F) {
	f.Add([]byte(pack(new(Tree), 1, "")[0]))
	f.Add([]byte(pack(new(Tree), 3, "memo")[0]))
	f.Fuzz(func(t *testing.T, data []byte) {
		block := Block(data)
		tree := new(Tree)
		checked := block.Check()
		extended := tree.Extend(block)
		if extended == nil && (checked != nil || tree.Size() != block.Last()) {
			t.Fatalf("it extends a tree to %d events, ends at %d and checks as %v", tree.Size(), block.Last(), checked)
		}
		next := block.First()
		for record, err := range block.Records() {
			if _, damaged := errors.AsType[*Damage](err); damaged {
				return
			}
			if err != nil || record.Seq != next {
				t.Fatalf("event %d is read as %v, %v", next, record, err)
			}
			next++
		}
		if next-1 != block.Last() {
			t.Fatalf("its events end at %d, and its header at %d", next-1, block.Last())
		}
	})
}
