package ledger_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay/audit"
)

func TestTheKeyIsItsOwnersAlone(t *testing.T) {
	t.Parallel()
	l, dir := create(t, ledger.Options{})
	before, _, err := l.Checkpoint(t.Context())
	must(t, err)
	old, err := os.ReadFile(filepath.Join(dir, "signing.key"))
	must(t, err)
	keys, err := l.RotateKey(t.Context())
	must(t, err)
	after, _, err := l.Checkpoint(t.Context())
	must(t, err)
	for i, checkpoint := range []audit.Checkpoint{before, after} {
		if key, err := checkpoint.SignedBy(keys.Following(keys[0].Key)); err != nil || key != keys[i].Key {
			t.Errorf("checkpoint %d: signed by %q, %v", i, key, err)
		}
	}
	info, err := os.Stat(filepath.Join(dir, "signing.key"))
	must(t, err)
	if info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("the key's mode is %v", info.Mode())
	}
	now, err := os.ReadFile(filepath.Join(dir, "signing.key"))
	must(t, err)
	if bytes.Contains(now, bytes.Split(old, []byte("\n"))[1]) {
		t.Error("the old private key is still there")
	}
}

func TestAnImportIsTheSameLedger(t *testing.T) {
	t.Parallel()
	l, original := create(t, ledger.Options{})
	post(t, l, dividends("a", 100))
	checkpoint, books, err := l.Checkpoint(t.Context())
	must(t, err)
	keys, err := l.Keys()
	var file bytes.Buffer
	must(t, errors.Join(err, audit.WriteBundle(t.Context(), &file, l, books, checkpoint, keys)))
	bundle, err := audit.OpenBundle(t.Context(), bytes.NewReader(file.Bytes()), int64(file.Len()), nil)
	must(t, err)
	defer func() { must(t, bundle.Close()) }()

	fails(t, ledger.Import(t.Context(), original, bundle), ledger.ErrExists, "never replaces")
	dir := filepath.Join(t.TempDir(), "new")
	must(t, ledger.Import(t.Context(), dir, bundle))
	imported := open(t, dir, ledger.Options{})
	same(t, verify(t, imported, 101), verify(t, l, 101))
	if receipt := post(t, imported, dividends("a", 101)); receipt.Posted != 1 {
		t.Errorf("got %+v, want the old refs known and the new one posted", receipt)
	}
	must(t, checkpoint.CheckLog(t.Context(), imported))
	streamHolds(t, imported, dir, ledger.Options{}, 102)
}

func TestRacingRestatementsMakeGoodOnce(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	l, dir := create(t, options)
	post(t, l, rows(t, "member, date=2024-01-01, member=A", "opening, date=2024-01-01, fund=equity, amount=10000", "opening, date=2024-01-01, fund=equity, member=A, units=1000",
		"contribution, date=2024-01-01, fund=equity, member=A, amount=1100", "market_value, date=2024-01-01, fund=equity, amount=11000", "strike, date=2024-01-01"))
	late := rows(t, "market_value, date=2024-01-01, fund=equity, amount=10000")
	late.Late = "keyed wrongly"
	size := post(t, l, late).Last
	writers := []*ledger.Ledger{l, open(t, copyLog(t, dir, t.TempDir()), options)}
	var racing sync.WaitGroup
	for i := range 6 {
		racing.Go(func() {
			if _, _, err := writers[i%2].MakeGood(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	racing.Wait()
	verify(t, l, int(size)+1)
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
