package service_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
)

func TestABankStatementOverHTTPAndNATS(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	_, err := s.ledger.Post(t.Context(), events.Batch{Enrol: true, Events: []events.Event{
		{Type: events.Contribution, Date: march(3), Fund: "equity", Member: "A", Amount: money("70")},
		{Type: events.Contribution, Date: march(3), Fund: "equity", Member: "B", Amount: money("30")},
	}})
	must(t, err)

	request, err := json.Marshal(api.BankStatement{Content: []byte("date,amount\n2025-03-03,100\n2025-03-04,-15\n")})
	must(t, err)
	answer, err := s.bare("reader").Request(prefix+"api.reader.bank_reconcile", request, time.Minute)
	must(t, err)
	for _, body := range []string{string(answer.Data), s.want(http.StatusOK, "reader", "POST /v1/bank-reconciliations", string(request)).body} {
		found := decoded[api.BankReconciliation](t, body)
		equal(t, "what is matched, and what is not", fmt.Sprint(found.Matched, found.Unmatched, found.AddsUp), "1 1 true")
		equal(t, "the row", fmt.Sprint(found.Rows[0].Side, " ", found.Rows[0].Amount), "bank -15.00")
	}
	s.want(http.StatusUnprocessableEntity, "reader", "POST /v1/bank-reconciliations", `{"content": ""}`)
}
