package service_test

import (
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
)

const plan = `name = "Test"
[funds.equity]
method = "accumulation"
start = 2025-03-03
initial_value = "10"
tolerance = "10%"
schedule = "business-days"
time_zone = "America/New_York"
cut_off = "16:00"
public = true
[funds.bonds]
method = "accumulation"
start = 2025-03-03
initial_value = "20"
schedule = "business-days"
time_zone = "America/New_York"
cut_off = "16:00"
[approval]
forced_strikes = true
`

var roles = []events.Role{events.Reader, events.Poster, events.Approver, events.Admin}

// A site is a served ledger with a clock of its own, and a user named for each role.
type site struct {
	*service.Server
	t       *testing.T
	ledger  *ledger.Ledger
	config  service.Config
	options ledger.Options
	tokens  map[string]string
	now     atomic.Pointer[time.Time]
	web     *http.Client
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for limit := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func newSite(t *testing.T, adjust ...func(*site)) *site {
	t.Helper()
	s := &site{t: t, tokens: map[string]string{"stranger": "fl_GUESSED"}, web: &http.Client{Transport: new(http.Transport)}}
	s.config = service.Config{Data: t.TempDir(), Listen: "127.0.0.1:0", NATSListen: "127.0.0.1:0", Log: slog.New(slog.DiscardHandler)}
	s.options.Now = func() time.Time { return *s.now.Load() }
	s.at("03 09:00")
	for _, change := range adjust {
		change(s)
	}
	terms, err := config.ParsePlan("plan.toml", []byte(plan))
	must(t, err)
	s.ledger, err = ledger.Create(t.Context(), s.config.Data, terms, s.options)
	must(t, err)
	t.Cleanup(func() { must(t, s.ledger.Close()) })
	for _, role := range roles {
		s.tokens[string(role)], err = s.ledger.AddUser(t.Context(), string(role), role)
		must(t, err)
	}
	s.start()
	t.Cleanup(func() {
		s.web.CloseIdleConnections()
		s.Stop()
	})
	return s
}

func (s *site) start() {
	s.t.Helper()
	var err error
	s.Server, err = service.Start(s.t.Context(), s.ledger, s.config)
	must(s.t, err)
}

// at sets the clock to a day of March 2025, and a time in New York.
func (s *site) at(dayAndTime string) {
	zone, err := time.LoadLocation("America/New_York")
	must(s.t, err)
	now, err := time.ParseInLocation("2006-01-02 15:04", "2025-03-"+dayAndTime, zone)
	must(s.t, err)
	s.now.Store(&now)
}

func (s *site) size() events.Seq {
	size, err := s.ledger.Size(s.t.Context())
	must(s.t, err)
	return size
}

type response struct {
	status int
	header http.Header
	body   string
}

// code is that of a problem, or "".
func (r response) code() events.Code {
	var problem client.Problem
	if r.header.Get("Content-Type") != "application/problem+json" || json.Unmarshal([]byte(r.body), &problem) != nil {
		return ""
	}
	return problem.Code
}

// do sends "METHOD /path" as a user, or with "" as nobody. Headers are "Name: value".
func (s *site) do(user, route, body string, headers ...string) response {
	s.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.HTTP+path, strings.NewReader(body))
	must(s.t, err)
	if user != "" {
		request.Header.Set("Authorization", "Bearer "+s.tokens[user])
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	answer, err := s.web.Do(request)
	must(s.t, err)
	text, err := io.ReadAll(answer.Body)
	must(s.t, errors.Join(err, answer.Body.Close()))
	return response{answer.StatusCode, answer.Header, string(text)}
}

// want is do for a request that must end with a status.
func (s *site) want(status int, user, route, body string, headers ...string) response {
	s.t.Helper()
	r := s.do(user, route, body, headers...)
	if r.status != status {
		s.t.Fatalf("%s as %q: status %d, want %d\n%s", route, user, r.status, status, r.body)
	}
	return r
}

func decoded[T any](t *testing.T, text string) (value T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &value))
	return value
}

func (s *site) client(user string, further ...nats.Option) *client.Client {
	s.t.Helper()
	c, err := client.Connect(s.NATS, client.Options{User: user, Token: s.tokens[user]}, further...)
	must(s.t, err)
	s.t.Cleanup(c.Close)
	return c
}

// A bare is a stock NATS connection, and what the server has told it that it may not do.
type bare struct {
	*nats.Conn
	denials chan error
}

func (s *site) bare(user string, login ...nats.Option) bare {
	s.t.Helper()
	if login == nil {
		login = []nats.Option{nats.Token(s.tokens[user])}
	}
	denials := make(chan error, 100)
	conn, err := nats.Connect(s.NATS, append(login, nats.CustomInboxPrefix("_INBOX."+user), nats.NoReconnect(),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { denials <- err }))...)
	must(s.t, err)
	s.t.Cleanup(conn.Close)
	return bare{conn, denials}
}

const denied events.Code = "denied by NATS"

// ask returns the code of the answer's problem, or "".
func (b bare) ask(t *testing.T, subject, body string, headers ...string) events.Code {
	t.Helper()
	answers := make(chan *nats.Msg, 1)
	message := nats.NewMsg(subject)
	message.Reply = b.NewInbox()
	message.Data = []byte(body)
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		message.Header.Set(name, value)
	}
	subscription, err := b.ChanSubscribe(message.Reply, answers)
	must(t, errors.Join(err, subscription.AutoUnsubscribe(1), b.PublishMsg(message)))
	select {
	case answer := <-answers:
		if answer.Header.Get("Status") == "503" {
			return client.NotFound
		}
		return events.Code(answer.Header.Get(micro.ErrorHeader))
	case err := <-b.denials:
		if !errors.Is(err, nats.ErrPermissionViolation) {
			t.Fatal(err)
		}
		return denied
	case <-time.After(time.Minute):
		t.Fatalf("%s: no answer", subject)
		return ""
	}
}

func money(text string) events.Money {
	amount, _ := events.ParseMoney(text)
	return amount
}

func march(day int) events.Date { return events.NewDate(2025, time.March, day) }

func dividend(ref string) []events.Event {
	return []events.Event{{Type: events.Dividend, Date: march(3), Fund: "equity", Amount: money("1"), Ref: ref}}
}

const (
	dividendJSON = `[{"type":"dividend","date":"2025-03-03","fund":"equity","amount":"1.00"}]`
	prefix       = "fundledger.FUNDLEDGER."
)
