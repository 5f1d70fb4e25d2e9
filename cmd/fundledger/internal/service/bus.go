package service

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"net"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/projections"
)

// The NATS server that clients meet is not the one that holds the commits, so no
// client can reach those, whatever it sends.

// A gate lets clients into the embedded server, each to the subjects of their own name.
type gate struct {
	*Server
	bus             *server.Server
	worker, replier string // the service's own secrets

	mutex  sync.Mutex
	inside map[uint64]events.Hash // tokens, by connection
}

func (s *Server) subject(parts ...string) string {
	return "fundledger." + s.config.Stream + "." + strings.Join(parts, ".")
}

func (s *Server) bucket() string { return s.config.Stream + "_VALUES" }

// Check is called for each new connection.
func (g *gate) Check(c server.ClientAuthentication) bool {
	token := cmp.Or(c.GetOpts().Token, c.GetOpts().Password)
	is := func(secret string) bool { return subtle.ConstantTimeCompare([]byte(token), []byte(secret)) == 1 }
	switch {
	case is(g.worker):
		return true
	case is(g.replier): // a client chooses where its answer goes, so answers may go nowhere that matters
		c.RegisterUser(&server.User{Permissions: &server.Permissions{Publish: &server.SubjectPermission{Allow: []string{"_INBOX.>"}}}})
		return true
	}
	g.mutex.Lock() // so that a revocation comes before this or after it
	defer g.mutex.Unlock()
	user, err := g.settle(g.life, byToken("Bearer "+token))
	if err != nil {
		return false
	}
	publish := []string{g.subject("api", user.Name, "*"), "$SRV.>", "$JS.API.INFO", "$JS.API.STREAM.INFO.KV_" + g.bucket(), "$JS.API.STREAM.MSG.GET.KV_" + g.bucket()}
	if user.Role.Covers(events.Poster) {
		publish = append(publish, g.subject("inbox", user.Name))
	}
	c.RegisterUser(&server.User{Username: user.Name, Permissions: &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: publish},
		Subscribe: &server.SubjectPermission{Allow: []string{"_INBOX." + user.Name + ".>", g.subject("values", ">"), g.subject("refused", user.Name)}},
	}})
	g.inside[c.GetID()] = user.TokenHash
	if len(g.inside) > 2*maxConnections {
		maps.DeleteFunc(g.inside, func(id uint64, _ events.Hash) bool { return id != c.GetID() && g.bus.GetClient(id) == nil })
	}
	return true
}

// expel ends the connections of users who have been revoked.
func (g *gate) expel(books *projections.State) error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, user := range books.Users() {
		for id, token := range g.inside {
			if user.Revoked && token == user.TokenHash {
				_ = g.bus.DisconnectClientByID(id) // it may have gone already
				delete(g.inside, id)
			}
		}
	}
	return nil
}

const maxConnections = 4096

// embed starts the clients' server, and returns a connection for the service's own
// work and one for its answers.
func (s *Server) embed() (worker, replier *nats.Conn, err error) {
	host, port, err := net.SplitHostPort(s.config.NATSListen)
	if err != nil {
		return nil, nil, err
	}
	g := &gate{Server: s, worker: rand.Text(), replier: rand.Text(), inside: map[uint64]events.Hash{}}
	options := &server.Options{
		ServerName:                 "fundledger",
		Host:                       cmp.Or(host, "0.0.0.0"),
		NoSigs:                     true,
		CustomClientAuthentication: g,
		MaxPayload:                 int32(min(s.config.MaxRequest, 64<<20)),
		MaxConn:                    maxConnections,
		MaxSubs:                    1024,
		WriteDeadline:              s.config.Patience,
		JetStream:                  true,
		StoreDir:                   filepath.Join(s.config.Data, "inbox"),
		SyncAlways:                 true,
		JetStreamMaxStore:          math.MaxInt64 / 2,
		JetStreamMaxMemory:         1 << 20,
		TLSConfig:                  s.config.TLS,
		TLSTimeout:                 s.config.Patience.Seconds(),
	}
	options.Port, err = strconv.Atoi(port)
	if err != nil {
		return nil, nil, fmt.Errorf("--nats-listen: the port %q is not a number", port)
	}
	options.Port = cmp.Or(options.Port, server.RANDOM_PORT)
	g.bus, err = server.NewServer(options)
	if err != nil {
		return nil, nil, err
	}
	log := &busLog{log: s.log.With("from", "nats")}
	g.bus.SetLogger(log, false, false)
	s.closers = append(s.closers, g.bus.WaitForShutdown, g.bus.Shutdown)
	for g.bus.Start(); !g.bus.ReadyForConnections(50 * time.Millisecond); {
		if cause := log.fatal.Load(); cause != nil {
			return nil, nil, fmt.Errorf("%w: NATS: %s; choose another address with --nats-listen", ledger.ErrUnavailable, *cause)
		}
	}
	s.NATS = g.bus.ClientURL()
	s.workers.Go(func() { s.watch("checking for revoked users", 10*time.Millisecond, g.expel) })
	worker, err = s.connect("", nats.InProcessServer(g.bus), nats.Token(g.worker))
	if err == nil {
		replier, err = s.connect("", nats.InProcessServer(g.bus), nats.Token(g.replier))
	}
	return worker, replier, err
}

func (s *Server) connect(url string, options ...nats.Option) (*nats.Conn, error) {
	trouble := nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { s.log.Warn("NATS", "error", err) })
	conn, err := nats.Connect(url, append([]nats.Option{
		nats.Name("fundledger serve"), nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond), trouble,
		nats.PingInterval(2 * time.Second), nats.MaxPingsOutstanding(3), nats.IgnoreAuthErrorAbort(),
	}, options...)...)
	if err != nil {
		return nil, fmt.Errorf("%w: connecting to NATS: %w; check that it is running, and the credentials",
			ledger.ErrUnavailable, err)
	}
	s.closers = append(s.closers, conn.Close)
	return conn, nil
}

// busLog passes on the embedded server's trouble.
type busLog struct {
	log   *slog.Logger
	fatal atomic.Pointer[string]
}

func (l *busLog) Fatalf(format string, args ...any) { l.fatal.Store(new(fmt.Sprintf(format, args...))) }

func (l *busLog) Errorf(format string, args ...any) { l.log.Warn(fmt.Sprintf(format, args...)) }

func (*busLog) Warnf(string, ...any)   {}
func (*busLog) Noticef(string, ...any) {}
func (*busLog) Debugf(string, ...any)  {}
func (*busLog) Tracef(string, ...any)  {}
