package ledger_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/internal/stream"
)

// stuck opens a ledger that must be readable, with a warning, and not writable.
func stuck(t *testing.T, dir string, options ledger.Options, size int, words string) *ledger.Ledger {
	t.Helper()
	var warned warnings
	options.Warn = warned.add
	l := open(t, dir, options)
	fails(t, warned.err(), ledger.ErrUnavailable, words)
	for range 2 {
		_, err := l.Post(t.Context(), dividends("refused", 1))
		fails(t, err, ledger.ErrUnavailable, words)
	}
	verify(t, l, size)
	return l
}

// streamHolds closes a ledger, and checks that its stream alone gives the same.
func streamHolds(t *testing.T, l *ledger.Ledger, dir string, options ledger.Options, size int) {
	t.Helper()
	want := verify(t, l, size)
	must(t, l.Close())
	empty(t, dir)
	same(t, verify(t, open(t, dir, options), size), want)
}

func TestCopyOfTheLogIsALedger(t *testing.T) {
	t.Parallel()
	source, want := small(t)
	dir := copyLog(t, source, t.TempDir())
	l := open(t, dir, ledger.Options{Warn: func(err error) { t.Error(err) }})
	same(t, verify(t, l, 7), want)
	receipt := post(t, l, rows(t,
		"contribution, date=2024-01-02, fund=equity, member=A, amount=100, ref=pay",
		"contribution, date=2024-01-05, fund=equity, member=A, amount=100, ref=new"))
	if receipt.Skipped != 1 || receipt.Posted != 1 {
		t.Errorf("got %+v", receipt)
	}
	streamHolds(t, l, dir, ledger.Options{}, 8)
}

func TestSeedingSpansManyCommits(t *testing.T) {
	t.Parallel()
	l, source := create(t, ledger.Options{})
	post(t, l, dividends("a", 4500)) // more than one commit of a seeding holds
	post(t, l, dividends("b", 600))
	must(t, l.Close())
	dir := copyLog(t, source, t.TempDir())
	l = open(t, dir, ledger.Options{})
	must(t, l.Reseed(t.Context()))
	streamHolds(t, l, dir, ledger.Options{}, 5101)
}

func TestOldCopyOfTheLogCatchesUp(t *testing.T) {
	onBothStreams(t, func(t *testing.T, options ledger.Options) {
		l, dir := create(t, options)
		backup := copyLog(t, dir, t.TempDir())
		post(t, l, dividends("a", 2))
		_, err := l.Reverse(t.Context(), "a mistake", "a-0")
		must(t, err)
		want := verify(t, l, 4)
		must(t, l.Close())
		same(t, verify(t, open(t, copyLog(t, backup, dir), options), 4), want)
	})
}

func TestInitRebuildsALostLogFromItsStream(t *testing.T) {
	onBothStreams(t, func(t *testing.T, options ledger.Options) {
		l, dir := create(t, options)
		post(t, l, dividends("a", 2))
		want := verify(t, l, 3)
		must(t, l.Close())
		must(t, os.Remove(filepath.Join(dir, "ledger.db")))
		_, err := ledger.Open(t.Context(), dir, options)
		fails(t, err, ledger.ErrNoLedger, dir)
		_, err = ledger.Create(t.Context(), dir, planOf(t, onePlan), options)
		fails(t, err, ledger.ErrExists, "")
		same(t, verify(t, open(t, dir, options), 3), want)
	})
}

// diverge gives a closed ledger's log one more event, which its stream lacks.
func diverge(t *testing.T, from, to string) {
	t.Helper()
	aside := copyLog(t, from, t.TempDir())
	l := open(t, aside, ledger.Options{})
	post(t, l, dividends("aside", 1))
	must(t, l.Close())
	copyLog(t, aside, to)
}

func TestStreamBehindStopsWritingUntilReseed(t *testing.T) {
	onBothStreams(t, func(t *testing.T, options ledger.Options) {
		l, dir := create(t, options)
		must(t, l.Close())
		diverge(t, dir, dir)
		l = stuck(t, dir, options, 2, "behind the log, with 1 of its 2 events")
		must(t, l.Reseed(t.Context()))
		post(t, l, dividends("next", 1))
		streamHolds(t, l, dir, options, 3)
	})
}

func TestDifferentStreamStopsWritingUntilReseed(t *testing.T) {
	onBothStreams(t, func(t *testing.T, options ledger.Options) {
		l, dir := create(t, options)
		before := copyLog(t, dir, t.TempDir())
		post(t, l, dividends("streamed", 1))
		must(t, l.Close())
		diverge(t, before, dir)
		l = stuck(t, dir, options, 2, "different history")
		if options.NATS != "" { // which may be someone else's, and is never replaced
			fails(t, l.Reseed(t.Context()), ledger.ErrUnavailable, "--stream NAME")
			must(t, l.Close())
			options.Stream = "SECOND"
			l = stuck(t, dir, options, 2, "does not exist")
		}
		must(t, l.Reseed(t.Context()))
		if kept, _ := filepath.Glob(filepath.Join(dir, "stream-until-*")); options.NATS == "" && len(kept) != 1 {
			t.Errorf("the old stream is kept as %q", kept)
		}
		post(t, l, dividends("next", 1))
		streamHolds(t, l, dir, options, 3)
	})
}

func TestDamagedEmbeddedStreamLosesNothing(t *testing.T) {
	t.Parallel()
	dir, want := small(t)
	files, _ := filepath.Glob(filepath.Join(dir, "stream/jetstream/*/streams/*/msgs/*.blk"))
	if len(files) != 1 {
		t.Fatalf("the stream's messages are in %q", files)
	}
	data, err := os.ReadFile(files[0])
	must(t, err)
	data[len(data)-20] ^= 1
	must(t, os.WriteFile(files[0], data, 0o600))

	l := open(t, dir, ledger.Options{})
	same(t, verify(t, l, 7), want)
	if _, err := l.Post(t.Context(), dividends("next", 1)); !errors.Is(err, ledger.ErrUnavailable) {
		t.Fatalf("posting gives %v", err)
	}
	must(t, l.Reseed(t.Context()))
	post(t, l, dividends("next", 1))
	streamHolds(t, l, dir, ledger.Options{}, 8)
}

func TestAWriteTornToZerosHidesNoEarlierMessage(t *testing.T) {
	t.Parallel()
	dir, _ := small(t)
	must(t, os.RemoveAll(filepath.Join(dir, "stream")))
	emptied, err := stream.Embed(filepath.Join(dir, "stream"))
	must(t, err)
	must(t, emptied.Create(t.Context(), 1))
	emptied.Close() // which saves a summary of an empty stream

	l := open(t, dir, ledger.Options{})
	must(t, l.Reseed(t.Context()))
	crashed := imageOf(t, dir)
	l.Abandon()
	for path, data := range crashed {
		if filepath.Ext(path) == ".blk" {
			crashed[path] = append(data, make([]byte, 100)...)
		}
	}
	crashed.restore(t, dir)
	l = open(t, dir, ledger.Options{})
	post(t, l, dividends("next", 1))
	streamHolds(t, l, dir, ledger.Options{}, 8)
}
