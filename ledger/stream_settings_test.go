package ledger_test

import (
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/ledger"
)

func TestAStreamThatCouldLoseEventsIsRefused(t *testing.T) {
	t.Parallel()
	url := serve(t)
	conn, err := nats.Connect(url)
	must(t, err)
	defer conn.Close()
	js, err := jetstream.New(conn)
	must(t, err)
	for says, settings := range map[string]jetstream.StreamConfig{
		"memory": {Storage: jetstream.MemoryStorage}, "async": {PersistMode: jetstream.AsyncPersistMode}, "max_age": {MaxAge: time.Hour},
		"retention": {Retention: jetstream.InterestPolicy}, "discards": {MaxMsgs: 10}, "size": {MaxMsgs: 10, Discard: jetstream.DiscardNew},
	} {
		settings.Name = says
		settings.Subjects = []string{"fundledger." + says + ".commits"}
		_, err := js.CreateStream(t.Context(), settings)
		must(t, err)
		var warned warnings
		l, err := ledger.Create(t.Context(), t.TempDir(), planOf(t, onePlan), ledger.Options{NATS: url, Stream: says, Warn: warned.add})
		if says == "size" {
			must(t, errors.Join(err, l.Close()))
			fails(t, warned.err(), ledger.ErrRisk, "size limit")
		} else {
			fails(t, err, ledger.ErrUnavailable, "could lose acknowledged events")
			if _, reason, _ := strings.Cut(err.Error(), "events: "); !strings.Contains(reason, says) {
				t.Errorf("%s: got %v", says, err)
			}
		}
	}

	l, _ := create(t, ledger.Options{NATS: url})
	made, err := js.Stream(t.Context(), "FUNDLEDGER")
	must(t, err)
	changed := made.CachedInfo().Config
	changed.MaxAge = time.Hour
	_, err = js.UpdateStream(t.Context(), changed)
	must(t, err)
	_, err = l.Post(t.Context(), dividends("a", 1))
	fails(t, err, ledger.ErrUnavailable, "max_age")
}

func TestAServerThatDoesNotSyncIsRefused(t *testing.T) {
	t.Parallel()
	for _, syncs := range []bool{false, true} {
		running := start(t, &server.Options{SyncAlways: syncs, HTTPHost: "127.0.0.1", HTTPPort: server.RANDOM_PORT})
		l, err := ledger.Create(t.Context(), t.TempDir(), planOf(t, onePlan), ledger.Options{
			NATS: running.ClientURL(), Monitors: []string{"http://" + running.MonitorAddr().String()}, Warn: func(err error) { t.Error(err) },
		})
		if syncs {
			must(t, errors.Join(err, l.Close()))
		} else {
			fails(t, err, ledger.ErrUnavailable, "sync_interval: always")
		}
	}
}

// reconfigure changes the settings of a server's stream, as an operator might.
func reconfigure(t *testing.T, url string, change func(*jetstream.StreamConfig)) {
	t.Helper()
	js := connectAsOperator(t, url)
	made, err := js.Stream(t.Context(), "FUNDLEDGER")
	must(t, err)
	settings := made.CachedInfo().Config
	change(&settings)
	_, err = js.UpdateStream(t.Context(), settings)
	must(t, err)
}

func TestAStreamThatRefusesABatchSaysThatNothingWasPosted(t *testing.T) {
	t.Parallel()
	for says, change := range map[string]func(*jetstream.StreamConfig){
		"maximum messages": func(c *jetstream.StreamConfig) { c.MaxMsgs = 1 },
		"maximum bytes":    func(c *jetstream.StreamConfig) { c.MaxBytes = 4000 },
		"message size":     func(c *jetstream.StreamConfig) { c.MaxMsgSize = 4000 },
		"sealed":           func(c *jetstream.StreamConfig) { c.Sealed = true },
	} {
		url := serve(t)
		l, _ := create(t, ledger.Options{NATS: url})
		reconfigure(t, url, change)
		_, err := l.Post(t.Context(), dividends("a", 10))
		fails(t, err, ledger.ErrUnavailable, says)
		fails(t, err, ledger.ErrUnavailable, "nothing was posted")
		fails(t, l.Ready(t.Context()), ledger.ErrUnavailable, "refuses to store more")
		verify(t, l, 1)
		if says == "sealed" { // which cannot be undone
			continue
		}
		reconfigure(t, url, func(c *jetstream.StreamConfig) { c.MaxMsgs, c.MaxBytes, c.MaxMsgSize = -1, -1, -1 })
		must(t, l.Ready(t.Context()))
		post(t, l, dividends("a", 10))
	}
}

func TestOnlyTheLeaderIsAskedForMessages(t *testing.T) {
	t.Parallel()
	url := serve(t)
	l, _ := create(t, ledger.Options{NATS: url})
	reconfigure(t, url, func(c *jetstream.StreamConfig) { c.AllowDirect = true })
	conn, err := nats.Connect(url)
	must(t, err)
	defer conn.Close()
	requests, err := conn.SubscribeSync("$JS.API.>")
	must(t, errors.Join(err, conn.Flush()))
	post(t, l, dividends("a", 1))
	for {
		request, err := requests.NextMsg(time.Minute)
		must(t, err)
		if strings.Contains(request.Subject, "DIRECT") {
			t.Fatalf("the ledger sent %s, which any replica may answer", request.Subject)
		}
		if strings.Contains(request.Subject, "MSG.GET") {
			return
		}
	}
}

func TestMonitoringPortsAreAskedAgainAfterAReconnection(t *testing.T) {
	t.Parallel()
	settings := server.Options{SyncAlways: true, HTTPHost: "127.0.0.1", HTTPPort: server.RANDOM_PORT, StoreDir: t.TempDir()}
	running := start(t, new(settings))
	options := ledger.Options{NATS: running.ClientURL(), Monitors: []string{"http://" + running.MonitorAddr().String()}}
	l, _ := create(t, options)

	var warned warnings
	options.Warn = warned.add
	node, err := ledger.OpenToServe(t.Context(), t.TempDir(), options)
	must(t, err)
	must(t, errors.Join(node.Ready(t.Context()), node.Close()))
	fails(t, warned.err(), ledger.ErrRisk, `for 4m0s, so set ping_interval: "2s"`)

	settings.Port = running.Addr().(*net.TCPAddr).Port
	settings.HTTPPort = running.MonitorAddr().Port
	settings.SyncAlways = false
	running.Shutdown()
	running.WaitForShutdown()
	start(t, &settings)
	refusesToPost(t, l, "lacks sync_interval: always")
}
