package service_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/fundledger/fundledger/config"
)

func (s *site) openAPI() *openapi3.T {
	s.t.Helper()
	document, err := openapi3.NewLoader().LoadFromData([]byte(s.want(http.StatusOK, "", "GET /v1/openapi.json", "").body))
	must(s.t, err)
	return document
}

func TestTheOpenAPIDocumentIsValidAndDescribed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	document := s.openAPI()
	must(t, document.Validate(t.Context()))
	const cure = "has no description; add a line to internal/api/openapi_keys.txt"
	for name, schema := range document.Components.Schemas {
		for key, property := range schema.Value.Properties {
			if property.Value.Description == "" {
				t.Errorf("%s.%s %s", name, key, cure)
			}
		}
	}
	for _, path := range document.Paths.Map() {
		for _, op := range path.Operations() {
			for _, parameter := range op.Parameters {
				if parameter.Value.Description == "" {
					t.Errorf("%s.%s %s", op.OperationID, parameter.Value.Name, cure)
				}
			}
		}
	}
	dialect := document.Paths.Value("/v1/journal").Get.Parameters.GetByInAndName("query", "dialect")
	equal(t, "the dialects", fmt.Sprint(dialect.Schema.Value.Enum), "[ledger beancount]")

	posted := document.Paths.Value("/v1/events").Post.RequestBody.Value.Content["application/json"].Schema.Value
	must(t, fits(posted, dividendJSON))
	for _, kind := range []string{"user", "request", "decision", "terms", "correction"} {
		equal(t, "a "+kind+" is refused", fits(posted, strings.Replace(dividendJSON, "dividend", kind, 1)) != nil, true)
	}
	equal(t, "an event with no type is refused", fits(posted, `[{"date":"2025-03-03"}]`) != nil, true)
}

func fits(schema *openapi3.Schema, text string) error {
	var value any
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		return err
	}
	return schema.VisitJSON(value)
}

func TestRequestsAndAnswersFitTheOpenAPIDocument(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.at("04 18:00")
	document := s.openAPI()
	// The report of limits is refused in a plan that names no sources.
	terms, err := config.ParsePlan("plan.toml", []byte(plan+"[sources.employee]\n"))
	must(t, err)
	withSources, err := json.Marshal(terms)
	must(t, err)
	calls := []struct{ user, route, body string }{
		{"poster", "POST /v1/events?enrol&late=history", `[{"type":"contribution","date":"2025-03-03","fund":"equity","member":"A","amount":"100","ref":"a"}]`},
		{"poster", "POST /v1/events?dry_run", dividendJSON},
		{"poster", "POST /v1/events", `[{"type":"dividend","date":"2025-03-03","fund":"unknown","amount":"1"}]`},
		{"poster", "POST /v1/publications", `{"date":"2025-03-03"}`},
		{"poster", "POST /v1/strikes", `{"date":"2025-03-04","fund":"equity","force":"no price"}`},
		{"reader", "GET /v1/approvals", ""},
		{"reader", "GET /v1/approvals/{request}", ""},
		{"approver", "POST /v1/approvals/{request}/approve", ""},
		{"reader", "GET /v1/approvals/{request}", ""},
		{"poster", "POST /v1/corrections", `{"event":"a","set":{"amount":"90"},"reason":"mistyped"}`},
		{"poster", "POST /v1/reversals", `{"events":["a"],"reason":"twice","dry_run":true}`},
		{"poster", "POST /v1/rehearsals", `{"batches":[{"events":` + dividendJSON + `}]}`},
		{"poster", "POST /v1/payments", `{"date":"2025-03-04","dry_run":true}`},
		{"poster", "POST /v1/restatement", ""},
		{"admin", "POST /v1/users", `{"name":"new","role":"reader"}`},
		{"reader", "POST /v1/verifications", `{}`},
		{"reader", "POST /v1/reconciliations", `{"balances":[{"fund":"equity","figure":"assets","amount":"1"}]}`},
		{"reader", "POST /v1/bank-reconciliations", `{"content":"ZGF0ZSxhbW91bnQKMjAyNS0wMy0wMywxLjAwCg==","all":true}`},
		{"reader", "GET /v1/explain?fund=equity&date=2025-03-03", ""},
		{"reader", "GET /v1/statement?member=A", ""},
		{"reader", "GET /v1/closing?as_of=2025-03-03", ""},
		{"reader", "GET /v1/value-proofs?at=9", ""},
		{"reader", "GET /v1/consistency?from_seq=3&at=9", ""},
		{"poster", "POST /v1/strikes", `{"date":"2025-03-04","fund":"bonds"}`},
		{"admin", "POST /v1/amendments", `{"date":"2025-03-05","plan":` + string(withSources) + `}`},
		{"poster", "POST /v1/events", `[{"type":"contribution","date":"2025-03-05","fund":"equity","member":"A","amount":"30000","source":"employee"}]`},
	}
	for path, item := range document.Paths.Map() {
		needsAsOf := path == "/v1/closing"
		if item.Get != nil && !needsAsOf && !slices.ContainsFunc(item.Get.Parameters, func(p *openapi3.ParameterRef) bool { return p.Value.Required }) {
			calls = append(calls, struct{ user, route, body string }{"reader", "GET " + path, ""})
		}
	}
	problems := 0
	for _, call := range calls {
		method, target, _ := strings.Cut(call.route, " ")
		path, _, _ := strings.Cut(target, "?")
		op := document.Paths.Value(path).GetOperation(method)
		if call.body != "" {
			if err := fits(op.RequestBody.Value.Content["application/json"].Schema.Value, call.body); err != nil {
				t.Errorf("the request of %s: %v", call.route, err)
			}
		}
		answer := s.do(call.user, strings.Replace(call.route, "{request}", "10", 1), call.body)
		described := op.Responses.Status(answer.status)
		if described == nil {
			problems++
			t.Logf("%s was refused: %s", call.route, answer.body)
			described = op.Responses.Default()
		}
		if kind := answer.header.Get("Content-Type"); strings.HasSuffix(kind, "json") {
			if err := fits(described.Value.Content[kind].Schema.Value, answer.body); err != nil {
				t.Errorf("the answer to %s: %v", call.route, err)
			}
		}
	}
	equal(t, "the calls that were refused", problems, 1)
}
