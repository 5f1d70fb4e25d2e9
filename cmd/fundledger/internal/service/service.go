// Package service serves the operations of package api over HTTP and NATS, mounts the
// console, watches a folder and runs the daily job. It owns the connections, who is calling, each
// user's limits, and the inbox. docs/reference/service.md describes what it offers.
//
// Start reading at [Start]. http.go and nats.go each follow a request from there.
package service

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"runtime/debug"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/console"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/witness"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// Config says where and how to serve.
type Config struct {
	Data, Stream, Version string
	Log                   *slog.Logger

	Listen, NATSListen string
	TLS                *tls.Config // or nil
	Plaintext          bool        // allows listening beyond loopback without TLS

	// Without NATSListen, clients are met on this outside server, if there is one.
	NATS          string
	Connect       []nats.Option
	TrustSubjects bool // its permissions tie each subject to its user

	// The outside server that has the ledger's stream, if any. Nodes share sign-ins there.
	LedgerNATS    string
	LedgerConnect []nats.Option

	Replicas int // of the inbox and the bucket, or 0 for three on a cluster

	Publish    string            // the daily job's folder, or "" for no job
	PublicOnly bool              // its files have only the public funds' unit values
	Witnesses  []witness.Witness // cosign its checkpoints
	Maps       string            // the folder of maps for the console and for dropped files, or ""
	Watch      string            // the folder into which senders drop files, or ""
	Settle     time.Duration     // how long a dropped file must stay unchanged
	MaxRequest int64
	Patience   time.Duration // how long to wait for a slow client
}

// Addresses say where a server can be reached.
type Addresses struct {
	HTTP   string `json:"http"`
	NATS   string `json:"nats,omitzero"`
	SignIn string `json:"sign_in,omitzero"` // a link to the console, if one was asked for
}

// A Server is a running service.
type Server struct {
	Addresses
	Console *console.Console

	config  Config
	log     *slog.Logger
	api     *api.Service
	limits  *limits
	metrics *metrics
	job     *dailyJob                     // or nil
	watcher *watcher                      // or nil
	mends   []func(context.Context) error // each makes again what the clients' NATS server has lost

	// Failed gets an error after which the ledger must be opened again.
	Failed chan error

	stopping atomic.Bool
	life     context.Context // cancelled to end background work and waiting
	end      context.CancelFunc
	workers  sync.WaitGroup
	closers  []func() // run in reverse
}

// Start serves a ledger, which the caller closes after [Server.Stop].
func Start(ctx context.Context, l *ledger.Ledger, config Config) (_ *Server, err error) {
	config.Stream = cmp.Or(config.Stream, "FUNDLEDGER")
	config.MaxRequest = cmp.Or(config.MaxRequest, 8<<20)
	config.Patience = cmp.Or(config.Patience, 5*time.Second)
	s := &Server{
		config: config,
		log:    config.Log,
		api:    &api.Service{Ledger: l},
		limits: newLimits(config.MaxRequest),
		Failed: make(chan error, 1),
	}
	s.life, s.end = context.WithCancel(context.WithoutCancel(ctx))
	defer func() {
		if err != nil {
			s.Stop()
		}
	}()
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return nil, err
	}
	s.workers.Go(s.keepUp)
	if config.Publish != "" {
		s.job = newDailyJob(s)
	}
	if config.Watch != "" {
		if s.watcher, err = newWatcher(s); err != nil {
			return nil, err
		}
	}
	s.metrics = newMetrics(s)
	if config.NATSListen != "" || config.NATS != "" {
		if err := s.serveNATS(ctx); err != nil {
			return nil, err
		}
	}
	if err := errors.Join(s.serveHTTP(ctx), s.serveLocal(ctx)); err != nil {
		return nil, err
	}
	if s.mends != nil {
		s.workers.Go(s.keepMending)
	}
	if s.watcher != nil {
		s.workers.Go(s.watcher.keepPosting)
	}
	if s.job != nil {
		s.job.start()
	}
	s.log.Info("serving", "plan", books.Plan().Name, "events", books.Size(), "http", s.HTTP, "nats", s.NATS, "version", config.Version)
	return s, nil
}

// gracePeriod is how long requests in progress get to finish.
const gracePeriod = 20 * time.Second

// Stop takes no more requests, answers those that it has, and releases everything.
func (s *Server) Stop() {
	s.stopping.Store(true)
	s.end()
	s.workers.Wait()
	for _, release := range slices.Backward(s.closers) {
		release()
	}
	s.closers = nil
}

// CheckAddress refuses to offer tokens and figures to a network in the clear.
func (c *Config) CheckAddress(flag, address string) error {
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("%s %q: write it as HOST:PORT, such as 127.0.0.1:8470", flag, address)
	}
	if !Loopback(host) && c.TLS == nil && !c.Plaintext {
		return fmt.Errorf("%s %s reaches beyond loopback; give --tls-cert and --tls-key, or --allow-plaintext if something else encrypts it",
			flag, address)
	}
	return nil
}

// Loopback reports whether a host is this machine alone.
func Loopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return host == "localhost" || err == nil && address.IsLoopback()
}

// pause reports whether the server is still running after some time.
func (s *Server) pause(length time.Duration) bool {
	select {
	case <-s.life.Done():
		return false
	case <-time.After(length):
		return true
	}
}

// keepUp follows the stream even while nobody asks anything, so that this log is always a
// second copy, and says when the node stops or starts being ready.
func (s *Server) keepUp() {
	for trouble := ""; ; {
		err := s.api.Ledger.Ready(s.life)
		switch {
		case s.life.Err() != nil:
		case errors.Is(err, ledger.ErrReopen):
			s.Failed <- err
			return
		case err != nil && err.Error() != trouble:
			trouble = err.Error()
			s.log.Error("not ready to write", "error", err)
		case err == nil && trouble != "":
			trouble = ""
			s.log.Info("ready again")
		}
		if !s.pause(500 * time.Millisecond) {
			return
		}
	}
}

// keepMending makes the inbox and the bucket again if NATS loses its storage.
func (s *Server) keepMending() {
	for s.pause(time.Second) {
		for _, mend := range s.mends {
			ctx, cancel := context.WithTimeout(s.life, s.config.Patience)
			if err := mend(ctx); err != nil {
				s.log.Debug("the clients' streams could not be checked", "error", err) // whatever needs them logs the error
			}
			cancel()
		}
	}
}

// watch calls visit with the books now and whenever they grow, but not more often
// than the interval. After an error it calls again.
func (s *Server) watch(what string, interval time.Duration, visit func(*projections.State) error) {
	var seen events.Seq
	for failing := false; ; {
		books, err := s.api.Ledger.Await(s.life, seen+1)
		if err == nil {
			err = visit(books)
		}
		if err == nil {
			seen = books.Size()
		} else if !failing && s.life.Err() == nil {
			s.log.Error(what+" has stopped, and will be tried again", "error", err)
		}
		failing = err != nil
		if failing && !s.pause(time.Second) || !s.pause(interval) {
			return
		}
	}
}

// A call is one request, from the check of its limits to its last byte.
type call struct {
	server  *Server
	session *api.Session
	ticket  *ticket
}

// begin admits a user's request of some size. The caller must release its ticket.
func (s *Server) begin(user projections.User, header http.Header, size int64) (*call, error) {
	key := header.Get("Idempotency-Key")
	least, err := strconv.ParseUint(cmp.Or(header.Get("Min-Seq"), "0"), 10, 63)
	switch {
	case err != nil:
		return nil, api.Problemf(client.BadRequest, "Min-Seq: give an event's number, such as a receipt's last_seq")
	case s.stopping.Load():
		return nil, api.Problemf(client.Unavailable, "the service is shutting down; nothing was done, so try again")
	case len(key) > 255:
		return nil, api.Problemf(client.BadRequest, "the Idempotency-Key is over 255 bytes; shorten it")
	}
	ticket, err := s.limits.enter(user.Name, size)
	if err != nil {
		return nil, err
	}
	return &call{s, &api.Session{
		Service:    s.api,
		Caller:     ledger.Caller{User: user.Name, Key: key},
		Role:       user.Role,
		SeesPayees: user.SeesPayees,
		Weigh:      ticket.weigh,
		Hurry:      s.life,
		MinSeq:     events.Seq(least),
	}, ticket}, nil
}

// run turns a panic into an error, so that one request cannot end the rest.
func (c *call) run(ctx context.Context, op api.Operation, decode func(any) error) (answer api.Answer, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.server.log.Error("a fault in fundledger; please report it",
				"operation", op.About().Name, "panic", cause, "stack", string(debug.Stack()))
			err = api.Problemf(client.Internal, "a fault in fundledger; the service's log has more")
		}
	}()
	return op.Serve(ctx, c.session, decode)
}
