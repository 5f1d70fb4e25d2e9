package service_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/fundledger/fundledger/config"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
)

func TestAParallelRunOverHTTPAndNATS(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	terms, err := config.ParsePlan("plan.toml", []byte(plan+"[funds.pension]\nmethod = 'fixed'\nstart = 2025-03-01\ninitial_value = 1\nhurdle = '5%'\n"))
	must(t, err)
	_, err = s.ledger.Amend(t.Context(), terms, march(1))
	must(t, err)
	_, err = s.ledger.Post(t.Context(), events.Batch{Enrol: true, Events: []events.Event{
		{Type: events.Opening, Date: march(1), Fund: "pension", Amount: money("90000")},
		{Type: events.Opening, Date: march(1), Fund: "pension", Member: "A", Units: events.Units(money("500")), Form: "life"},
	}})
	must(t, err)

	const list = `{"pay_date": "2025-03-01", "balances": [{"member": "A", "amount": "505"}]}`
	size := s.size()
	answer, err := s.bare("reader").Request(prefix+"api.reader.reconcile", []byte(list), time.Minute)
	must(t, err)
	for _, body := range []string{string(answer.Data), s.want(http.StatusOK, "reader", "POST /v1/reconciliations", list).body} {
		found := decoded[[]replay.Difference](t, body)
		equal(t, "the number of differences", len(found), 1)
		equal(t, "the difference", fmt.Sprint(found[0].Member, " ", found[0].Ledger, " ", found[0].Difference), "A 500.00 5.00")
	}
	equal(t, "the log's size", s.size(), size)
	s.want(http.StatusBadRequest, "reader", "POST /v1/reconciliations", `{"balances": [{"member": "A", "figure": "payment", "amount": "505"}]}`)
}
