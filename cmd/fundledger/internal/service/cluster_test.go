package service_test

import (
	"fmt"
	"net"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
)

// cluster starts three servers, and returns them once they can hold a stream.
func cluster(t *testing.T) (servers []*server.Server) {
	t.Helper()
	// A clustered server needs a route, and the first has nobody to name yet.
	nobody, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	route := nobody.Addr().String()
	for i := range 3 {
		running, err := server.NewServer(&server.Options{
			ServerName: fmt.Sprint("n", i), Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir(), SyncAlways: true,
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: server.RANDOM_PORT}, Routes: server.RoutesFromStr("nats://" + route),
		})
		must(t, err)
		running.Start()
		t.Cleanup(running.WaitForShutdown)
		t.Cleanup(running.Shutdown)
		equal(t, "ready", running.ReadyForConnections(time.Minute), true)
		route = running.ClusterAddr().String()
		servers = append(servers, running)
	}
	t.Cleanup(func() { must(t, nobody.Close()) })
	eventually(t, "a leader", func() bool {
		return slices.ContainsFunc(servers, func(s *server.Server) bool { return s.JetStreamIsLeader() && len(s.JetStreamClusterPeers()) == 3 })
	})
	return servers
}

func on(url, stream string) func(*site) {
	return func(s *site) {
		s.options.NATS = url
		s.options.Stream = stream
		s.config.NATSListen = ""
		s.config.NATS = url
		s.config.LedgerNATS = url
		s.config.Stream = stream
		s.config.TrustSubjects = true
		s.config.Publish = s.t.TempDir()
	}
}

// join serves the same ledger from an empty folder, by the same clock.
func (s *site) join(url string) *site {
	other := &site{t: s.t, config: s.config, options: s.options, tokens: s.tokens, web: s.web}
	other.config.Data = s.t.TempDir()
	on(url, s.options.Stream)(other)
	var err error
	other.ledger, err = ledger.OpenToServe(s.t.Context(), other.config.Data, other.options)
	must(s.t, err)
	s.t.Cleanup(func() { must(s.t, other.ledger.Close()) })
	other.start()
	s.t.Cleanup(other.Stop)
	return other
}

func TestNodesOfACluster(t *testing.T) {
	t.Parallel()
	servers := cluster(t)
	a := newSite(t, on(servers[0].ClientURL(), "STAFF"))
	b := a.join(servers[1].ClientURL())
	stranger := newSite(t, on(servers[2].ClientURL(), "OTHER"))

	js, err := jetstream.New(a.bare("reader").Conn)
	must(t, err)
	for _, name := range []string{"STAFF", "STAFF_INBOX", "STAFF_REFUSED", "KV_STAFF_VALUES"} {
		stream, err := js.Stream(t.Context(), name)
		must(t, err)
		equal(t, "the replicas of "+name, stream.CachedInfo().Config.Replicas, 3)
	}

	a.at("04 18:00")
	b.want(http.StatusOK, "poster", "POST /v1/events", dividendJSON)
	receipt := decoded[ledger.Receipt](t, a.want(http.StatusOK, "poster", "POST /v1/events", "type,date,fund,amount\nmarket_value,2025-03-03,equity,1\nmarket_value,2025-03-03,bonds,0\n").body)
	b.want(http.StatusOK, "reader", "GET /v1/holdings", "", fmt.Sprint("Min-Seq: ", receipt.Last))
	eventually(t, "the scheduled strikes", func() bool {
		return len(decoded[[]projections.Value](t, b.do("reader", "GET /v1/values", "").body)) == 3
	})

	held := a.want(http.StatusAccepted, "poster", "POST /v1/strikes", `{"date":"2025-03-04","fund":"equity","force":"no price"}`)
	approve := fmt.Sprintf("POST /v1/approvals/%d/approve", decoded[ledger.Receipt](t, held.body).Request)
	first := decoded[ledger.Receipt](t, b.want(http.StatusOK, "approver", approve, "").body)
	equal(t, "approving twice", decoded[ledger.Receipt](t, a.want(http.StatusOK, "admin", approve, "").body).Root, first.Root)
	a.want(http.StatusOK, "admin", "POST /v1/users/poster/revoke", "")
	b.want(http.StatusUnauthorized, "poster", "GET /v1/plan", "")

	equal(t, "the two replays", b.do("reader", "GET /v1/replay", "").body, a.do("reader", "GET /v1/replay", "").body)
	equal(t, "strikes", len(decoded[[]events.Record](t, b.do("reader", "GET /v1/events?type=strike", "").body)), 4)
	equal(t, "an event to come", b.do("reader", "GET /v1/plan", "", "Min-Seq: 999").code(), client.Unavailable)

	stranger.tokens["reader"] = a.tokens["reader"]
	stranger.want(http.StatusUnauthorized, "reader", "GET /v1/plan", "")
	equal(t, "the other plan's events", stranger.size(), 5)
}
