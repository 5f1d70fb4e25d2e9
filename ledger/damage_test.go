package ledger_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/replay"
)

// small makes a closed ledger of seven events in four blocks.
func small(t *testing.T) (dir string, summary ledger.Summary) {
	t.Helper()
	l, dir := create(t, ledger.Options{User: "test"})
	post(t, l, rows(t,
		"member, date=2024-01-01, member=A",
		"contribution, date=2024-01-02, fund=equity, member=A, amount=100, ref=pay",
		"contribution, date=2024-01-02, fund=equity, member=A, amount=50, ref=twice"))
	post(t, l, rows(t, "reversal, reverses=twice", "strike, date=2024-01-02"))
	post(t, l, rows(t, "dividend, date=2024-01-03, fund=equity, amount=1"))
	summary = verify(t, l, 7)
	must(t, l.Close())
	return dir, summary
}

func blocksOf(t *testing.T, dir string) (blocks []events.Block) {
	t.Helper()
	edit(t, dir, func(tx *bbolt.Tx) error {
		return tx.Bucket([]byte("blocks")).ForEach(func(_, block []byte) error {
			blocks = append(blocks, bytes.Clone(block))
			return nil
		})
	})
	return blocks
}

func key(seq events.Seq) []byte { return binary.BigEndian.AppendUint64(nil, uint64(seq)) }

// damaged demands that replay and verify both fail, and name only events in the
// given range.
func damaged(t *testing.T, l *ledger.Ledger, first, last events.Seq) {
	t.Helper()
	_, replaying := l.Replay(t.Context(), replay.View{})
	_, verifying := l.Verify(t.Context())
	for _, err := range []error{replaying, verifying} {
		if damage, found := errors.AsType[*events.Damage](err); !found || damage.First < first || damage.Last > last {
			t.Fatalf("got %v; want damage within events %d to %d", err, first, last)
		}
	}
}

const blockHeader = 49

// owners returns, for each byte of a block after its header, the event that it
// is part of.
func owners(block events.Block) (seqs []events.Seq) {
	for seq := block.First(); seq <= block.Last(); seq++ {
		size, width := binary.Uvarint(block[blockHeader+len(seqs):])
		for range width + int(size) + 4 {
			seqs = append(seqs, seq)
		}
	}
	return seqs
}

func TestEveryChangedByteIsNamed(t *testing.T) {
	t.Parallel()
	source, want := small(t)
	dir := copyLog(t, source, t.TempDir())
	for _, block := range blocksOf(t, dir) {
		put := func(value []byte) {
			edit(t, dir, func(tx *bbolt.Tx) error { return tx.Bucket([]byte("blocks")).Put(key(block.Last()), value) })
		}
		seqs := owners(block)
		for at := range block {
			changed := bytes.Clone(block)
			first := block.First()
			last := block.Last()
			changed[at] ^= 1 << (at % 8)
			if at >= blockHeader {
				first = seqs[at-blockHeader]
				last = seqs[at-blockHeader]
			}
			put(changed)
			l := open(t, dir, ledger.Options{})
			damaged(t, l, first, last)
			must(t, l.Close())
		}
		put(block)
	}
	same(t, verify(t, open(t, dir, ledger.Options{}), 7), want)
}

func TestDamagedLogTakesNoEvents(t *testing.T) {
	t.Parallel()
	dir, want := small(t)
	sound := copyLog(t, dir, t.TempDir())
	edit(t, dir, func(tx *bbolt.Tx) error {
		blocks := tx.Bucket([]byte("blocks"))
		return blocks.Put(key(4), bytes.Replace(blocks.Get(key(4)), []byte("100.00"), []byte("900.00"), 1))
	})
	l := open(t, dir, ledger.Options{})
	damaged(t, l, 3, 3)
	_, posting := l.Post(t.Context(), dividends("d", 1))
	_, reading := l.Read(t.Context(), replay.View{})
	for _, err := range []error{posting, reading, l.Reseed(t.Context()), l.RebuildCaches(t.Context())} {
		if _, found := errors.AsType[*events.Damage](err); !found {
			t.Errorf("got %v, want the damage", err)
		}
	}
	must(t, l.Close())
	same(t, verify(t, open(t, copyLog(t, sound, dir), ledger.Options{}), 7), want)
}

func TestMissingBlockIsNamed(t *testing.T) {
	t.Parallel()
	dir, _ := small(t)
	edit(t, dir, func(tx *bbolt.Tx) error { return tx.Bucket([]byte("blocks")).Delete(key(4)) })
	damaged(t, open(t, dir, ledger.Options{}), 2, 2)
}

func TestLostEndOfLogComesBackFromTheStream(t *testing.T) {
	t.Parallel()
	dir, want := small(t)
	edit(t, dir, func(tx *bbolt.Tx) error { return tx.Bucket([]byte("blocks")).Delete(key(7)) })
	same(t, verify(t, open(t, dir, ledger.Options{}), 7), want)
}

func TestFileThatIsNotALogIsRefused(t *testing.T) {
	t.Parallel()
	dir, _ := small(t)
	path := filepath.Join(dir, "ledger.db")
	whole, err := os.ReadFile(path)
	must(t, err)
	for name, data := range map[string][]byte{"empty": nil, "text": bytes.Repeat([]byte("text"), 5000), "cut short": whole[:2*os.Getpagesize()]} {
		path := filepath.Join(t.TempDir(), "ledger.db")
		must(t, os.WriteFile(path, data, 0o600))
		if _, err := ledger.Open(t.Context(), filepath.Dir(path), ledger.Options{}); !errors.Is(err, store.ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	edit(t, dir, func(tx *bbolt.Tx) error { return tx.Bucket([]byte("meta")).Put([]byte("format"), []byte("99")) })
	_, err = ledger.Open(t.Context(), dir, ledger.Options{})
	fails(t, err, events.ErrNewerFormat, "upgrade")
}

func TestIndexIsOnlyACache(t *testing.T) {
	t.Parallel()
	dir, want := small(t)
	repeat := rows(t, "contribution, date=2024-01-02, fund=equity, member=A, amount=100, ref=pay")

	edit(t, dir, func(tx *bbolt.Tx) error {
		runs := tx.Bucket([]byte("index2")).Bucket([]byte("runs"))
		name, _ := runs.Cursor().First()
		return runs.Bucket(name).Put([]byte("run"), make([]byte, 16))
	})
	l := open(t, dir, ledger.Options{})
	_, err := l.Verify(t.Context())
	fails(t, err, ledger.ErrCache, "--rebuild-caches")
	must(t, l.RebuildCaches(t.Context()))
	same(t, verify(t, l, 7), want)
	must(t, l.Close())

	edit(t, dir, func(tx *bbolt.Tx) error { return tx.DeleteBucket([]byte("index2")) })
	l = open(t, dir, ledger.Options{})
	if receipt := post(t, l, repeat); receipt.Skipped != 1 {
		t.Errorf("without its index the ledger forgets a ref: %+v", receipt)
	}
	same(t, verify(t, l, 7), want)
}

// A page that nothing reads can be damaged harmlessly, and so can one of the two meta
// pages, though that may lose the last commit. A checkpoint catches that.
func TestADamagedPageNeverPanics(t *testing.T) {
	t.Parallel()
	l, dir := create(t, ledger.Options{})
	for i := range 5 {
		post(t, l, dividends(fmt.Sprint(i), 12))
	}
	checkpoint, _, err := l.Checkpoint(t.Context())
	must(t, err)
	sound := verify(t, l, 61)
	must(t, l.Close())
	whole, err := os.ReadFile(filepath.Join(dir, "ledger.db"))
	must(t, err)
	whole = whole[:len(bytes.TrimRight(whole, "\x00"))/os.Getpagesize()*os.Getpagesize()+os.Getpagesize()]
	random := rand.NewChaCha8([32]byte{})
	errorsGiven := 0
	for start := 0; start < len(whole); start += os.Getpagesize() {
		for _, damage := range []func([]byte){
			func(page []byte) { clear(page) },
			func(page []byte) { _, _ = random.Read(page) },
			func(page []byte) { _, _ = random.Read(page[10:12]) }, // the count of elements
			func(page []byte) { _, _ = random.Read(page[16:48]) }, // and where they are
		} {
			data := bytes.Clone(whole)
			copied := t.TempDir()
			damage(data[start : start+os.Getpagesize()])
			must(t, os.WriteFile(filepath.Join(copied, "ledger.db"), data, 0o600))
			damaged, err := ledger.Open(t.Context(), copied, ledger.Options{})
			if err == nil {
				var summary ledger.Summary
				summary, err = damaged.Verify(t.Context())
				if err == nil {
					err = checkpoint.CheckLog(t.Context(), damaged)
				}
				must(t, damaged.Close())
				if err == nil {
					same(t, summary, sound)
				}
			}
			if err != nil {
				errorsGiven++
			}
		}
	}
	if errorsGiven < 40 {
		t.Errorf("only %d kinds of damage gave an error", errorsGiven)
	}
}
