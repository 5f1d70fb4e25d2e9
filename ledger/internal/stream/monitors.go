package stream

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"
)

// A Server is what a monitoring port has said of its NATS server. A client's connection
// cannot tell these things.
type Server struct {
	Monitor string
	Fault   string // why it could lose an acknowledged commit, or ""
	Err     error  // why it could not be asked the last time

	DropsSilentClientAfter time.Duration
}

// Monitors ask the servers' monitoring ports.
type Monitors struct {
	mutex      sync.Mutex
	servers    []Server
	asked      time.Time
	reconnects uint64
}

// NewMonitors returns monitors that have yet to ask the given URLs.
func NewMonitors(urls []string) *Monitors {
	m := new(Monitors)
	for _, url := range urls {
		m.servers = append(m.servers, Server{Monitor: url})
	}
	return m
}

// monitorEvery is how often the ports are asked in the background, since a server can be
// restarted with other settings while this process is connected to another.
const monitorEvery = 10 * time.Second

// Ask returns what is known of each server. It waits for new answers the first time, after
// a reconnection, and while a server has a fault.
func (m *Monitors) Ask(ctx context.Context, reconnects uint64) []Server {
	faulty := slices.ContainsFunc(m.known(), func(s Server) bool { return s.Fault != "" })
	switch {
	case m.asked.IsZero() || reconnects != m.reconnects || faulty:
		m.askAll(ctx)
		if ctx.Err() == nil {
			m.asked = time.Now()
			m.reconnects = reconnects
		}
	case time.Since(m.asked) > monitorEvery:
		m.asked = time.Now()
		go m.askAll(context.WithoutCancel(ctx))
	}
	return m.known()
}

func (m *Monitors) known() []Server {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return slices.Clone(m.servers)
}

func (m *Monitors) askAll(ctx context.Context) {
	var asking sync.WaitGroup
	for i, before := range m.known() {
		asking.Go(func() {
			server := askMonitor(ctx, before.Monitor)
			m.mutex.Lock()
			defer m.mutex.Unlock()
			m.servers[i] = server
		})
	}
	asking.Wait()
}

func askMonitor(ctx context.Context, monitor string) Server {
	server := Server{Monitor: monitor}
	var answer varz
	server.Err = answer.fetch(ctx, monitor)
	if server.Err != nil {
		return server
	}
	server.Fault = tooOld(answer.Version, answer.Cluster.Name != "")
	if !answer.JetStream.Config.SyncAlways {
		server.Fault = "lacks sync_interval: always"
	}
	server.DropsSilentClientAfter = answer.PingInterval * time.Duration(answer.MaxPings)
	return server
}

// varz is the part of a server's /varz page that matters here.
type varz struct {
	Version      string
	PingInterval time.Duration `json:"ping_interval"`
	MaxPings     int           `json:"ping_max"`
	Cluster      struct{ Name string }
	JetStream    struct {
		Config *struct {
			SyncAlways bool `json:"sync_always"`
		}
	}
}

func (v *varz) fetch(ctx context.Context, monitor string) error {
	ctx, cancel := context.WithTimeout(ctx, askAgainAfter)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimSuffix(monitor, "/")+"/varz", nil)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(v) != nil || v.JetStream.Config == nil {
		return errors.New("it does not answer as a NATS server with JetStream would")
	}
	return nil
}
