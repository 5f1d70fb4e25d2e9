package ledger_test

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"go.etcd.io/bbolt"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/replay"
)

const onePlan = `name = "Test"
[funds.equity]
method = "accumulation"
start = 2024-01-01
initial_value = "10"
`

var january = events.NewDate(2024, time.January, 31)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// fails demands an error of the given kind that says the given words.
func fails(t *testing.T, err, kind error, words string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), words) {
		t.Fatalf("got the error %v; want %q with %q", err, kind, words)
	}
}

func planOf(t *testing.T, text string) events.Plan {
	t.Helper()
	plan, err := config.ParsePlan("plan.toml", []byte(text))
	must(t, err)
	return plan
}

// create makes a ledger of one event in a new folder.
func create(t *testing.T, options ledger.Options) (*ledger.Ledger, string) {
	t.Helper()
	dir := t.TempDir()
	l, err := ledger.Create(t.Context(), dir, planOf(t, onePlan), options)
	must(t, err)
	t.Cleanup(func() { must(t, l.Close()) })
	return l, dir
}

func open(t *testing.T, dir string, options ledger.Options) *ledger.Ledger {
	t.Helper()
	l, err := ledger.Open(t.Context(), dir, options)
	must(t, err)
	t.Cleanup(func() { must(t, l.Close()) })
	return l
}

// rows reads events written as field=value, with commas between.
func rows(t *testing.T, lines ...string) (batch events.Batch) {
	t.Helper()
	fields := map[string]events.Field{}
	for _, field := range events.Fields() {
		fields[field.String()] = field
	}
	for _, line := range lines {
		var e events.Event
		for pair := range strings.SplitSeq("type="+line, ", ") {
			name, value, _ := strings.Cut(pair, "=")
			must(t, e.Set(fields[name], value))
		}
		batch.Events = append(batch.Events, e)
	}
	return batch
}

// dividends is a batch of events of 1.00 each, with refs that begin with the
// name. Their memos make about 480 of them fill a stream message.
func dividends(name string, count int) (batch events.Batch) {
	one, _ := events.ParseMoney("1")
	for i := range count {
		batch.Events = append(batch.Events, events.Event{
			Type: events.Dividend, Date: january, Fund: "equity", Amount: one,
			Ref: fmt.Sprint(name, "-", i), Memo: strings.Repeat("m", events.MaxMemoBytes),
		})
	}
	return batch
}

func post(t *testing.T, l *ledger.Ledger, batch events.Batch) ledger.Receipt {
	t.Helper()
	receipt, err := l.Post(t.Context(), batch)
	must(t, err)
	return receipt
}

// verify checks a ledger that should have so many events.
func verify(t *testing.T, l *ledger.Ledger, size int) ledger.Summary {
	t.Helper()
	_, err := l.Read(t.Context(), replay.View{}) // to catch up, and put the books in memory
	must(t, err)
	summary, err := l.Verify(t.Context())
	must(t, err)
	if summary.Events != events.Seq(size) {
		t.Fatalf("the ledger has %d events, want %d", summary.Events, size)
	}
	return summary
}

// holds demands a member's units in a fund, or with "" that there are none.
func holds(t *testing.T, l *ledger.Ledger, fund events.FundID, member events.MemberID, want string) {
	t.Helper()
	books, err := l.Read(t.Context(), replay.View{})
	must(t, err)
	holdings, err := books.Holdings(fund, member)
	must(t, err)
	var got string
	for _, holding := range holdings {
		got += holding.Units.String()
	}
	if got != want {
		t.Errorf("%s has %q units of %s, want %q", member, got, fund, want)
	}
}

// owes demands exactly these debts, each written as "member fund kind amount".
func owes(t *testing.T, l *ledger.Ledger, want ...string) {
	t.Helper()
	books, err := l.Read(t.Context(), replay.View{})
	must(t, err)
	debts, err := books.Owed("")
	must(t, err)
	var got []string
	for _, debt := range debts {
		got = append(got, fmt.Sprintf("%s %s %s %v", debt.Member, debt.Fund, debt.Kind, debt.Amount))
	}
	if !slices.Equal(got, want) {
		t.Errorf("the debts are %q, want %q", got, want)
	}
}

func same(t *testing.T, got, want ledger.Summary) {
	t.Helper()
	if got != want {
		t.Fatalf("got %+v\nwant %+v", got, want)
	}
}

// copyLog puts a copy of one folder's ledger.db in another, which it returns.
func copyLog(t *testing.T, from, to string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(from, "ledger.db"))
	must(t, err)
	must(t, os.WriteFile(filepath.Join(to, "ledger.db"), data, 0o600))
	return to
}

// edit changes a closed ledger's file behind its back.
func edit(t *testing.T, dir string, change func(*bbolt.Tx) error) {
	t.Helper()
	db, err := bbolt.Open(filepath.Join(dir, "ledger.db"), 0o600, &bbolt.Options{NoSync: true, Timeout: time.Minute})
	must(t, err)
	must(t, errors.Join(db.Update(change), db.Close()))
}

// warnings collects what a ledger warns of.
type warnings []error

func (w *warnings) add(err error) { *w = append(*w, err) }

func (w warnings) err() error { return errors.Join(w...) }

// empty takes every event out of a closed ledger's log, so that opening it shows
// what the stream holds.
func empty(t *testing.T, dir string) {
	t.Helper()
	path := filepath.Join(dir, "ledger.db")
	must(t, os.Remove(path))
	must(t, store.Create(path, nil))
}

// serve starts a NATS server on a free loopback port, and returns its URL.
func serve(t *testing.T) string {
	t.Helper()
	return start(t, &server.Options{SyncAlways: true}).ClientURL()
}

func start(t *testing.T, options *server.Options) *server.Server {
	t.Helper()
	options.Host = "127.0.0.1"
	options.Port = cmp.Or(options.Port, server.RANDOM_PORT)
	options.NoSigs = true
	options.JetStream = true
	options.StoreDir = cmp.Or(options.StoreDir, t.TempDir())
	outside, err := server.NewServer(options)
	must(t, err)
	outside.Start()
	t.Cleanup(func() {
		outside.Shutdown()
		outside.WaitForShutdown()
	})
	if !outside.ReadyForConnections(time.Minute) {
		t.Fatal("the NATS server did not start")
	}
	return outside
}

func onBothStreams(t *testing.T, test func(*testing.T, ledger.Options)) {
	t.Parallel()
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		test(t, ledger.Options{})
	})
	t.Run("outside", func(t *testing.T) {
		t.Parallel()
		test(t, ledger.Options{NATS: serve(t)})
	})
}
