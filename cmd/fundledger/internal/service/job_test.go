package service_test

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/fundledger/fundledger/projections"
)

func TestTheJobCatchesUpAfterDownTime(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(s *site) { s.config.Publish = t.TempDir() })
	file := "type,date,fund,amount\n"
	for _, day := range []int{3, 4, 5, 6, 7, 10} {
		file += fmt.Sprintf("market_value,%v,equity,0\n", march(day))
	}
	s.want(http.StatusOK, "poster", "POST /v1/events", file)
	s.Stop()
	s.at("10 15:00") // a Monday, before the cut-off
	s.start()
	eventually(t, "Friday's value", func() bool { return latest(t, s, "equity") == "2025-03-07 10.000000" })
	equal(t, "strikes", len(decoded[[]projections.Value](t, s.do("reader", "GET /v1/values?fund=equity", "").body)), 5)
}
