package service_test

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

func TestAWeekOfWorkOverHTTPAndNATS(t *testing.T) {
	t.Parallel()
	s := newSite(t, func(s *site) { s.config.Publish = t.TempDir() })
	payroll := s.client("poster")
	values := make(chan projections.Value, 100)
	must(t, s.client("reader").OnValue(func(v projections.Value) { values <- v }))
	receives := func(want ...string) {
		t.Helper()
		var got []string
		for range want {
			select {
			case v := <-values:
				got = append(got, fmt.Sprint(v.Date, " ", v.Fund, " ", v.UnitValue))
			case <-time.After(time.Minute):
			}
		}
		slices.Sort(got)
		equal(t, "the subscriber's values", fmt.Sprint(got), fmt.Sprint(want))
	}
	pay := func(day int, fund events.FundID, amount string) {
		t.Helper()
		_, err := payroll.Post(t.Context(), events.Batch{Enrol: true, Events: []events.Event{
			{Type: events.Contribution, Date: march(day), Fund: fund, Member: "007", Amount: money(amount)},
		}}, "")
		must(t, err)
	}
	custodian := func(day int, equity, bonds string) {
		t.Helper()
		s.at(fmt.Sprintf("%02d 18:00", day))
		file := fmt.Sprintf("Type;Date;Fund;Amount\r\nMarket Value;%[1]v;equity;%s\r\nMarket Value;%[1]v;bonds;%[3]s\r\n", march(day), equity, bonds)
		s.want(http.StatusOK, "poster", "POST /v1/events", file)
	}

	pay(3, "equity", "1000")
	pay(3, "bonds", "2000")
	custodian(3, "0,00", "0,00")
	receives("2025-03-03 bonds 20.000000", "2025-03-03 equity 10.000000")

	s.at("04 15:59")
	pay(4, "equity", "102") // 10 units today
	s.at("04 16:00")
	pay(4, "equity", "210") // 20 units tomorrow
	custodian(4, "1.020,00", "2.002,00")
	receives("2025-03-04 bonds 20.020000", "2025-03-04 equity 10.200000")

	custodian(5, "1.155,00", "2.004,00")
	receives("2025-03-05 bonds 20.040000", "2025-03-05 equity 10.500000")

	custodian(6, "1.092,00", "2.006,00") // a fall of a fifth
	receives("2025-03-06 bonds 20.060000")
	eventually(t, "the held strike's alarm", func() bool {
		return strings.Contains(s.do("reader", "GET /metrics", "").body, `fundledger_strike_held{fund="equity"} 1`)
	})
	forced := s.want(http.StatusAccepted, "approver", "POST /v1/strikes", `{"date":"2025-03-06","fund":"equity","force":"the custodian confirms it"}`)
	approve := fmt.Sprintf("POST /v1/approvals/%d/approve", decoded[ledger.Receipt](t, forced.body).Request)
	equal(t, "approving one's own", s.do("approver", approve, "").code(), events.OwnRequest)
	s.want(http.StatusOK, "admin", approve, "")
	receives("2025-03-06 equity 8.400000")

	s.at("07 10:00")
	must(t, payroll.Send(t.Context(), []events.Event{{Type: events.Contribution, Date: march(7), Fund: "equity", Member: "007", Amount: money("85"), Ref: "friday"}}))
	equal(t, "events from the inbox", len(decoded[[]events.Record](t, s.do("reader", "GET /v1/events?ref=friday&wait=30", "").body)), 1)
	custodian(7, "1.105,00", "2.008,00")
	receives("2025-03-07 bonds 20.080000", "2025-03-07 equity 8.500000")

	equal(t, "holdings", s.do("reader", "GET /v1/holdings", "", "Accept: text/csv").body,
		"fund,member,units,unit_value,value\nbonds,007,100.000000,20.080000,2008.00\nequity,007,140.000000,8.500000,1190.00\n")
	published := s.do("reader", "GET /v1/values", "", "Accept: text/csv").body
	eventually(t, "the day's files", func() bool {
		file, _ := os.ReadFile(filepath.Join(s.config.Publish, "values.csv"))
		return string(file) == published
	})
	note, err := os.ReadFile(filepath.Join(s.config.Publish, "checkpoint"))
	must(t, err)
	s.want(http.StatusOK, "reader", "POST /v1/verifications", fmt.Sprintf(`{"checkpoint":%q}`, note))
	eventually(t, "the bucket's value", func() bool { return latest(t, s, "equity") == "2025-03-07 8.500000" })

	var names []string
	for record, err := range s.client("reader").Follow(t.Context(), 6) {
		must(t, err)
		if record.Type == events.Strike && record.Fund == "equity" {
			names = append(names, record.By+"/"+record.ApprovedBy)
		}
		if record.Seq == s.size() {
			break
		}
	}
	equal(t, "who struck", strings.Join(names, ","), "fundledger serve/,fundledger serve/,fundledger serve/,approver/admin,fundledger serve/")
}

// latest reads the bucket as the stock client does.
func latest(t *testing.T, s *site, fund string) string {
	t.Helper()
	conn := s.bare("reader")
	defer conn.Close()
	js, err := jetstream.New(conn.Conn)
	must(t, err)
	bucket, err := js.KeyValue(t.Context(), "FUNDLEDGER_VALUES")
	must(t, err)
	entry, err := bucket.Get(t.Context(), fund)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return ""
	}
	must(t, err)
	value := decoded[projections.Value](t, string(entry.Value()))
	return fmt.Sprint(value.Date, " ", value.UnitValue)
}
