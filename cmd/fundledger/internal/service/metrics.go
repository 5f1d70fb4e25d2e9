package service

import (
	"context"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

type metrics struct {
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	seconds  *prometheus.HistogramVec
	held     atomic.Pointer[[]events.FundID] // the funds whose due strike the daily job cannot make
}

func newMetrics(s *Server) *metrics {
	m := &metrics{
		registry: prometheus.NewRegistry(),
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{Name: "fundledger_requests_total", Help: "Requests, by how they ended."}, []string{"transport", "operation", "code"}),
		seconds:  prometheus.NewHistogramVec(prometheus.HistogramOpts{Name: "fundledger_request_seconds", Help: "The time to answer."}, []string{"operation"}),
	}
	m.registry.MustRegister(m.requests, m.seconds, gauges{s}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	// Prometheus sees an increase only from an earlier sample, so a series with an alarm starts at 0.
	for _, op := range api.Operations() {
		if info := op.About(); info.Method != http.MethodGet {
			m.requests.WithLabelValues("http", info.Name, string(client.OutcomeUnknown))
			m.requests.WithLabelValues("nats", info.Name, string(client.OutcomeUnknown))
		}
	}
	m.requests.WithLabelValues("http", "console", string(client.OutcomeUnknown))
	m.requests.WithLabelValues("inbox", "post", string(client.OutcomeUnknown))
	m.requests.WithLabelValues("folder", "post", string(client.OutcomeUnknown))
	return m
}

// count records a request. The problem is nil if it was done.
func (m *metrics) count(transport, operation string, began time.Time, problem *client.Problem) {
	code := "ok"
	if problem != nil {
		code = string(problem.Code)
	}
	m.requests.WithLabelValues(transport, operation, code).Inc()
	m.seconds.WithLabelValues(operation).Observe(time.Since(began).Seconds())
}

// gauges are read from the books at each scrape.
type gauges struct{ server *Server }

var (
	eventsGauge    = prometheus.NewDesc("fundledger_events", "Events in the log.", nil, nil)
	readyGauge     = prometheus.NewDesc("fundledger_ready", "1 if the ledger can be written to.", nil, nil)
	strikeAgeGauge = prometheus.NewDesc("fundledger_last_strike_age_seconds",
		"The time since the end, in UTC, of a fund's last strike date, or since its start.", []string{"fund"}, nil)
	heldGauge    = prometheus.NewDesc("fundledger_strike_held", "1 if the daily job cannot make a fund's due strike.", []string{"fund"}, nil)
	waitingGauge = prometheus.NewDesc("fundledger_approvals_waiting", "Batches that wait for a second person.", nil, nil)
	refusedGauge = prometheus.NewDesc("fundledger_inbox_refused", "Refused inbox messages that nobody has dismissed.", nil, nil)
	backlogGauge = prometheus.NewDesc("fundledger_inbox_waiting", "Inbox messages that are still to be posted.", nil, nil)

	watchFailingGauge = prometheus.NewDesc("fundledger_watch_failing", "1 if the last look at the watched folder failed.", nil, nil)
	watchWaitingGauge = prometheus.NewDesc("fundledger_watch_waiting", "Dropped files that have not yet been taken.", nil, nil)
	watchRefusedGauge = prometheus.NewDesc("fundledger_watch_refused", "Dropped files that were refused, and that nobody has cleared away.", nil, nil)

	publicationFailingGauge = prometheus.NewDesc("fundledger_publication_failing", "1 if the daily job's last run failed, so that its files may be stale.", nil, nil)
	lastPublicationGauge    = prometheus.NewDesc("fundledger_last_publication_timestamp_seconds",
		"When the daily job last found or left its files up to date, or 0 if it has not yet.", nil, nil)
	witnessFailingGauge = prometheus.NewDesc("fundledger_witness_failing", "1 if the last try to have a witness cosign the published checkpoint failed.", []string{"witness"}, nil)
)

func (gauges) Describe(descriptions chan<- *prometheus.Desc) {
	for _, description := range []*prometheus.Desc{
		eventsGauge, readyGauge, strikeAgeGauge, heldGauge, waitingGauge, refusedGauge, backlogGauge,
		publicationFailingGauge, lastPublicationGauge, witnessFailingGauge,
		watchFailingGauge, watchWaitingGauge, watchRefusedGauge,
	} {
		descriptions <- description
	}
}

func (g gauges) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), g.server.config.Patience)
	defer cancel()
	gauge := func(description *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(description, prometheus.GaugeValue, value, labels...)
	}
	if g.server.ready(ctx) == nil {
		gauge(readyGauge, 1)
	} else {
		gauge(readyGauge, 0)
	}
	books := g.server.api.Ledger.Known()
	gauge(eventsGauge, float64(books.Size()))
	gauge(waitingGauge, float64(len(books.Waiting())))
	for _, fund := range books.Plan().Funds {
		if held := g.server.metrics.held.Load(); held != nil && slices.Contains(*held, fund.ID) {
			gauge(heldGauge, 1, string(fund.ID))
		} else {
			gauge(heldGauge, 0, string(fund.ID))
		}
		gauge(strikeAgeGauge, max(time.Since((books.Closed(fund.ID)+1).Time()).Seconds(), 0), string(fund.ID))
	}
	if job := g.server.job; job != nil {
		gauge(publicationFailingGauge, oneIf(job.failing.Load()))
		gauge(lastPublicationGauge, float64(job.lastGood.Load()))
		for _, c := range job.cosigners {
			gauge(witnessFailingGauge, oneIf(c.failing.Load()), c.Name)
		}
	}
	if w := g.server.watcher; w != nil {
		gauge(watchFailingGauge, oneIf(w.failing.Load()))
		gauge(watchWaitingGauge, float64(w.waiting.Load()))
		gauge(watchRefusedGauge, float64(w.folder.Refused()))
	}
	if box, has := g.server.api.Inbox.(*inbox); has {
		for description, name := range map[*prometheus.Desc]string{backlogGauge: box.name, refusedGauge: box.refusedName} {
			if found, err := box.js.Stream(ctx, name); err == nil {
				gauge(description, float64(found.CachedInfo().State.Msgs))
			}
		}
	}
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
