package service_test

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay"
)

func TestDiscovery(t *testing.T) {
	t.Parallel()
	answer, err := newSite(t).bare("reader").Request("$SRV.INFO.fundledger", nil, time.Minute)
	must(t, err)
	endpoints := decoded[micro.Info](t, string(answer.Data)).Endpoints
	equal(t, "an endpoint for post", slices.ContainsFunc(endpoints, func(e micro.EndpointInfo) bool { return e.Subject == prefix+"api.*.post" }), true)
}

func TestTheClient(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	c := s.client("poster")
	batch := events.Batch{Events: []events.Event{{Type: events.Contribution, Date: march(3), Fund: "bonds", Member: "A", Amount: money("50")}}}
	_, err := c.Post(t.Context(), batch, "")
	if refusal, refused := errors.AsType[*events.Refusal](err); !refused || refusal.Faults[0].Code != events.UnknownMember {
		t.Fatalf("got %v; want the member refused", err)
	}
	batch.Enrol = true
	_, err = c.Post(t.Context(), batch, "")
	must(t, err)
	s.at("03 17:00")
	_, err = c.Strike(t.Context(), march(3), "bonds")
	must(t, err)
	values, err := c.Values(t.Context(), replay.View{}, "")
	must(t, err)
	holdings, err := c.Holdings(t.Context(), replay.View{}, "", "A")
	must(t, err)
	equal(t, "the figures", fmt.Sprint(len(values), " ", values[0].UnitValue, " ", holdings[0].Units), "1 20.000000 2.500000")
}

func TestARefusalFromTheInboxIsKept(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	conn := s.bare("poster")
	told, err := conn.SubscribeSync(prefix + "refused.poster")
	must(t, err)
	equal(t, "sending", conn.ask(t, prefix+"inbox.poster", strings.Replace(dividendJSON, "equity", "equty", 1)), "")
	equal(t, "sending", conn.ask(t, prefix+"inbox.poster", dividendJSON), "")
	_, err = told.NextMsg(time.Minute)
	must(t, err)
	eventually(t, "the sound message after it", func() bool { return s.size() == 6 })

	s.Stop()
	s.start()
	refused := decoded[[]api.Refused](t, s.do("reader", "GET /v1/refusals", "").body)
	equal(t, "the refusals", fmt.Sprint(len(refused), " ", refused[0].By, " ", refused[0].Problem.Code), "1 poster unknown_fund")
	s.want(http.StatusOK, "poster", "POST /v1/refusals/1/dismiss", "")
	equal(t, "after dismissal", s.do("reader", "GET /v1/refusals", "").body, "[]\n")
}

// outside runs a server with the configuration that the manual gives.
func outside(t *testing.T, trusted bool) func(*site) {
	t.Helper()
	t.Setenv("LEDGER_PASSWORD", "ledger-secret")
	t.Setenv("SERVICE_PASSWORD", "service-secret")
	t.Setenv("PAYROLL_PASSWORD", "payroll-secret")
	options, err := server.ProcessConfigFile("../../../../examples/nats.conf")
	must(t, err)
	options.HTTPPort = 0
	options.Host = "127.0.0.1"
	options.Port = server.RANDOM_PORT
	options.StoreDir = t.TempDir()
	options.NoSigs = true
	running, err := server.NewServer(options)
	must(t, err)
	running.Start()
	t.Cleanup(running.WaitForShutdown)
	t.Cleanup(running.Shutdown)
	equal(t, "ready", running.ReadyForConnections(time.Minute), true)
	return func(s *site) {
		s.options.NATS = running.ClientURL()
		s.options.Connect = []nats.Option{nats.UserInfo("ledger", "ledger-secret")}
		s.config.NATSListen = ""
		s.config.NATS = running.ClientURL()
		s.config.TrustSubjects = trusted
		s.config.Connect = []nats.Option{nats.UserInfo("service", "service-secret")}
	}
}

func payrollOf(s *site) nats.Option {
	var err error
	s.tokens["payroll"], err = s.ledger.AddUser(s.t.Context(), "payroll", events.Poster)
	must(s.t, err)
	return nats.UserInfo("payroll", "payroll-secret")
}

func TestAnOutsideInboxTakesEventsWhileTheLedgerIsDown(t *testing.T) {
	s := newSite(t, outside(t, true))
	login := payrollOf(s)
	c := s.client("payroll", login)
	conn := s.bare("payroll", login)
	before := s.size()
	for _, subject := range []string{prefix + "commits", prefix + "api.admin.post", prefix + "inbox.admin", "$JS.API.STREAM.DELETE.FUNDLEDGER"} {
		equal(t, subject, conn.ask(t, subject, ""), denied)
	}
	s.Stop()
	if _, err := c.Post(t.Context(), events.Batch{Events: dividend("now")}, ""); !errors.Is(err, ledger.ErrUnavailable) {
		t.Fatalf("a request while it is down: %v", err)
	}
	for _, ref := range []string{"a", "b", "a", "c"} {
		must(t, c.Send(t.Context(), dividend(ref)))
	}
	s.start()
	s.want(http.StatusOK, "reader", "GET /v1/events?ref=c&wait=30", "")
	var got []string
	for record, err := range s.ledger.Events(t.Context(), before+1) {
		must(t, err)
		got = append(got, record.Ref+" by "+record.By)
	}
	equal(t, "the log", fmt.Sprint(got), "[a by payroll b by payroll c by payroll]")
}

func TestAnUntrustedSubjectNeedsItsToken(t *testing.T) {
	s := newSite(t, outside(t, false))
	conn := s.bare("payroll", payrollOf(s))
	subject := prefix + "api.payroll.post"
	equal(t, "no token", conn.ask(t, subject, dividendJSON), client.Unauthenticated)
	equal(t, "another's", conn.ask(t, subject, dividendJSON, "Authorization: Bearer "+s.tokens["admin"]), client.Forbidden)
	equal(t, "its own", conn.ask(t, subject, dividendJSON, "Authorization: Bearer "+s.tokens["payroll"]), "")
}
