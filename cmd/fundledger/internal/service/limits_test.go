package service_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/micro"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// raw sends the head of a poster's request, and leaves the rest to the test.
func (s *site) raw(route, headers string) net.Conn {
	s.t.Helper()
	conn, err := new(net.Dialer).DialContext(s.t.Context(), "tcp", strings.TrimPrefix(s.HTTP, "http://"))
	must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer %s\r\n%s\r\n", route, s.tokens["poster"], headers)
	must(s.t, errors.Join(err, conn.SetDeadline(time.Now().Add(time.Minute))))
	return conn
}

func statusOn(t *testing.T, conn net.Conn) int {
	t.Helper()
	answer, err := http.ReadResponse(bufio.NewReader(conn), nil)
	must(t, err)
	defer answer.Body.Close()
	return answer.StatusCode
}

// carriesOn demands that another user is still served on both transports.
func (s *site) carriesOn() {
	s.t.Helper()
	s.want(http.StatusOK, "admin", "POST /v1/events?again", dividendJSON)
	_, err := s.client("admin").Post(s.t.Context(), events.Batch{Events: dividend(""), Again: true}, "")
	must(s.t, err)
}

func TestAnOversizedRequest(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(s *site) { s.config.MaxRequest = 4096 })
	equal(t, "before any of the body", statusOn(t, s.raw("POST /v1/events", "Content-Length: 9000000000\r\n")), http.StatusRequestEntityTooLarge)
	conn := s.raw("POST /v1/events", "Transfer-Encoding: chunked\r\n")
	_, err := fmt.Fprintf(conn, "2000\r\n%8192s\r\n", "")
	must(t, err)
	equal(t, "with no length", statusOn(t, conn), http.StatusRequestEntityTooLarge)
	if _, err := s.client("poster").Post(t.Context(), events.Batch{Events: slices.Repeat(dividend(""), 100)}, ""); !errors.Is(err, nats.ErrMaxPayload) {
		t.Errorf("over NATS: %v", err)
	}
	s.carriesOn()
}

func TestASlowRequest(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(s *site) { s.config.Patience = time.Second })
	body := s.raw("POST /v1/events", "Content-Length: 100\r\n")
	head := s.raw("GET /v1/plan", "Never: ending")
	s.carriesOn()
	equal(t, "a body that never comes", statusOn(t, body), http.StatusRequestTimeout)
	if _, err := io.ReadAll(head); err != nil {
		t.Errorf("a head that never ends was not hung up on: %v", err)
	}
}

func TestAFlood(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	conn := s.bare("poster")
	answers, err := conn.SubscribeSync("_INBOX.poster.flood")
	must(t, err)
	for range 1000 {
		must(t, conn.PublishRequest(prefix+"api.poster.log", answers.Subject, []byte(`{"from_seq":999,"wait":30}`)))
	}
	for range 1000 - 128 {
		answer, err := answers.NextMsg(time.Minute)
		must(t, err)
		equal(t, "the refusal", answer.Header.Get(micro.ErrorHeader), string(client.TooMany))
	}
	equal(t, "when to try again", s.want(http.StatusTooManyRequests, "poster", "GET /v1/plan", "").header.Get("Retry-After"), "1")
	eventually(t, "a guesser's refusal", func() bool {
		for range 100 {
			s.do("stranger", "GET /v1/plan", "")
		}
		return s.do("stranger", "GET /v1/plan", "").code() == client.TooMany
	})
	s.carriesOn()
}
