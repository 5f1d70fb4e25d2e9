package ledger_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

// long makes a closed ledger whose one large batch passes a milestone.
func long(t *testing.T, amount string) (dir string, summary ledger.Summary) {
	t.Helper()
	l, dir := create(t, ledger.Options{})
	batch := events.Batch{Enrol: true}
	for day := 1; day <= 9; day++ {
		date := fmt.Sprint("date=2024-01-0", day)
		batch.Events = append(batch.Events, slices.Repeat(rows(t, "contribution, fund=equity, member=A, amount="+amount+", "+date).Events, 3000)...)
		batch.Events = append(batch.Events, rows(t, "strike, fund=equity, force=test, "+date).Events...)
	}
	summary = verify(t, l, int(post(t, l, batch).Last))
	must(t, l.Close())
	return dir, summary
}

func snapshotsIn(t *testing.T, dir string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(dir, "snapshots", "*"))
	must(t, err)
	if len(paths) != 2 {
		t.Fatalf("got the snapshots %v; want a milestone and the latest", paths)
	}
	return paths
}

// held returns A's units, and whether it took a replay from the start.
func held(t *testing.T, dir string, asOf events.Date) (units string, replayed bool) {
	t.Helper()
	l := open(t, dir, ledger.Options{Progress: func(p ledger.Progress) { replayed = replayed || p.Done == 1<<14 }})
	books, err := l.Read(t.Context(), replay.View{AsOf: asOf})
	must(t, err)
	holdings, err := books.Holdings("", "A")
	must(t, errors.Join(err, l.Close()))
	return holdings[0].Units.String(), replayed
}

func TestSnapshotsAreOnlyACache(t *testing.T) {
	t.Parallel()
	dir, want := long(t, "10")
	other, _ := long(t, "20")
	paths := snapshotsIn(t, dir)
	if units, replayed := held(t, dir, events.NewDate(2024, 1, 7)); units != "21000.000000" || replayed {
		t.Errorf("as of a day within the batch: %s units, replayed %t", units, replayed)
	}
	for name, spoil := range map[string]func(path string, data []byte) []byte{
		"emptied": func(string, []byte) []byte { return nil },
		"changed": func(_ string, data []byte) []byte {
			return bytes.ReplaceAll(data, []byte("000.000000"), []byte("001.000000"))
		},
		"of another ledger": func(path string, _ []byte) []byte {
			data, err := os.ReadFile(strings.Replace(path, dir, other, 1))
			must(t, err)
			return data
		},
	} {
		for _, path := range paths {
			data, err := os.ReadFile(path)
			must(t, errors.Join(err, os.WriteFile(path, spoil(path, data), 0o600)))
		}
		for _, first := range []bool{true, false} {
			if units, replayed := held(t, dir, 0); units != "27000.000000" || replayed != first {
				t.Errorf("%s: %s units, replayed %t", name, units, replayed)
			}
		}
	}
	same(t, verify(t, open(t, dir, ledger.Options{}), int(want.Events)), want)
}

func TestVerifyFindsAForgedSnapshot(t *testing.T) {
	t.Parallel()
	dir, want := long(t, "10")
	path := snapshotsIn(t, dir)[0]
	data, err := os.ReadFile(path)
	must(t, err)
	data = bytes.ReplaceAll(data[:len(data)-sha256.Size], []byte("18000.000000"), []byte("19000.000000"))
	hash := sha256.Sum256(append([]byte(filepath.Base(path)), data...))
	must(t, os.WriteFile(path, append(data, hash[:]...), 0o600))
	l := open(t, dir, ledger.Options{})
	_, err = l.Verify(t.Context())
	fails(t, err, ledger.ErrCache, "snapshot")
	must(t, l.RebuildCaches(t.Context()))
	same(t, verify(t, l, int(want.Events)), want)
}

func TestNothingIsSignedFromASnapshotAlone(t *testing.T) {
	t.Parallel()
	dir, _ := long(t, "10")
	edit(t, dir, func(tx *bbolt.Tx) error {
		blocks := tx.Bucket([]byte("blocks"))
		at, block := blocks.Cursor().Seek(key(100))
		return blocks.Put(at, bytes.Replace(block, []byte("10.00"), []byte("90.00"), 1))
	})
	_, _, err := open(t, dir, ledger.Options{}).Checkpoint(t.Context())
	if _, found := errors.AsType[*events.Damage](err); !found {
		t.Errorf("got %v, want the damage", err)
	}
}
