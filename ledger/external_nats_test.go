package ledger_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/replay"
)

// pair opens two folders on one outside stream.
func pair(t *testing.T, progress func(ledger.Progress)) (first, second *ledger.Ledger) {
	t.Helper()
	url := serve(t)
	second, dir := create(t, ledger.Options{NATS: url})
	return open(t, copyLog(t, dir, t.TempDir()), ledger.Options{NATS: url, Progress: progress}), second
}

func connectAsOperator(t *testing.T, url string) jetstream.JetStream {
	t.Helper()
	conn, err := nats.Connect(url)
	must(t, err)
	t.Cleanup(conn.Close)
	js, err := jetstream.New(conn)
	must(t, err)
	return js
}

func deleteStream(t *testing.T, url string) {
	t.Helper()
	must(t, connectAsOperator(t, url).DeleteStream(t.Context(), stream.DefaultName))
}

func TestTwoLedgersRace(t *testing.T) {
	t.Parallel()
	first, second := pair(t, nil)
	const rounds = 20
	var posted [2]int
	var racers sync.WaitGroup
	for i, l := range []*ledger.Ledger{first, second} {
		racers.Go(func() {
			for round := range rounds {
				for _, name := range []string{fmt.Sprint("own", i, "-", round), fmt.Sprint("shared", round)} {
					receipt, err := l.Post(t.Context(), dividends(name, 2))
					posted[i] += receipt.Posted
					if err != nil {
						t.Error(err)
					}
				}
			}
		})
	}
	racers.Wait()
	if posted[0]+posted[1] != 6*rounds {
		t.Errorf("the receipts add up to %v, want %d", posted, 6*rounds)
	}
	same(t, verify(t, first, 1+6*rounds), verify(t, second, 1+6*rounds))
}

// once runs a rival's work the first time that a writer reports the given work.
func once(work string, rival func()) func(ledger.Progress) {
	rival = sync.OnceFunc(rival)
	return func(p ledger.Progress) {
		if p.Work == work {
			rival()
		}
	}
}

func TestLoserOfARaceIsAdmittedAgain(t *testing.T) {
	t.Parallel()
	var loser, winner *ledger.Ledger
	loser, winner = pair(t, once("hashing", func() { post(t, winner, rows(t, "strike, date=2024-01-31")) }))
	_, err := loser.Post(t.Context(), dividends("open a moment ago", 1))
	if refusal, refused := errors.AsType[*events.Refusal](err); !refused || refusal.Faults[0].Code != events.Closed {
		t.Fatalf("got %v; want the period closed", err)
	}
	same(t, verify(t, loser, 2), verify(t, winner, 2))
}

func TestBatchOvertakenBetweenItsMessagesStartsAgain(t *testing.T) {
	t.Parallel()
	var slow, quick *ledger.Ledger
	slow, quick = pair(t, once("writing", func() { post(t, quick, dividends("quick", 1)) }))
	if receipt := post(t, slow, dividends("slow", largeBatch)); receipt.First != 3 || receipt.Posted != largeBatch {
		t.Errorf("got %+v", receipt)
	}
	same(t, verify(t, slow, 2+largeBatch), verify(t, quick, 2+largeBatch))
}

func TestForgettingNATSDoesNotFork(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: strings.Replace(serve(t), "://", "://clerk:secret@", 1)}
	l, founder := create(t, options)
	post(t, l, dividends("a", 1))
	must(t, l.Close())
	follower := copyLog(t, founder, t.TempDir())
	must(t, open(t, follower, options).Close()) // it has only ever read

	for _, dir := range []string{founder, follower} {
		l = stuck(t, dir, ledger.Options{}, 2, "run with --nats nats://127.0.0.1:")
		if _, err := os.Stat(filepath.Join(dir, "stream")); err == nil {
			t.Error("an embedded stream was started")
		}
	}
	must(t, l.Reseed(t.Context())) // leaving for good
	post(t, l, dividends("b", 1))
	streamHolds(t, l, follower, ledger.Options{}, 3)
}

func TestMovingToAnOutsideServer(t *testing.T) {
	t.Parallel()
	dir, _ := small(t)
	options := ledger.Options{NATS: serve(t)}
	l := stuck(t, dir, options, 7, "run fundledger reseed")
	must(t, l.Reseed(t.Context()))
	post(t, l, dividends("a", 1))
	must(t, l.Close())
	must(t, stuck(t, dir, ledger.Options{}, 8, "outside server").Close())
	streamHolds(t, open(t, dir, options), dir, options, 8)
}

func TestRefusedInitJoinsNoLedger(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	dir := t.TempDir()
	create(t, options)
	_, err := ledger.Create(t.Context(), dir, planOf(t, onePlan), options)
	fails(t, err, ledger.ErrExists, "choose another with --stream")
	_, err = ledger.Open(t.Context(), dir, options)
	fails(t, err, ledger.ErrNoLedger, dir)

	options.Stream = "SECOND"
	l, err := ledger.Create(t.Context(), dir, planOf(t, onePlan), options)
	must(t, err)
	streamHolds(t, l, dir, options, 1)
}

func TestStreamReplacedUnderAnOpenLedger(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	old, _ := create(t, options)
	deleteStream(t, options.NATS)
	replacement, dir := create(t, ledger.Options{})
	must(t, replacement.Close())
	writer, err := stream.Connect(options.NATS, stream.DefaultName)
	must(t, err)
	defer writer.Close()
	must(t, writer.Create(t.Context(), 1))
	// It has as many messages, so the fence alone would pass.
	must(t, writer.Send(t.Context(), 0, stream.Message{Opens: true, Closes: true, Blocks: blocksOf(t, dir)}))
	_, err = old.Post(t.Context(), dividends("astray", 1))
	fails(t, err, ledger.ErrUnavailable, "different history")
	verify(t, old, 1)
}

func TestLostOutsideStreamIsNotMadeAgainUnasked(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	l, dir := create(t, options)
	deleteStream(t, options.NATS)
	_, err := l.Post(t.Context(), dividends("a", 1))
	fails(t, err, ledger.ErrUnavailable, "run fundledger reseed")
	must(t, l.Reseed(t.Context()))
	post(t, l, dividends("a", 1))
	streamHolds(t, l, dir, options, 2)
}

func TestReaderStillFollowsAfterAFailedRead(t *testing.T) {
	t.Parallel()
	reader, writer := pair(t, nil)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for range 40 { // each may fail before it asks the stream, or while it does
		_, _ = reader.Read(cancelled, replay.View{})
	}
	post(t, writer, dividends("a", 1))
	same(t, verify(t, reader, 2), verify(t, writer, 2))
}

func TestBadStreamMessageNeverReachesTheLog(t *testing.T) {
	t.Parallel()
	url := serve(t)
	for name, spoil := range map[string]func(events.Block){
		"EVENT":      func(b events.Block) { b[len(b)-20] ^= 1 },
		"ROOT":       func(b events.Block) { b[blockHeader-1] ^= 1 },
		"GAP":        func(b events.Block) { binary.BigEndian.PutUint64(b[1:], 3) },
		"ENDS-EARLY": func(b events.Block) { binary.BigEndian.PutUint64(b[9:], 1) },
	} {
		options := ledger.Options{NATS: url, Stream: name}
		l, dir := create(t, options)
		want := verify(t, l, 1)
		must(t, l.Close())
		ahead := t.TempDir()
		diverge(t, dir, ahead)
		block := events.Block(bytes.Clone(blocksOf(t, ahead)[1]))
		spoil(block)

		writer, err := stream.Connect(url, name)
		must(t, err)
		must(t, writer.Send(t.Context(), 1, stream.Message{Opens: true, Closes: true, Blocks: []events.Block{block}}))
		writer.Close()
		same(t, verify(t, stuck(t, dir, options, 1, "different history"), 1), want)
	}
}
