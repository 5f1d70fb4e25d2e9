package service_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// Written out, so that a new operation or a changed role must be thought about here too.
var leastRole = map[events.Role]string{
	events.Reader: "accounts service-years forfeitures employers limits minimum-distributions payees remittances register bank_tasks tax_forms payables " +
		"plan members due values returns public_figures holdings liability nav checks fees pensions gains adjustments pension-quotes deaths owed statement changes units funding explain restate reconcile closing payments " +
		"bank_reconcile log replay verify checkpoint keys prove consistency value_proofs bundle journal backup approvals review users refusals measure quote price cost living_costs asset_shares compare",
	events.Poster:   "post batch rehearse trial_load strike reverse correct pay charge make_good publish dismiss reject import_payees remit bank_post bank_return close_bank_task",
	events.Approver: "approve",
	events.Admin:    "amend add_user revoke_user rotate_key rebuild_caches reseed trim erase_payee",
}

func may(t *testing.T, user events.Role, operation string) bool {
	t.Helper()
	if operation == "remittance_file" || operation == "mark_written" { // they need a right that no role includes
		return false
	}
	least := slices.IndexFunc(roles, func(role events.Role) bool { return slices.Contains(strings.Fields(leastRole[role]), operation) })
	if least < 0 {
		t.Fatalf("%s is not in the table", operation)
	}
	return slices.Index(roles, user) >= least
}

func judge(t *testing.T, what string, allowed bool, code events.Code) {
	t.Helper()
	if allowed == (code == client.Forbidden) || code == client.Unauthenticated || code == client.Internal || code == denied {
		t.Errorf("%s: got %q, and allowed is %t", what, code, allowed)
	}
}

func TestEveryRouteAsEveryRole(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	routes := map[string]string{"GET /metrics": "plan", "GET /nowhere": "plan"}
	for _, op := range api.Operations() {
		routes[op.About().Method+" "+regexp.MustCompile(`\{\w+\}`).ReplaceAllString(op.About().Path, "1")] = op.About().Name
	}
	routes["GET /v1/values?fund=bonds"] = routes["GET /v1/values"]
	delete(routes, "GET /v1/values")
	for route, name := range routes {
		before := s.size()
		for _, nobody := range []string{"", "stranger"} {
			equal(t, route+" as "+nobody, s.do(nobody, route, dividendJSON).code(), client.Unauthenticated)
		}
		equal(t, "events after "+route, s.size(), before)
		for _, role := range roles {
			judge(t, fmt.Sprint(route, " as ", role), may(t, role, name), s.do(string(role), route, "").code())
		}
	}
	s.want(http.StatusOK, "", "GET /healthz", "")
	s.want(http.StatusOK, "", "GET /readyz", "")
	s.want(http.StatusOK, "", "GET /v1/openapi.json", "")

	terms := s.do("poster", "GET /v1/plan", "").body
	for route, form := range map[string]string{"POST /v1/batches": "%s", "POST /v1/rehearsals": `{"batches":[%s]}`} {
		before := s.size()
		s.do("poster", route, fmt.Sprintf(form, `{"events":[{"type":"terms","date":"2025-03-03","plan":`+strings.Replace(terms, `"Test"`, `"Mine"`, 1)+`}]}`))
		s.do("poster", route, fmt.Sprintf(form, `{"events":[{"type":"user","date":"2025-03-03"}]}`))
		equal(t, "events after a poster's try at an admin's work", s.size(), before)
	}
}

func TestOnlyPublicUnitValuesNeedNoToken(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.at("03 17:00")
	s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03"}`)
	equal(t, "public values", s.want(http.StatusOK, "", "GET /v1/values?format=csv", "").body, "date,fund,unit_value\n2025-03-03,equity,10.000000\n")
	equal(t, "a fund that isn't there", s.do("", "GET /v1/values?fund=other", "").body, s.do("", "GET /v1/values?fund=bonds", "").body)
}

func TestEverySubjectAsEveryRole(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for _, login := range []nats.Option{nats.Name("nobody"), nats.Token(s.tokens["stranger"])} {
		if _, err := nats.Connect(s.NATS, login); !errors.Is(err, nats.ErrAuthorization) {
			t.Fatalf("connecting without a good token: %v", err)
		}
	}
	for i, role := range roles {
		user := string(role)
		other := string(roles[(i+1)%len(roles)])
		conn := s.bare(user)
		for _, op := range api.Operations() {
			name := op.About().Name
			equal(t, user+" as "+other, conn.ask(t, prefix+"api."+other+"."+name, ""), denied)
			if name == "bundle" || name == "backup" || name == "journal" || name == "remittance_file" { // which are for HTTP alone
				continue
			}
			judge(t, name+" as "+user, may(t, role, name), conn.ask(t, prefix+"api."+user+"."+name, ""))
		}
		equal(t, user+"'s inbox", conn.ask(t, prefix+"inbox."+user, dividendJSON) == "", role != events.Reader)
		for _, subject := range []string{
			prefix + "commits", prefix + "inbox." + other, prefix + "values.equity", prefix + "refused." + user, "$KV.FUNDLEDGER_VALUES.equity", "_INBOX." + other + ".x",
			"$JS.API.STREAM.DELETE.FUNDLEDGER", "$JS.API.STREAM.PURGE.FUNDLEDGER", "$JS.API.STREAM.UPDATE.FUNDLEDGER", "$JS.API.STREAM.MSG.DELETE.FUNDLEDGER",
			"$JS.API.STREAM.DELETE.FUNDLEDGER_INBOX", "$JS.API.STREAM.MSG.GET.FUNDLEDGER_INBOX", "$JS.API.STREAM.CREATE.MINE", "$SYS.REQ.SERVER.PING",
		} {
			equal(t, user+" publishing to "+subject, conn.ask(t, subject, ""), denied)
		}
		for _, subject := range []string{">", "_INBOX.>", "_INBOX." + other + ".>", prefix + "api.>", prefix + "inbox.*", prefix + "refused." + other} {
			_, err := conn.SubscribeSync(subject)
			must(t, err)
			select {
			case denial := <-conn.denials:
				equal(t, "the denial", errors.Is(denial, nats.ErrPermissionViolation), true)
			case <-time.After(time.Minute):
				t.Fatalf("%s may listen to %s", user, subject)
			}
		}
	}
}

func TestAnAnswerSentToTheBucketIsRemoved(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.at("03 17:00")
	s.want(http.StatusOK, "poster", "POST /v1/strikes", `{"date":"2025-03-03"}`)
	stands := func() bool { return latest(t, s, "equity") == "2025-03-03 10.000000" && latest(t, s, "stray") == "" }
	eventually(t, "the value", stands)
	conn := s.bare("reader")
	for _, key := range []string{"equity", "stray"} {
		must(t, conn.PublishRequest("$JS.API.INFO", "$KV.FUNDLEDGER_VALUES."+key, nil))
	}
	equal(t, "a later request", conn.ask(t, "$JS.API.INFO", ""), "")
	eventually(t, "the value again", stands)
}

func TestRevokingTakesEffectAtOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	conn := s.bare("poster")
	s.want(http.StatusOK, "admin", "POST /v1/users/poster/revoke", "")
	s.want(http.StatusUnauthorized, "poster", "GET /v1/plan", "")
	eventually(t, "the end of the connection", conn.IsClosed)
	log, err := os.ReadFile(filepath.Join(s.config.Data, "ledger.db"))
	must(t, err)
	equal(t, "a token in the log", bytes.Contains(log, []byte(s.tokens["admin"])), false)
}
