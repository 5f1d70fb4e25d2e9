package ledger_test

import (
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay"
)

// A storage is a NATS server whose disk can be copied and put back.
type storage struct {
	t       *testing.T
	options ledger.Options
	dir     string
	port    int
	running *server.Server
}

func newStorage(t *testing.T) *storage {
	s := &storage{t: t, dir: t.TempDir(), port: server.RANDOM_PORT}
	s.start()
	s.port = s.running.Addr().(*net.TCPAddr).Port
	s.options.NATS = s.running.ClientURL()
	return s
}

func (s *storage) start() {
	s.running = start(s.t, &server.Options{SyncAlways: true, Port: s.port, StoreDir: s.dir})
}

// restart stops the server, and starts it on the given storage.
func (s *storage) restart(dir string) {
	s.running.Shutdown()
	s.running.WaitForShutdown()
	s.dir = dir
	s.start()
}

func (s *storage) awaitClients(count int) {
	for s.running.NumClients() < count {
		time.Sleep(time.Millisecond)
	}
}

// copy returns a copy of the storage, which is whole while nothing writes.
func (s *storage) copy() string {
	dir := s.t.TempDir()
	must(s.t, os.CopyFS(dir, os.DirFS(s.dir)))
	return dir
}

// node serves the stream's ledger from a folder, which may be empty.
func (s *storage) node(dir string) *ledger.Ledger {
	s.t.Helper()
	l, err := ledger.OpenToServe(s.t.Context(), dir, s.options)
	must(s.t, err)
	s.t.Cleanup(func() { must(s.t, l.Close()) })
	must(s.t, l.Ready(s.t.Context()))
	return l
}

// A cluster is two nodes, of which the first has an event that the second has not read.
type cluster struct {
	*storage
	ahead, behind       *ledger.Ledger
	aheadDir, behindDir string
	older               string // the storage from before that event
}

func newCluster(t *testing.T) *cluster {
	c := &cluster{storage: newStorage(t), behindDir: t.TempDir()}
	c.ahead, c.aheadDir = create(t, c.options)
	must(t, c.ahead.Close())
	c.ahead = c.node(c.aheadDir)
	c.behind = c.node(c.behindDir)
	must(t, c.behind.Ready(t.Context()))
	c.older = c.copy()
	post(t, c.ahead, dividends("acknowledged", 1))
	return c
}

func refusesToPost(t *testing.T, l *ledger.Ledger, words string) {
	t.Helper()
	_, err := l.Post(t.Context(), dividends("second receipt", 1))
	fails(t, err, ledger.ErrUnavailable, words)
}

func TestNoNodeWritesToARolledBackStream(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.restart(c.older)
	refusesToPost(t, c.behind, c.aheadDir+" has 2 events, and the stream has lost or replaced some of them; run fundledger reseed on that node")
	refusesToPost(t, c.ahead, "run fundledger reseed")
	fails(t, c.behind.Reseed(t.Context()), ledger.ErrUnavailable, "reseed on that node")

	must(t, c.ahead.Reseed(t.Context()))
	if receipt := post(t, c.behind, dividends("next", 1)); receipt.First != 3 {
		t.Errorf("got %+v", receipt)
	}
	same(t, verify(t, c.ahead, 3), verify(t, c.behind, 3))
}

func TestNoNodeFoundsASecondLedger(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.restart(t.TempDir())
	refusesToPost(t, c.behind, "reseed on that node")
	refusesToPost(t, c.ahead, "does not exist; if this log is the true record, run fundledger reseed")
	dir := t.TempDir()
	_, err := ledger.Create(t.Context(), dir, planOf(t, onePlan), c.options)
	fails(t, err, ledger.ErrUnavailable, "run fundledger reseed on that node")

	must(t, c.ahead.Reseed(t.Context()))
	same(t, verify(t, c.node(dir), 2), verify(t, c.behind, 2))
}

func TestASigningKeyShowsThatALedgerWasFounded(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t), KeyFile: filepath.Join(t.TempDir(), "shared.key")}
	l, _ := create(t, options)
	must(t, l.Close())
	deleteStream(t, options.NATS)
	_, err := ledger.Create(t.Context(), t.TempDir(), planOf(t, onePlan), options)
	fails(t, err, ledger.ErrExists, "shared.key is its signing key; bring it back with fundledger reseed")
}

// A copy of a cluster's storage can hold a write that was never acknowledged, and that the
// cluster then dropped. So it need not be a prefix of the logs.
func TestNoNodeTakesAnEventThatAnotherNodeContradicts(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	elsewhere := &storage{t: t, dir: c.older, port: server.RANDOM_PORT}
	elsewhere.start()
	elsewhere.options.NATS = elsewhere.running.ClientURL()
	writer := elsewhere.node(t.TempDir())
	post(t, writer, dividends("never acknowledged", 2))
	must(t, writer.Close())
	c.restart(elsewhere.copy())

	refusesToPost(t, c.behind, "run fundledger reseed on that node")
	verify(t, c.behind, 1)
	fails(t, c.ahead.Reseed(t.Context()), ledger.ErrUnavailable, "fundledger reseed --stream NAME")

	c.restart(t.TempDir())
	must(t, c.ahead.Reseed(t.Context()))
	post(t, c.behind, dividends("next", 1))
	same(t, verify(t, c.ahead, 3), verify(t, c.behind, 3))
}

func TestTheWordOfANodeThatHasStoppedStandsUntilItIsOverruled(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.restart(c.older)
	refusesToPost(t, c.behind, "reseed on that node")
	must(t, c.ahead.Close())
	must(t, c.behind.Close())

	behind := open(t, c.behindDir, c.options)
	refusesToPost(t, behind, "it does not answer now, so start it and run fundledger reseed on that node, or give up its events")
	must(t, behind.Reseed(t.Context()))
	post(t, behind, dividends("in its place", 1))

	refusesToPost(t, open(t, c.aheadDir, c.options), "has a different history from this log")
}

func TestARefusedRebuildDoesNotUndoTheWordOfANode(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.restart(c.older)
	refusesToPost(t, c.behind, "has 2 events")
	must(t, c.ahead.Close())
	_, err := ledger.Rebuild(t.Context(), c.aheadDir, "", c.options) // meanwhile it has a shorter log
	fails(t, err, ledger.ErrUnavailable, "would have 1 events, and this one has 2")
	refusesToPost(t, c.behind, "has 2 events")
}

func TestANodeThatIsStillStartingIsWaitedFor(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	must(t, c.behind.Close())
	must(t, c.ahead.Close())
	c.restart(c.older)

	subscriptions := c.running.NumSubscriptions()
	outcome := make(chan error)
	go func() {
		behind, err := ledger.Open(t.Context(), c.behindDir, c.options)
		if err == nil {
			_, err = behind.Post(t.Context(), dividends("second receipt", 1))
			err = errors.Join(err, behind.Close())
		}
		outcome <- err
	}()
	for c.running.NumSubscriptions() < subscriptions+3 { // until it has begun to ask
		time.Sleep(time.Millisecond)
	}
	open(t, c.aheadDir, c.options)
	fails(t, <-outcome, ledger.ErrUnavailable, "reseed on that node")
}

func TestLosingANodeDoesNotStopTheOthers(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	c.ahead.Abandon()
	post(t, c.behind, dividends("next", 1))
	verify(t, c.behind, 3)
}

func TestANodeOfAnotherLedgerStopsOnlyItself(t *testing.T) {
	t.Parallel()
	options := ledger.Options{NATS: serve(t)}
	l, _ := create(t, options)
	stray, _ := small(t)
	stuck(t, stray, options, 7, "check --nats and --stream")
	post(t, l, dividends("a", 1))
}

func TestAWriteDoesNotCrossAReconnection(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	must(t, c.ahead.Close())
	must(t, c.behind.Close())
	c.ahead = open(t, c.aheadDir, c.options)
	var writer *ledger.Ledger
	options := c.options
	options.Progress = once("hashing", func() { // the batch has been admitted, and is not yet sent
		level := c.copy()
		post(t, c.ahead, dividends("meanwhile", 1))
		c.restart(level)
		c.awaitClients(2)
	})
	writer = open(t, c.behindDir, options)
	_, err := writer.Read(t.Context(), replay.View{})
	must(t, err)
	refusesToPost(t, writer, "has 3 events")
}

func TestNodesShareASigningKey(t *testing.T) {
	t.Parallel()
	s := newStorage(t)
	founder, dir := create(t, s.options)
	own, err := founder.Keys()
	must(t, errors.Join(err, founder.Close()))

	s.options.KeyFile = filepath.Join(t.TempDir(), "shared.key")
	nodes := []*ledger.Ledger{s.node(dir), s.node(t.TempDir())}
	for _, l := range nodes {
		_, _, err := l.Checkpoint(t.Context())
		must(t, err)
	}
	rotated := make(chan error)
	for _, l := range nodes {
		go func() {
			_, err := l.RotateKey(t.Context())
			rotated <- err
		}()
	}
	must(t, errors.Join(<-rotated, <-rotated))
	for _, l := range nodes {
		keys, err := l.Keys()
		must(t, err)
		if trusted := keys.Following(own[0].Key); len(keys) != 3 || len(trusted) != 3 {
			t.Errorf("the founder's key leads to %d of %d keys, want all three", len(trusted), len(keys))
		}
	}

	other, _ := small(t)
	_, _, err = open(t, other, ledger.Options{KeyFile: s.options.KeyFile}).Checkpoint(t.Context())
	if err == nil || !strings.Contains(err.Error(), "the signing key of another ledger") {
		t.Errorf("signing with another ledger's key gives %v", err)
	}
}

func TestAServerThatDeniesTheNodesSubjectIsARiskAndStopsNothing(t *testing.T) {
	t.Parallel()
	allowed := &server.Permissions{Publish: &server.SubjectPermission{Allow: []string{"$JS.API.>", "fundledger.FUNDLEDGER.commits"}}}
	running := start(t, &server.Options{SyncAlways: true, Users: []*server.User{{Username: "ledger", Password: "secret", Permissions: allowed}}})
	var warned warnings
	quiet := nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {})
	l, _ := create(t, ledger.Options{NATS: running.ClientURL(), Connect: []nats.Option{nats.UserInfo("ledger", "secret"), quiet}, Warn: warned.add})
	post(t, l, dividends("a", 1))
	fails(t, warned.err(), ledger.ErrRisk, "deny the subject fundledger.FUNDLEDGER.nodes")
}
