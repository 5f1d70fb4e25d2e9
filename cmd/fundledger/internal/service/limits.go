package service

import (
	"context"
	"io"
	"sync"

	"golang.org/x/time/rate"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger/client"
)

// Each user has limits of their own, so that one who floods is refused and the rest carry on.
const (
	maxInFlight    = 128
	maxLargeBodies = 8  // of the largest size, or as much in smaller ones
	maxHeavy       = 16 // requests that read the whole log; one runs, and the others wait
	maxBackups     = 2  // being downloaded, each from a copy of the log on the disk

	heavyAtOnce = 2 // for all users together

	strangerRate, strangerBurst = 50, 200 // requests with no good token, from all addresses together
)

type limits struct {
	maxBytes  int64
	heavy     chan struct{}
	strangers *rate.Limiter

	mutex sync.Mutex
	users map[string]*usage
}

type usage struct {
	requests, heavy int
	backups         int
	bytes           int64
	turn            chan struct{}
}

func newLimits(maxRequest int64) *limits {
	return &limits{
		maxBytes: maxLargeBodies * maxRequest, heavy: make(chan struct{}, heavyAtOnce),
		strangers: rate.NewLimiter(strangerRate, strangerBurst), users: map[string]*usage{},
	}
}

// A ticket is the part of a user's limits that one request uses until it is released.
type ticket struct {
	limits *limits
	usage  *usage
	bytes  int64
	heavy  bool
	backup bool
	held   []chan struct{}
}

func (l *limits) enter(user string, bytes int64) (*ticket, error) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	u := l.users[user]
	if u == nil {
		u = &usage{turn: make(chan struct{}, 1)}
		l.users[user] = u
	}
	if u.requests >= maxInFlight || u.bytes+bytes > l.maxBytes {
		return nil, api.Problemf(client.TooMany,
			"%s has too much in progress; nothing was done, so send at most %d requests and %d MiB at once",
			user, maxInFlight, l.maxBytes>>20)
	}
	u.requests++
	u.bytes += bytes
	return &ticket{limits: l, usage: u, bytes: bytes}, nil
}

// weigh waits for a turn at heavy work.
func (t *ticket) weigh(ctx context.Context) error {
	if t.heavy {
		return nil
	}
	t.limits.mutex.Lock()
	t.heavy = t.usage.heavy < maxHeavy
	if t.heavy {
		t.usage.heavy++
	}
	t.limits.mutex.Unlock()
	if !t.heavy {
		return api.Problemf(client.TooMany, "you have %d requests waiting that each read the whole log; wait for those", maxHeavy)
	}
	for _, turn := range []chan struct{}{t.usage.turn, t.limits.heavy} {
		select {
		case turn <- struct{}{}:
			t.held = append(t.held, turn)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// lighten gives up the turn at heavy work, so that a slow reader doesn't keep it.
func (t *ticket) lighten() {
	for _, turn := range t.held {
		<-turn
	}
	t.held = nil
}

// lightenOnceCopied makes a backup give up its turn at heavy work with its first bytes. By
// then the log has been copied, and the rest goes at the pace of the client.
func (t *ticket) lightenOnceCopied(backup api.Download) (api.Download, error) {
	t.limits.mutex.Lock()
	defer t.limits.mutex.Unlock()
	if t.usage.backups >= maxBackups {
		return backup, api.Problemf(client.TooMany, "you are downloading %d backups already; wait for those", maxBackups)
	}
	t.usage.backups++
	t.backup = true
	write := backup.Write
	backup.Write = func(w io.Writer) error { return write(lighteningWriter{w, t}) }
	return backup, nil
}

type lighteningWriter struct {
	io.Writer
	ticket *ticket
}

func (w lighteningWriter) Write(data []byte) (int, error) {
	w.ticket.lighten()
	return w.Writer.Write(data)
}

func (t *ticket) release() {
	t.lighten()
	t.limits.mutex.Lock()
	defer t.limits.mutex.Unlock()
	t.usage.requests--
	t.usage.bytes -= t.bytes
	if t.heavy {
		t.usage.heavy--
	}
	if t.backup {
		t.usage.backups--
	}
}
