package service

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// An announcer publishes each new unit value, and keeps the latest in a bucket.
type announcer struct {
	*Server
	js     jetstream.JetStream
	latest jetstream.KeyValue

	mutex sync.Mutex
	done  map[events.FundID]events.Date
}

func (s *Server) announce(ctx context.Context, js jetstream.JetStream) (err error) {
	a := &announcer{Server: s, js: js, done: map[events.FundID]events.Date{}}
	bucket, err := a.ensureBucket(ctx)
	if err == nil {
		a.latest, err = js.KeyValue(ctx, s.bucket())
	}
	if err == nil {
		_, err = js.Conn().Subscribe("$KV."+s.bucket()+".>", func(message *nats.Msg) { a.repair(bucket, message) })
	}
	if err == nil {
		s.mends = append(s.mends, a.mend)
		s.workers.Go(func() { s.watch("publishing unit values", 10*time.Millisecond, a.catchUp) })
	}
	return err
}

// ensureBucket makes a bucket as the clients would, but without direct reads, whose empty
// answers a client could aim at JetStream's own subjects.
func (a *announcer) ensureBucket(ctx context.Context) (jetstream.Stream, error) {
	return a.ensure(ctx, a.js, jetstream.StreamConfig{
		Name:              "KV_" + a.bucket(),
		Description:       "The latest unit values of a fundledger",
		Subjects:          []string{"$KV." + a.bucket() + ".>"},
		MaxMsgsPerSubject: 1,
		Discard:           jetstream.DiscardNew,
		AllowRollup:       true,
		DenyDelete:        true,
	})
}

// mend makes the bucket if it is missing, and puts back the unit values that it has lost.
func (a *announcer) mend(ctx context.Context) error {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	bucket, err := a.ensureBucket(ctx)
	if err != nil || bucket.CachedInfo().State.Msgs >= uint64(len(a.done)) {
		return err
	}
	for fund := range a.done {
		// Creating fails if the key is there, which is as it should be.
		_, _ = a.latest.Create(ctx, keyOf(fund), a.lastAnnounced(a.api.Ledger.Known(), fund))
	}
	return nil
}

func (a *announcer) lastAnnounced(books *projections.State, fund events.FundID) []byte {
	values, _ := books.Values(fund)
	at := slices.IndexFunc(values, func(v projections.Value) bool { return v.Date == a.done[fund] })
	data, _ := json.Marshal(values[at]) // it holds nothing that can fail
	return data
}

// keyOf spells a fund's id as a key, which must be ASCII.
func keyOf(fund events.FundID) string {
	return strings.ReplaceAll(url.PathEscape(string(fund)), "%", "=")
}

// repair undoes a write to the bucket that is no unit value. A client can cause one by
// having JetStream send its answer there.
func (a *announcer) repair(bucket jetstream.Stream, message *nats.Msg) {
	var value projections.Value
	if json.Unmarshal(message.Data, &value) == nil && value.UnitValue.Given() {
		return
	}
	a.log.Warn("something other than a unit value was written to the bucket, and is being removed", "subject", message.Subject)
	a.mutex.Lock()
	defer a.mutex.Unlock()
	books, err := a.api.Ledger.Read(a.life, replay.View{})
	if err != nil {
		return
	}
	for fund := range a.done {
		if message.Subject == "$KV."+a.bucket()+"."+keyOf(fund) {
			_, _ = a.latest.Put(a.life, keyOf(fund), a.lastAnnounced(books, fund)) // or else the next strike mends it
			return
		}
	}
	a.pause(100 * time.Millisecond) // give the stream time to store the message
	_ = bucket.Purge(a.life, jetstream.WithPurgeSubject(message.Subject))
}

func (a *announcer) catchUp(books *projections.State) error {
	a.mutex.Lock()
	defer a.mutex.Unlock()
	for _, fund := range books.Plan().Funds {
		if closed := books.Closed(fund.ID); closed >= fund.Start && a.done[fund.ID] != closed {
			if err := a.publish(books, fund.ID); err != nil {
				return err
			}
			a.done[fund.ID] = closed
		}
	}
	return nil
}

// publish announces each unit value that is newer than the bucket's, including any struck
// while no service ran. A crash between announcing and storing sends a value twice.
func (a *announcer) publish(books *projections.State, fund events.FundID) error {
	values, err := books.Values(fund)
	if err != nil {
		return err
	}
	var last projections.Value
	if entry, err := a.latest.Get(a.life, keyOf(fund)); err == nil {
		_ = json.Unmarshal(entry.Value(), &last) // anything else is replaced
	} else if !errors.Is(err, jetstream.ErrKeyNotFound) {
		return err
	}
	if last.Fund != fund {
		last.Date = a.done[fund]
	}
	var data []byte
	for _, value := range values {
		if value.Date <= last.Date {
			continue
		}
		data, err = json.Marshal(value)
		if err == nil {
			err = a.js.Conn().Publish(a.subject("values", string(fund)), data)
		}
		if err != nil {
			return err
		}
	}
	if data != nil {
		_, err = a.latest.Put(a.life, keyOf(fund), data)
	}
	return err
}
