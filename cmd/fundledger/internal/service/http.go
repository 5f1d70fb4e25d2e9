package service

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
)

// A door is how one listener works out who is calling.
type door struct {
	*Server
	identify   func(*http.Request) (projections.User, error)
	maxRequest int64
}

func (s *Server) serveHTTP(ctx context.Context) error {
	front := door{s, func(r *http.Request) (projections.User, error) {
		bearer := byToken(r.Header.Get("Authorization"))
		if r.URL.Path == "/metrics" { // metrics matter most while the stream is out of reach
			return bearer(s.api.Ledger.Known())
		}
		return s.settle(r.Context(), bearer)
	}, s.config.MaxRequest}
	mux := front.routes()
	if err := s.mountConsole(front, mux); err != nil {
		return err
	}
	address, err := s.listen(ctx, s.config.Listen, s.config.TLS, mux)
	s.HTTP = "http://" + address
	if s.config.TLS != nil {
		s.HTTP = "https://" + address
	}
	return err
}

func (s *Server) listen(ctx context.Context, address string, secure *tls.Config, handler http.Handler) (string, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return "", fmt.Errorf("%w: %w; choose another address with --listen", ledger.ErrUnavailable, err)
	}
	if secure != nil {
		listener = tls.NewListener(listener, secure)
	}
	web := &http.Server{
		Handler: handler, ReadHeaderTimeout: s.config.Patience, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
		ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	go func() { _ = web.Serve(listener) }() // it ends only at shutdown
	s.closers = append(s.closers, func() {
		ctx, cancel := context.WithTimeout(context.Background(), gracePeriod)
		defer cancel()
		if web.Shutdown(ctx) != nil {
			_ = web.Close()
		}
	})
	return listener.Addr().String(), nil
}

func (d door) routes() *http.ServeMux {
	mux := http.NewServeMux()
	for _, op := range api.Operations() {
		info := op.About()
		mux.Handle(info.Method+" "+info.Path, d.handler(info.Name, func(x *exchange) error { return d.operate(x, op) }))
	}
	mux.Handle("GET /healthz", d.handler("healthz", func(x *exchange) error { return x.text("ok") }))
	mux.Handle("GET /readyz", d.handler("readyz", func(x *exchange) error {
		if err := d.ready(x.r.Context()); err != nil {
			return api.Problemf(client.Unavailable, "not ready to write; the service's log says why")
		}
		return x.text("ready")
	}))
	scrape := promhttp.HandlerFor(d.metrics.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4})
	mux.Handle("GET /metrics", d.private("metrics", func(x *exchange) error {
		scrape.ServeHTTP(x.w, x.r)
		return nil
	}))
	document := sync.OnceValues(func() ([]byte, error) { return api.OpenAPI(d.config.Version) })
	mux.Handle("GET /v1/openapi.json", d.handler("openapi", func(x *exchange) error {
		if _, err := d.identify(x.r); err != nil && !d.limits.strangers.Allow() {
			return errTooManyStrangers
		}
		text, err := document()
		if err == nil {
			x.w.Header().Set("Content-Type", "application/json")
			_, err = x.Write(text)
		}
		return err
	}))
	mux.Handle("/", d.private("unknown", func(x *exchange) error {
		return api.Problemf(client.NotFound, "there is no route %s %.100s; see /v1/openapi.json", x.r.Method, x.r.URL.Path)
	}))
	return mux
}

func (s *Server) ready(ctx context.Context) error {
	if s.stopping.Load() {
		return errors.New("shutting down")
	}
	ctx, cancel := context.WithTimeout(ctx, s.config.Patience)
	defer cancel()
	return s.api.Ledger.Ready(ctx)
}

// handler answers an error as a problem, and logs and counts the request.
func (d door) handler(name string, work func(*exchange) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		x := newExchange(w, r, d.config.Patience)
		var problem *client.Problem
		if err := work(x); err != nil {
			problem = api.ProblemOf(err)
			if problem == errUnauthenticated && !d.limits.strangers.Allow() {
				problem = errTooManyStrangers
			}
			x.refuse(problem)
		}
		d.metrics.count("http", name, began, problem)
		d.logRequest("http", name, x.user, began, problem, "from", r.RemoteAddr)
		if problem != nil && x.started {
			panic(http.ErrAbortHandler) // or the client would take half an answer for the whole
		}
	})
}

var errTooManyStrangers = api.Problemf(client.TooMany, "too many requests have come without a good token; send one, or try later")

func (s *Server) logRequest(transport, name, user string, began time.Time, problem *client.Problem, more ...any) {
	level := slog.LevelInfo
	switch {
	case problem == nil && (transport == "nats" || user == ""), problem != nil && problem.Code == client.TooMany:
		level = slog.LevelDebug // these come in thousands, and the metrics count them
	case problem != nil && problem.Status >= http.StatusInternalServerError:
		level = slog.LevelError
	}
	if !s.log.Enabled(context.Background(), level) {
		return
	}
	if problem != nil {
		more = append(more, "code", problem.Code, "detail", problem.Detail)
	}
	s.log.Log(context.Background(), level, "request", append([]any{"transport", transport, "operation", name, "user", user, "ms", time.Since(began).Milliseconds()}, more...)...)
}

// private is for a route that any user may read.
func (d door) private(name string, work func(*exchange) error) http.Handler {
	return d.handler(name, func(x *exchange) error {
		user, err := d.identify(x.r)
		x.user = user.Name
		if err != nil {
			return err
		}
		return work(x)
	})
}

func (d door) operate(x *exchange, op api.Operation) error {
	if op == api.Operation(api.Values) && x.r.Header.Get("Authorization") == "" {
		return d.publicValues(x)
	}
	user, err := d.identify(x.r)
	x.user = user.Name
	if err != nil {
		return err
	}
	size := x.r.ContentLength
	if size > d.maxRequest {
		return tooLarge(d.maxRequest)
	}
	if size < 0 || size > d.config.MaxRequest {
		size = d.config.MaxRequest
	}
	call, err := d.begin(user, x.r.Header, size)
	if err != nil {
		return err
	}
	defer call.ticket.release()
	format, err := x.format(op.Tabular())
	if err != nil {
		return err
	}
	answer, err := call.run(x.r.Context(), op, func(request any) error { return x.decode(op.About(), d.maxRequest, request) })
	if err != nil {
		return err
	}
	download, streamed := answer.Value.(api.Download)
	switch {
	case !streamed:
		call.ticket.lighten()
	case op == api.Operation(api.Backup):
		answer.Value, err = call.ticket.lightenOnceCopied(download)
		if err != nil {
			return err
		}
	}
	return x.answer(answer, format)
}
