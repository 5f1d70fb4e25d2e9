package stream

import (
	"fmt"
	"slices"

	"github.com/nats-io/nats.go/jetstream"
)

// Check compares the settings of the server, and of the stream as [Stream.Bounds] last saw
// it, with what a ledger needs. Faults could lose an acknowledged commit, and risks make
// that likelier.
func (s *Stream) Check() (faults, risks []string) {
	c := &s.handle.CachedInfo().Config
	old := tooOld(s.conn.ConnectedServerVersion(), s.conn.ConnectedClusterName() != "")
	limited := c.MaxMsgs > 0 || c.MaxBytes > 0
	for _, rule := range []struct {
		broken bool
		list   *[]string
		says   string
	}{
		{old != "", &faults, "the server " + old},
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
		{c.MaxMsgSize > 0 && c.MaxMsgSize < messageBytes+4096, &risks, "its max_msg_size is below 1MB, so it will refuse large batches"},
		{!c.DenyDelete || c.AllowRollup, &risks, "it lets single messages be deleted or rolled up"},
	} {
		if rule.broken {
			*rule.list = append(*rule.list, rule.says)
		}
	}
	return faults, risks
}

// tooOld says why a server of some version cannot sync each write, or returns "".
func tooOld(version string, clustered bool) string {
	var major, minor int
	_, unknown := fmt.Sscanf(version, "%d.%d", &major, &minor)
	switch {
	case unknown != nil || major != 2:
		return ""
	case clustered && minor < 11:
		return "is older than 2.11, so on a cluster it may not sync each write"
	case minor < 10:
		return "is older than 2.10, so it cannot sync each write"
	default:
		return ""
	}
}
