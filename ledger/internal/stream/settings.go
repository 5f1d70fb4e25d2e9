package stream

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/nats-io/nats.go/jetstream"
)

// Check compares the settings of the server, and of the stream as [Stream.Bounds] last saw
// it, with what a ledger needs. Faults could lose an acknowledged commit, and risks make
// that likelier.
func (s *Stream) Check() (faults, risks []string) {
	c := &s.handle.CachedInfo().Config
	var major, minor int
	_, unknown := fmt.Sscanf(s.conn.ConnectedServerVersion(), "%d.%d", &major, &minor)
	limited := c.MaxMsgs > 0 || c.MaxBytes > 0
	for _, rule := range []struct {
		broken bool
		list   *[]string
		says   string
	}{
		{unknown == nil && major == 2 && minor < 10, &faults, "the server is older than 2.10, so it cannot sync each write"},
		{s.conn.MaxPayload() < messageBytes+4096, &faults, "the server's max_payload is below 1MB"},
		{c.Storage != jetstream.FileStorage, &faults, "it is kept in memory"},
		{c.PersistMode == jetstream.AsyncPersistMode, &faults, "its persist_mode is async"},
		{c.Retention != jetstream.LimitsPolicy, &faults, "its retention is not limits"},
		{c.MaxAge > 0, &faults, "it has a max_age"},
		{limited && c.Discard == jetstream.DiscardOld || c.MaxMsgsPerSubject > 0 && !c.DiscardNewPerSubject, &faults, "it discards old messages"},
		{c.NoAck, &faults, "it acknowledges nothing"},
		{c.Mirror != nil || c.Sources != nil || !slices.Equal(c.Subjects, []string{s.subject()}), &faults, "its one subject is not " + s.subject()},
		{c.Replicas < 3 && s.conn.ConnectedClusterName() != "", &risks, "it has fewer than three replicas on a cluster"},
		{limited && c.Discard == jetstream.DiscardNew, &risks, "it has a size limit, at which writing will stop"},
		{!c.DenyDelete || c.AllowRollup, &risks, "it lets single messages be deleted or rolled up"},
	} {
		if rule.broken {
			*rule.list = append(*rule.list, rule.says)
		}
	}
	return faults, risks
}

// SyncsAlways reports whether a server syncs each write to disk. It asks the monitoring
// port, since a client's connection cannot tell.
func SyncsAlways(ctx context.Context, monitor string) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, askAgainAfter)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, strings.TrimSuffix(monitor, "/")+"/varz", nil)
	if err != nil {
		return false, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false, err
	}
	defer response.Body.Close()
	var varz struct {
		JetStream struct {
			Config *struct {
				SyncAlways bool `json:"sync_always"`
			}
		}
	}
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&varz) != nil || varz.JetStream.Config == nil {
		return false, errors.New("it does not answer as a NATS server with JetStream would")
	}
	return varz.JetStream.Config.SyncAlways, nil
}
