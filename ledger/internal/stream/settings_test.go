package stream

import (
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

func TestWhichServersAreTooOld(t *testing.T) {
	for _, c := range []struct {
		version        string
		clustered, old bool
	}{
		{"2.9.25", false, true},
		{"2.10.4", false, false},
		{"2.10.29", true, true},
		{"2.11.0", true, false},
		{"3.0.0", true, false},
	} {
		if why := tooOld(c.version, c.clustered); (why != "") != c.old {
			t.Errorf("%+v: got %q", c, why)
		}
	}
}

func TestALeaderIsBelievedOnlyWhileAMajorityAnswersIt(t *testing.T) {
	recent := &jetstream.PeerInfo{Name: "b", Current: true, Active: time.Second}
	silent := &jetstream.PeerInfo{Name: "c", Current: true, Active: 4 * time.Second}
	neverSeen := &jetstream.PeerInfo{Name: "d"}
	for name, c := range map[string]struct {
		leader   string
		others   []*jetstream.PeerInfo
		believed bool
	}{
		"one follower lost":   {"a", []*jetstream.PeerInfo{recent, silent}, true},
		"cut off":             {"a", []*jetstream.PeerInfo{silent, silent}, false},
		"alone since a start": {"a", []*jetstream.PeerInfo{neverSeen, silent}, false},
		"no leader":           {"", []*jetstream.PeerInfo{recent, recent}, false},
		"a follower's answer": {"b", []*jetstream.PeerInfo{recent, silent}, false},
	} {
		info := &jetstream.StreamInfo{Config: jetstream.StreamConfig{Replicas: 3}, Cluster: &jetstream.ClusterInfo{Leader: c.leader, Replicas: c.others}}
		if fromLeader(info) != c.believed {
			t.Errorf("%s: want %v", name, c.believed)
		}
	}
}
