package service_test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
)

func TestAProblemCarriesEachFault(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	r := s.want(http.StatusUnprocessableEntity, "poster", "POST /v1/events", "type,date,fund,amount\ndividend,2025-03-03,equity,1\ndividend,2025-03-03,equty,1\n")
	equal(t, "the code", r.code(), events.UnknownFund)
	equal(t, "the line", decoded[client.Problem](t, r.body).Faults[0].Line, 3)
	equal(t, "events", s.size(), 5)
	for _, query := range []string{"fnud=equity", "fund=", "as_of=yesterday", "limit=-1", "cursor=x", "format=pdf", "fund=%zz"} {
		equal(t, query, s.do("reader", "GET /v1/holdings?"+query, "").code(), client.BadRequest)
	}
}

func TestIdempotencyKey(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	post := func(user, key string) ledger.Receipt {
		return decoded[ledger.Receipt](t, s.want(http.StatusOK, user, "POST /v1/events?again", dividendJSON, "Idempotency-Key: "+key).body)
	}
	first := post("poster", "a")
	second := post("poster", "a")
	equal(t, "the repeat", fmt.Sprint(second.First, second.Root, second.Repeated), fmt.Sprint(first.First, first.Root, true))
	equal(t, "another key", post("poster", "b").First, first.First+1)
	equal(t, "another user's key", post("admin", "a").First, first.First+2)
	equal(t, "other content", s.do("poster", "POST /v1/events", strings.Replace(dividendJSON, "1.00", "2.00", 1), "Idempotency-Key: a").code(), events.KeyReused)
}

func TestPagesKeepToWhatTheFirstKnew(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	opening := func(member string) {
		s.want(http.StatusOK, "poster", "POST /v1/events?enrol", "type,date,fund,member,units\nopening,2025-03-03,equity,"+member+",1\n")
	}
	for _, member := range []string{"M1", "M2", "M3", "M4", "M5"} {
		opening(member)
	}
	var got []events.MemberID
	for page, path := 0, "/v1/holdings?limit=2"; path != ""; page++ {
		r := s.want(http.StatusOK, "reader", "GET "+path, "")
		for _, holding := range decoded[[]projections.Holding](t, r.body) {
			got = append(got, holding.Member)
		}
		path, _, _ = strings.Cut(strings.TrimPrefix(r.header.Get("Link"), "<"), ">")
		opening(fmt.Sprint("A", page))
	}
	equal(t, "members", fmt.Sprint(got), "[M1 M2 M3 M4 M5]")
}

func TestAFormWithAFileAndItsMap(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	var body strings.Builder
	form := multipart.NewWriter(&body)
	must(t, form.WriteField("map", "[columns]\namount = \"Paid\"\n[constants]\ntype = \"dividend\"\nfund = \"equity\"\ndate = \"2025-03-03\"\n"))
	file, err := form.CreateFormFile("file", "income.csv")
	must(t, err)
	_, err = io.WriteString(file, "Security,Paid\nA,1.50\nB,2.25\n")
	must(t, errors.Join(err, form.WriteField("expect_total", "3.75"), form.Close()))
	r := s.want(http.StatusOK, "poster", "POST /v1/events", body.String(), "Content-Type: "+form.FormDataContentType())
	equal(t, "posted", decoded[ledger.Receipt](t, r.body).Posted, 2)
}

func TestOpenAPIHasEveryRouteAndSchema(t *testing.T) {
	t.Parallel()
	text := newSite(t).want(http.StatusOK, "reader", "GET /v1/openapi.json", "").body
	document := decoded[struct {
		Paths      map[string]map[string]struct{ OperationID string }
		Components struct{ Schemas map[string]json.RawMessage }
	}](t, text)
	for _, op := range api.Operations() {
		equal(t, op.About().Path, document.Paths[op.About().Path][strings.ToLower(op.About().Method)].OperationID, op.About().Name)
	}
	for _, ref := range regexp.MustCompile(`#/components/schemas/([^"]+)`).FindAllStringSubmatch(text, -1) {
		equal(t, "a schema for "+ref[1], document.Components.Schemas[ref[1]] != nil, true)
	}
}

func TestMetrics(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.do("reader", "POST /v1/events", dividendJSON)
	text := s.want(http.StatusOK, "reader", "GET /metrics", "").body
	for _, line := range []string{
		"fundledger_events 5\n", "fundledger_ready 1\n", `fundledger_last_strike_age_seconds{fund="bonds"} `,
		`fundledger_requests_total{code="forbidden",operation="post",transport="http"} 1`,
	} {
		equal(t, line, strings.Contains(text, line), true)
	}
}

// It runs alone, so that the only request that can be waiting is its own.
func TestStoppingAnswersThoseWhoWait(t *testing.T) {
	s := newSite(t)
	conn := s.raw("GET /v1/events?from_seq=99&wait=30", "")
	eventually(t, "the request to arrive", func() bool {
		stacks := make([]byte, 1<<22)
		return bytes.Contains(stacks[:runtime.Stack(stacks, true)], []byte("api.findEvents"))
	})
	s.Stop()
	equal(t, "the status", statusOn(t, conn), http.StatusOK)
}

func TestTLS(t *testing.T) {
	t.Parallel()
	lender := httptest.NewTLSServer(nil) // of a certificate for 127.0.0.1
	defer lender.Close()
	s := newSite(t, func(s *site) {
		s.config.TLS = &tls.Config{Certificates: lender.TLS.Certificates}
		s.web = lender.Client()
	})
	equal(t, "the scheme", s.HTTP[:6], "https:")
	s.want(http.StatusOK, "reader", "GET /v1/plan", "")
	trust := &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AddCert(lender.Certificate())
	_, err := s.client("poster", nats.Secure(trust)).Post(t.Context(), events.Batch{Events: dividend("a")}, "")
	must(t, err)
	if _, err := client.Connect(s.NATS, client.Options{User: "poster", Token: s.tokens["poster"]}); err == nil {
		t.Error("a client that doesn't trust the certificate got in")
	}
}
