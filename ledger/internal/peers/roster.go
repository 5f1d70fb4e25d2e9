package peers

import (
	"crypto/rand"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"github.com/fundledger/fundledger/ledger/internal/store"
)

// A roster is what a folder remembers of its peers: which nodes to wait for after a start,
// and which have said that they hold events that this log lacks.
type roster struct {
	Token   string   `json:"token"` // random, since two machines may have the same name
	Subject string   `json:"subject"`
	Peers   []Status `json:"peers"`

	file, name string
	stored     bool
}

// readRoster returns an empty roster if the file is missing, damaged or about another stream.
func readRoster(file, subject string) roster {
	var r roster
	data, _ := os.ReadFile(file)
	r.stored = json.Unmarshal(data, &r) == nil && r.Subject == subject
	if !r.stored {
		r = roster{Token: rand.Text(), Subject: subject}
	}
	folder, _ := filepath.Abs(filepath.Dir(file))
	host, _ := os.Hostname() // the token is enough to tell nodes apart
	r.file = file
	r.name = host + ":" + folder
	return r
}

// id stays the same across a restart, and differs in a copy of the folder.
func (g *Group) id() string { return g.roster.Token + " " + g.roster.name }

// save writes the roster if it has changed.
func (r *roster) save(peers []Status) {
	if r.stored && slices.Equal(peers, r.Peers) {
		return
	}
	r.Peers = peers
	data, err := json.Marshal(r)
	// A full disk must not stop reading. The next round tries again.
	r.stored = err == nil && store.WriteFile(r.file, data) == nil
}
