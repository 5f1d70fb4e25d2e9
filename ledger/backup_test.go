package ledger_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"go.etcd.io/bbolt"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

func backUp(t *testing.T, l *ledger.Ledger) (path string, summary ledger.Summary) {
	t.Helper()
	var copied bytes.Buffer
	path = filepath.Join(t.TempDir(), "backup")
	must(t, l.Backup(t.Context(), &copied))
	must(t, os.WriteFile(path, copied.Bytes(), 0o400))
	summary, err := ledger.VerifyBackup(t.Context(), path)
	must(t, err)
	return path, summary
}

func rebuild(t *testing.T, dir, backup string, options ledger.Options) *ledger.Ledger {
	t.Helper()
	l, err := ledger.Rebuild(t.Context(), dir, backup, options)
	must(t, err)
	t.Cleanup(func() { must(t, l.Close()) })
	return l
}

func TestATrimmedStreamNeedsItsBackup(t *testing.T) {
	onBothStreams(t, func(t *testing.T, options ledger.Options) {
		l, dir := create(t, options)
		early, _ := backUp(t, l)
		post(t, l, dividends("a", 1))
		post(t, l, dividends("large", largeBatch))
		backup, summary := backUp(t, l)
		for _, tail := range []string{"", "b"} { // first with only the end of a commit left
			if tail != "" {
				post(t, l, dividends(tail, 1))
			}
			want := verify(t, l, 2+largeBatch+len(tail))
			removed, err := l.Trim(t.Context(), summary)
			must(t, errors.Join(err, l.Close()))
			if tail == "" && removed != 4 {
				t.Errorf("%d messages were removed", removed)
			}
			for _, tooEarly := range []string{"", early} {
				_, err = ledger.Rebuild(t.Context(), dir, tooEarly, options)
				fails(t, err, ledger.ErrUnavailable, "rebuild --backup")
			}
			must(t, os.Remove(filepath.Join(dir, "ledger.db"))) // which was put back
			l = rebuild(t, dir, backup, options)
			same(t, verify(t, l, int(want.Events)), want)
		}
		other, _ := create(t, ledger.Options{})
		_, foreign := backUp(t, other)
		_, err := l.Trim(t.Context(), foreign)
		refused(t, err, events.ControlFailed)
	})
}

func TestANodeJoinsFromABackupAndTheTail(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	dir := t.TempDir()
	l, _ := create(t, options)
	backup, _ := backUp(t, l)
	post(t, l, dividends("a", 2))
	_, err := ledger.Restore(t.Context(), dir, backup)
	must(t, err)
	_, err = ledger.Restore(t.Context(), dir, backup)
	fails(t, err, ledger.ErrExists, "never replaces")
	joined := open(t, dir, options)
	post(t, joined, dividends("b", 1))
	same(t, verify(t, joined, 4), verify(t, l, 4))
}

func TestNoChangedBackupRestoresAsSomethingElse(t *testing.T) {
	t.Parallel()
	source, want := small(t)
	path, _ := backUp(t, open(t, source, ledger.Options{}))
	whole, err := os.ReadFile(path)
	must(t, err)
	dir := t.TempDir()
	changed := filepath.Join(t.TempDir(), "changed")
	refusals := 0
	for at := 0; at < len(whole); at += 7 {
		if whole[at] == 0 {
			continue
		}
		data := bytes.Clone(whole)
		data[at] ^= 1 << (at % 8)
		must(t, os.WriteFile(changed, data, 0o600))
		got, err := ledger.Restore(t.Context(), dir, changed)
		if gone := os.Remove(filepath.Join(dir, "ledger.db")) != nil; gone != (err != nil) || err == nil && got != want {
			t.Fatalf("byte %d: got %+v, %v", at, got, err)
		} else if gone {
			refusals++
		}
	}
	if refusals < 50 {
		t.Errorf("only %d were refused", refusals)
	}
}

func TestRebuildNeverLosesEvents(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	l, dir := create(t, options)
	old := copyLog(t, dir, t.TempDir())
	post(t, l, dividends("a", 1))
	must(t, l.Close())
	other, _ := create(t, ledger.Options{NATS: options.NATS, Stream: "OTHER"})
	post(t, other, dividends("b", 5))
	_, err := ledger.Rebuild(t.Context(), dir, "", ledger.Options{NATS: options.NATS, Stream: "OTHER"})
	fails(t, err, ledger.ErrUnavailable, "another ledger")

	deleteStream(t, options.NATS)
	must(t, open(t, old, options).Reseed(t.Context()))
	_, err = ledger.Rebuild(t.Context(), dir, "", options)
	fails(t, err, ledger.ErrUnavailable, "would have 1 events, and this one has 2")
	verify(t, open(t, dir, options), 2)
}

func TestNobodyWritesIntoAReseeding(t *testing.T) {
	t.Parallel()
	url := serve(t)
	tried := false
	short, dir := create(t, ledger.Options{NATS: url})
	long := open(t, copyLog(t, dir, t.TempDir()), ledger.Options{NATS: url, Progress: func(p ledger.Progress) {
		if p.Work == "reseeding" && p.Done == p.Total && p.Total > 1000 {
			_, err := short.Post(t.Context(), dividends("astray", 1))
			fails(t, err, ledger.ErrUnavailable, "being filled")
			tried = true
		}
	}})
	post(t, long, dividends("a", 4000)) // a commit of a reseeding has about so many
	post(t, long, dividends("b", 1))
	deleteStream(t, url)
	must(t, long.Reseed(t.Context()))
	if !tried {
		t.Fatal("the reseeding took one commit")
	}
	post(t, short, dividends("c", 1))
	same(t, verify(t, short, 4003), verify(t, long, 4003))
}

func TestADamagedIndexPostsNothingTwice(t *testing.T) {
	t.Parallel()
	l, dir := create(t, ledger.Options{})
	batch := dividends("a", 20)
	post(t, l, batch)
	must(t, l.Close())
	for at := 0; at < 22*16; at += 5 {
		flip := func(tx *bbolt.Tx) error {
			runs := tx.Bucket([]byte("index2")).Bucket([]byte("runs"))
			name, _ := runs.Cursor().Last()
			run := bytes.Clone(runs.Bucket(name).Get([]byte("run")))
			run[at] ^= 0x80
			return runs.Bucket(name).Put([]byte("run"), run)
		}
		edit(t, dir, flip)
		l := open(t, dir, ledger.Options{})
		if receipts, err := l.DryRun(t.Context(), batch); err == nil && receipts[0].Posted > 0 {
			t.Fatalf("byte %d: a ref was forgotten", at)
		}
		must(t, l.Close())
		edit(t, dir, flip)
	}
}

// A slowReader has the ledger take posts before it accepts its first bytes.
type slowReader struct {
	bytes.Buffer
	first func()
}

func (r *slowReader) Write(data []byte) (int, error) {
	r.first()
	return r.Buffer.Write(data)
}

func TestASlowBackupDoesNotBloatTheLog(t *testing.T) {
	t.Parallel()
	l, dir := create(t, ledger.Options{})
	reader := &slowReader{first: sync.OnceFunc(func() {
		for i := range 100 {
			post(t, l, dividends(fmt.Sprint(i), 1))
		}
	})}
	must(t, l.Backup(t.Context(), struct{ io.Writer }{reader}))
	info, err := os.Stat(filepath.Join(dir, "ledger.db"))
	must(t, err)
	if info.Size() > 1<<20 {
		t.Errorf("100 events take %d bytes, so no page was reused", info.Size())
	}
	path := filepath.Join(t.TempDir(), "backup.db")
	must(t, os.WriteFile(path, reader.Bytes(), 0o600))
	summary, err := ledger.VerifyBackup(t.Context(), path)
	if left, _ := filepath.Glob(filepath.Join(dir, "backup-*")); err != nil || summary.Events != 1 || left != nil {
		t.Errorf("the backup has %d events, with the error %v, and left %q", summary.Events, err, left)
	}
}
