package ledger_test

import (
	"errors"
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
