package service_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/service"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay/audit"
)

func contains(t *testing.T, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%s", what, part, text)
		}
	}
}

// forceStrike sends a request for approval as a user, and returns its number.
func (s *site) forceStrike(user, fund string) events.Seq {
	s.t.Helper()
	s.at("03 18:00")
	body := s.want(http.StatusAccepted, user, "POST /v1/strikes", `{"date":"2025-03-03","fund":"`+fund+`","force":"no price"}`).body
	return decoded[ledger.Receipt](s.t, body).Request
}

func TestAPosterRejectsOnlyTheirOwnRequest(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	own := s.forceStrike("poster", "equity")
	other := s.forceStrike("admin", "bonds")
	s.want(http.StatusForbidden, "poster", fmt.Sprintf("POST /v1/approvals/%d/reject?reason=mine", other), "")
	equal(t, "no reason", s.do("poster", fmt.Sprintf("POST /v1/approvals/%d/reject", own), "").code(), events.Malformed)
	s.want(http.StatusOK, "poster", fmt.Sprintf("POST /v1/approvals/%d/reject?reason=mistaken", own), "")
	s.want(http.StatusOK, "approver", fmt.Sprintf("POST /v1/approvals/%d/approve", other), "")

	review := decoded[ledger.Review](t, s.want(http.StatusOK, "reader", fmt.Sprint("GET /v1/approvals/", own), "").body)
	equal(t, "the decision", fmt.Sprint(review.Decision.By, " ", review.Decision.Approved, " ", review.Decision.Reason), "poster false mistaken")
	reader := s.guest("reader")
	contains(t, "the list", reader.do("", "GET /console/approvals", "").body, "Rejected", "mistaken", "Approved", "admin")
	contains(t, "the rejected request", reader.do("", fmt.Sprint("GET /console/approval?request=", own), "").body, "Rejected", "mistaken", "no price")
	contains(t, "the approved request", reader.do("", fmt.Sprint("GET /console/approval?request=", other), "").body, "Approved", "What it posted")
}

func TestATokenCountsOnAFolderThatIsServed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	request := api.Waiting{Request: s.forceStrike("approver", "equity")}
	for user, want := range map[string]events.Code{"stranger": client.Unauthenticated, "poster": client.Forbidden, "approver": events.OwnRequest} {
		_, err := api.Approve.Call(t.Context(), api.Conn{Remote: service.Find(s.config.Data, s.tokens[user])}, request)
		equal(t, "approving as "+user, api.ProblemOf(err).Code, want)
	}
	_, err := api.Approve.Call(t.Context(), api.Conn{Remote: service.Find(s.config.Data, s.tokens["admin"])}, request)
	must(t, err)
	contains(t, "the strike", s.do("reader", "GET /v1/events?type=strike", "").body, `"approved_by":"admin"`)
}

func TestTheLastAdminStays(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	equal(t, "the only admin", s.do("admin", "POST /v1/users/admin/revoke", "").code(), events.LastAdmin)
	s.tokens["second"] = decoded[api.Token](t, s.want(http.StatusOK, "admin", "POST /v1/users", `{"name":"second","role":"admin"}`).body).Token
	s.want(http.StatusOK, "admin", "POST /v1/users/admin/revoke", "")
	equal(t, "the one who is left", s.do("second", "POST /v1/users/second/revoke", "").code(), events.LastAdmin)
	_, err := api.RevokeUser.Call(t.Context(), api.Conn{Remote: service.Find(s.config.Data, "")}, api.Name{Name: "second"})
	must(t, err)
}

func TestADryRunSaysSo(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for route, want := range map[string]bool{"POST /v1/events?dry_run": true, "POST /v1/events?again": false} {
		equal(t, route, decoded[ledger.Receipt](t, s.want(http.StatusOK, "poster", route, dividendJSON).body).DryRun, want)
	}
}

func TestNoViewIsPastTheEndOfTheLog(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, path := range []string{"holdings", "events", "restatement", "reports/units", "replay", "values"} {
		equal(t, path, s.do("reader", "GET /v1/"+path+"?at=6", "").code(), events.UnknownEvent)
	}
	s.want(http.StatusOK, "reader", "GET /v1/holdings?at=5", "")
}

func TestALongLogComesInPagesAndDownloadsWhole(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.want(http.StatusOK, "poster", "POST /v1/events", "type,date,fund,amount\n"+strings.Repeat("dividend,2025-03-03,equity,1\n", 4495))
	pages := func(query string) (spans string) {
		for next := "/v1/events?" + query; next != ""; {
			r := s.want(http.StatusOK, "reader", "GET "+next, "")
			if rows := decoded[[]events.Record](t, r.body); len(rows) > 0 {
				spans += fmt.Sprint(rows[0].Seq, "-", rows[len(rows)-1].Seq, " ")
			}
			next, _, _ = strings.Cut(strings.TrimPrefix(r.header.Get("Link"), "<"), ">")
		}
		return spans
	}
	equal(t, "the last 3000", pages("last=3000"), "1501-3500 3501-4500 ")
	equal(t, "the last 5, in twos", pages("last=5&limit=2"), "4496-4497 4498-4499 4500-4500 ")
	equal(t, "more than there are", pages("last=9000&type=user"), "2-5 ")

	reader := s.guest("reader")
	lines, err := csv.NewReader(strings.NewReader(reader.do("", "GET /console/log?download=log", "").body)).ReadAll()
	must(t, err)
	book, err := excelize.OpenReader(bytes.NewBufferString(reader.do("", "GET /console/log?download=log&format=xlsx", "").body))
	must(t, err)
	cells, err := book.GetRows("log")
	must(t, err)
	for _, rows := range [][][]string{lines[1:], cells[1:]} {
		equal(t, "the rows", len(rows), 4500)
		for i, row := range rows {
			equal(t, "the event", row[0], fmt.Sprint(4500-i))
		}
	}
}

func TestTheConsoleGivesAKeyACheckpointAndAProof(t *testing.T) {
	t.Parallel()
	reader := newSite(t).guest("reader")
	contains(t, "the page", reader.do("", "GET /console/audit", "").body, `"/console/key"`, `"/console/checkpoint"`, `"/console/proof"`)
	key, err := audit.ParsePublicKey(reader.want(http.StatusOK, "", "GET /console/key", "").body)
	must(t, err)
	checkpoint, err := audit.ParseCheckpoint([]byte(reader.want(http.StatusOK, "", "GET /console/checkpoint", "").body))
	must(t, err)
	proof, err := audit.ParseProof([]byte(reader.want(http.StatusOK, "", "GET /console/proof?seq=2", "").body))
	must(t, err)
	record, signed, err := proof.Check(key)
	must(t, err)
	equal(t, "the proof", fmt.Sprint(record.Seq, signed.Checkpoint.Root), fmt.Sprint(2, checkpoint.Root))
}

func TestARefusalIsHeardWithItsNumber(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	conn := s.bare("poster")
	told, err := conn.SubscribeSync(prefix + "refused.poster")
	must(t, err)
	for want := range uint64(2) {
		equal(t, "the inbox", conn.ask(t, prefix+"inbox.poster", "type,date,fund,amount\ndividend,2025-03-03,unknown,1\n"), "")
		message, err := told.NextMsgWithContext(t.Context())
		must(t, err)
		number := decoded[api.Refused](t, string(message.Data)).Number
		equal(t, "its number", number, want+1)
		eventually(t, "its dismissal", func() bool {
			return s.do("poster", fmt.Sprintf("POST /v1/refusals/%d/dismiss", number), "").status == http.StatusOK
		})
	}
}
