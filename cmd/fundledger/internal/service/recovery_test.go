package service_test

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// oneServer starts one NATS server, and returns its URL.
func oneServer(t *testing.T) string {
	t.Helper()
	running, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, JetStream: true, StoreDir: t.TempDir()})
	must(t, err)
	running.Start()
	t.Cleanup(running.WaitForShutdown)
	t.Cleanup(running.Shutdown)
	equal(t, "ready", running.ReadyForConnections(time.Minute), true)
	return running.ClientURL()
}

// visiting points a guest's browser at another server.
func (g guest) visiting(s *site) guest {
	return guest{&site{Server: s.Server, t: g.t, ledger: s.ledger, web: g.web}, g.guard}
}

func (g guest) isSignedIn() bool {
	g.t.Helper()
	return !strings.Contains(g.want(http.StatusOK, "", "GET /console/", "").body, "<h1>Sign in")
}

func (s *site) restart() {
	s.web.CloseIdleConnections()
	s.Stop()
	s.start()
}

func TestASignInHoldsAcrossARestartUntilItIsEnded(t *testing.T) {
	t.Parallel()
	for name, adjust := range map[string]func(*site){"embedded": func(*site) {}, "outside": on(oneServer(t), "STAFF")} {
		s := newSite(t, adjust)
		oldest := s.guest("poster")
		var poster guest
		for range 10 {
			poster = s.guest("poster")
		}
		s.restart()
		poster = poster.visiting(s)
		equal(t, name+": the eleventh latest", oldest.visiting(s).isSignedIn(), false)
		equal(t, name+": a form from before", hidden(poster.submit("event", dividendForm).body, "id") != "", true)

		stored, _ := os.ReadFile(filepath.Join(s.config.Data, "sign-ins"))
		cookie := poster.cookie()
		secret, _, _ := strings.Cut(cookie.Value, ".")
		equal(t, name+": the secret is stored", strings.Contains(string(stored), secret), false)

		poster.submit("sign-out", "")
		s.restart()
		page := s.do("", "GET /console/", "", "Cookie: "+cookie.String()).body
		equal(t, name+": a cookie that was signed out", strings.Contains(page, "<h1>Sign in"), true)
	}
}

func (g guest) cookie() *http.Cookie {
	address, err := url.Parse(g.HTTP + "/console/")
	must(g.t, err)
	return g.web.Jar.Cookies(address)[0]
}

func TestASignInHoldsOnEveryNodeOfItsOwnLedger(t *testing.T) {
	t.Parallel()
	url := oneServer(t)
	a := newSite(t, on(url, "STAFF"))
	b := a.join(url)
	poster := a.guest("poster")
	cookie := poster.cookie()

	other := newSite(t) // on the same host, so the browser sends it the same cookies
	poster.visiting(other).want(http.StatusOK, "", "POST /console/sign-in", "token="+other.tokens["admin"], formType)
	equal(t, "on the other ledger", poster.visiting(other).isSignedIn(), true)
	equal(t, "on the first node", poster.isSignedIn(), true)
	equal(t, "on the second node", poster.visiting(b).isSignedIn(), true)

	poster.visiting(b).submit("sign-out", "")
	page := a.do("", "GET /console/", "", "Cookie: "+cookie.String()).body
	equal(t, "signed out on the first node too", strings.Contains(page, "<h1>Sign in"), true)
}

func TestTheInboxAndTheBucketComeBackAfterNATSLosesThem(t *testing.T) {
	t.Parallel()
	s := newSite(t, on(oneServer(t), "STAFF"))
	s.at("03 18:00")
	js, err := jetstream.New(s.bare("poster").Conn)
	must(t, err)
	inBucket := func() bool {
		bucket, err := js.KeyValue(t.Context(), "STAFF_VALUES")
		if err == nil {
			_, err = bucket.Get(t.Context(), "equity")
		}
		return err == nil
	}
	s.do("poster", "POST /v1/strikes", `{"date":"2025-03-03","fund":"equity"}`) // unless the daily job was first
	eventually(t, "a unit value in the bucket", inBucket)

	for _, name := range []string{"STAFF", "STAFF_INBOX", "STAFF_REFUSED", "KV_STAFF_VALUES"} {
		must(t, js.DeleteStream(t.Context(), name))
	}
	s.want(http.StatusOK, "admin", "POST /v1/stream/reseed", "")
	eventually(t, "the unit value to be back", inBucket)
	eventually(t, "the inbox to be back", func() bool {
		_, err := js.Publish(t.Context(), "fundledger.STAFF.inbox.poster", []byte(`[{"type":"dividend","date":"2025-03-04","fund":"equity","amount":"1.00"}]`))
		return err == nil
	})
	eventually(t, "the message to be posted", func() bool {
		return len(decoded[[]events.Record](t, s.do("reader", "GET /v1/events?type=dividend", "").body)) == 1
	})
	s.want(http.StatusOK, "admin", "GET /v1/refusals", "")
	equal(t, "the gauge", strings.Contains(s.do("reader", "GET /metrics", "").body, "fundledger_inbox_refused 0"), true)
}

func TestSeriesThatHaveAlarmsStartAtZero(t *testing.T) {
	t.Parallel()
	metrics := newSite(t).want(http.StatusOK, "reader", "GET /metrics", "").body
	for _, series := range []string{
		`fundledger_requests_total{code="outcome_unknown",operation="post",transport="http"} 0`,
		`fundledger_requests_total{code="outcome_unknown",operation="strike",transport="nats"} 0`,
		`fundledger_requests_total{code="outcome_unknown",operation="post",transport="inbox"} 0`,
		`fundledger_strike_held{fund="bonds"} 0`,
	} {
		equal(t, series, strings.Contains(metrics, series), true)
	}
}

func TestAStalledBackupKeepsNoTurnAtHeavyWork(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	var large events.Batch // more than the connection's buffers hold
	for i := range 10_000 {
		e := dividend(fmt.Sprint(i))[0]
		e.Memo = strings.Repeat("m", events.MaxMemoBytes)
		large.Events = append(large.Events, e)
	}
	_, err := s.ledger.Post(t.Context(), large)
	must(t, err)
	var stalled []io.ReadCloser
	for range 2 {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.HTTP+"/v1/backup", nil)
		must(t, err)
		request.Header.Set("Authorization", "Bearer "+s.tokens["reader"])
		answer, err := s.web.Do(request)
		must(t, err)
		defer answer.Body.Close()
		stalled = append(stalled, answer.Body)
	}
	s.want(http.StatusOK, "reader", "GET /v1/replay", "")
	equal(t, "a third backup", s.do("reader", "GET /v1/backup", "").code(), client.TooMany)
	for _, body := range stalled {
		_, err := io.Copy(io.Discard, body)
		must(t, err)
	}
}
