// Package peers lets the processes that share an outside stream tell each other where
// their logs end.
//
// A stream that has been put back to an older copy looks sound to any log that is no newer
// than the copy. Nothing kept in JetStream can show the loss, so the processes ask each
// other, over plain NATS. They vote on nothing: an answer can only stop a write.
//
// Start with [Group.Ask]. roster.go keeps what is known of the others across a restart.
package peers

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/fundledger/fundledger/events"
)

// Patience is how long a peer that is known is waited for. It allows a peer to connect
// again after its server has restarted.
const Patience = 3 * time.Second

const askAgainAfter = 200 * time.Millisecond

// A Status says where one process's log ends.
type Status struct {
	ID     string      `json:"id"`
	Name   string      `json:"name"` // for messages to an operator
	Origin string      `json:"origin,omitzero"`
	Size   events.Seq  `json:"size,omitzero"`
	Root   events.Hash `json:"root,omitzero"`

	Member   bool `json:"member,omitzero"`   // its folder has used this stream before
	Verified bool `json:"verified,omitzero"` // the root has been checked against the events
	Serving  bool `json:"serving,omitzero"`  // it is expected back after it stops
}

// A Peer is another process's latest status.
type Peer struct {
	Status
	Absent bool // it has left, or did not answer in time

	messages int    // how many have come from it
	answered uint64 // the last round in which one came
}

// A message is a question if it has a reply subject, and otherwise an answer or a notice
// of leaving. Each has its sender's status.
type message struct {
	Status
	Knows   []string `json:"knows,omitzero"` // in an answer, the ids of the peers that are present
	Leaving bool     `json:"leaving,omitzero"`
}

// A Group is one process's view of the others. It answers their questions in the
// background. Its methods must be called one at a time.
type Group struct {
	conn           *nats.Conn
	subject, inbox string
	own            func() Status
	roster         roster
	connection     uint64 // the connection, counted from 1, on which a round was last settled
	stop, stopped  chan struct{}

	mutex   sync.Mutex
	peers   map[string]*Peer
	round   uint64
	replied bool          // somebody has answered in this round, or NATS has said that nobody listens
	mute    bool          // questions get no reply at all, so only known peers are waited for
	adopt   bool          // this round also waits for the peers that answers name
	changed chan struct{} // signalled when a message has been taken in
}

// Join starts answering on a subject. The connection must have [nats.NoEcho], so that
// NATS says at once when nobody else listens. The roster is kept in the given file.
func Join(conn *nats.Conn, subject, file string, own func() Status) (*Group, error) {
	g := &Group{
		conn:    conn,
		subject: subject,
		inbox:   conn.NewInbox() + ".",
		own:     own,
		roster:  readRoster(file, subject),
		stop:    make(chan struct{}),
		stopped: make(chan struct{}),
		peers:   map[string]*Peer{},
		changed: make(chan struct{}, 1),
	}
	for _, status := range g.roster.Peers {
		g.peers[status.ID] = &Peer{Status: status}
	}
	// One channel keeps a peer's answer and its notice of leaving in order.
	received := make(chan *nats.Msg, 4096)
	for _, subject := range []string{g.subject, g.inbox + "*"} {
		if _, err := conn.ChanSubscribe(subject, received); err != nil {
			return nil, err
		}
	}
	go g.listen(received)
	return g, nil
}

func (g *Group) listen(received <-chan *nats.Msg) {
	defer close(g.stopped)
	for {
		select {
		case <-g.stop:
			return
		case raw := <-received:
			g.receive(raw)
		}
	}
}

func (g *Group) receive(raw *nats.Msg) {
	var m message
	valid := json.Unmarshal(raw.Data, &m) == nil && m.ID != ""
	if valid && raw.Reply != "" {
		_ = g.send(raw.Reply, "", message{Knows: g.present()}) // the question will come again
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	current := raw.Subject == g.replySubject()
	g.replied = g.replied || current
	if valid {
		g.record(m, current)
	}
	select {
	case g.changed <- struct{}{}:
	default:
	}
}

// record takes in a peer's message. Any message will do as its answer, since each has its status.
func (g *Group) record(m message, answer bool) {
	sender := g.peer(m.ID)
	if sender.Verified && (m.Size < sender.Size || !m.Verified) {
		// The peer has restarted, perhaps with a shorter log. What it once held still counts.
		earlier := g.peer(m.ID + " earlier")
		if sender.Size > earlier.Size {
			earlier.Status = sender.Status
			earlier.ID = m.ID + " earlier"
			earlier.Serving = false
			earlier.Absent = true
			earlier.messages++
		}
	}
	sender.Status = m.Status
	sender.Absent = m.Leaving
	sender.messages++
	sender.answered = g.round
	g.mute = false
	for _, id := range m.Knows {
		if answer && g.adopt && id != g.id() {
			g.peer(id)
		}
	}
}

func (g *Group) peer(id string) *Peer {
	if g.peers[id] == nil {
		g.peers[id] = &Peer{Status: Status{ID: id}}
	}
	return g.peers[id]
}

func (g *Group) present() (ids []string) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for id, p := range g.peers {
		if !p.Absent {
			ids = append(ids, id)
		}
	}
	return ids
}

func (g *Group) replySubject() string { return g.inbox + strconv.FormatUint(g.round, 10) }

func (g *Group) send(subject, reply string, m message) error {
	m.Status = g.own()
	m.ID = g.id()
	m.Name = g.roster.name
	data, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return g.conn.PublishMsg(&nats.Msg{Subject: subject, Reply: reply, Data: data})
}

// A Round is the outcome of asking every peer once.
type Round struct {
	Peers []Peer // in order of id

	connection uint64
	unanswered bool // there was no reply of any kind
}

// Ask gets the status of every peer, and waits up to [Patience] for each that is known.
// On a new connection it also waits for those that were absent. Pass the round to
// [Group.Settle] once the stream is known to have been within reach throughout.
func (g *Group) Ask(ctx context.Context) (Round, error) {
	connection := g.conn.Stats().Reconnects + 1
	reply := g.begin(connection != g.connection)
	limit := time.NewTimer(Patience)
	defer limit.Stop()
	again := time.NewTicker(askAgainAfter)
	defer again.Stop()
	for err := g.send(g.subject, reply, message{}); ; {
		if err != nil && !errors.Is(err, nats.ErrReconnectBufExceeded) {
			return Round{}, err
		}
		if g.complete() {
			return g.outcome(connection), nil
		}
		select {
		case <-g.changed:
		case <-again.C:
			err = g.send(g.subject, reply, message{})
		case <-limit.C:
			return g.outcome(connection), nil
		case <-ctx.Done():
			return Round{}, ctx.Err()
		}
	}
}

// begin starts a round, and returns the subject of its answers.
func (g *Group) begin(newConnection bool) string {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.round++
	g.replied = false
	g.adopt = newConnection
	g.mute = g.mute && !newConnection
	for _, p := range g.peers {
		if newConnection && p.Serving {
			p.Absent = false
		}
	}
	return g.replySubject()
}

func (g *Group) complete() bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, p := range g.peers {
		if !p.Absent && p.answered != g.round {
			return false
		}
	}
	return g.replied || g.mute || g.Denied()
}

func (g *Group) outcome(connection uint64) Round {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	round := Round{connection: connection, unanswered: !g.replied}
	for _, id := range slices.Sorted(maps.Keys(g.peers)) {
		p := *g.peers[id]
		p.Absent = p.Absent || p.answered != g.round
		round.Peers = append(round.Peers, p)
	}
	return round
}

// Settle stops waiting for the peers that were absent in a round, and saves the roster.
// An absent peer is remembered if ahead is true of it. A node that is expected back is
// also remembered, until it has missed the first round of a connection.
func (g *Group) Settle(round Round, ahead func(Status) bool) {
	first := round.connection != g.connection
	g.connection = round.connection
	var kept []Status
	for _, p := range round.Peers {
		switch {
		case ahead(p.Status):
			kept = append(kept, p.Status)
			g.update(p, &p.Status)
		case p.Serving && (!first || !p.Absent):
			// Leaving out where its log ends keeps ordinary writes from changing the roster.
			named := Status{ID: p.ID, Name: p.Name, Serving: true}
			kept = append(kept, named)
			g.update(p, &named)
		default:
			g.update(p, nil)
		}
	}
	g.mutex.Lock()
	g.mute = round.unanswered
	g.mutex.Unlock()
	g.roster.save(kept)
}

// update replaces the status of a peer that was absent, or with nil forgets it, unless it
// has been heard from since.
func (g *Group) update(asked Peer, status *Status) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	switch p := g.peers[asked.ID]; {
	case !asked.Absent || p.messages != asked.messages:
	case status == nil:
		delete(g.peers, asked.ID)
	default:
		p.Status = *status
		p.Absent = true
	}
}

// Leave tells the others where this log ends, so that they do not wait for this process.
func (g *Group) Leave() {
	g.Stop()
	_ = g.send(g.subject, "", message{Leaving: true}) // without it they wait once, and go on
}

// Stop ends the answering, without telling the others.
func (g *Group) Stop() {
	close(g.stop)
	<-g.stopped
}

// Denied reports whether the server's permissions have refused the group's subject.
func (g *Group) Denied() bool {
	err := g.conn.LastError()
	return errors.Is(err, nats.ErrPermissionViolation) && strings.Contains(err.Error(), g.subject)
}
