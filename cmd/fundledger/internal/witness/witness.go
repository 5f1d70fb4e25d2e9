// Package witness has checkpoints cosigned by outside witnesses, and checks their
// cosignatures. A witness cosigns only a checkpoint that extends the last one it saw, so
// a ledger cannot show two histories under its name. The protocol is c2sp.org/tlog-witness,
// and the signatures are those of c2sp.org/tlog-cosignature.
//
// Start reading at [Witness.Cosign] and [Demand].
package witness

import (
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// A Witness is someone else's server, known by its public key.
type Witness struct {
	Name string
	URL  string // to which checkpoints are sent; a verifier needs none

	id  uint32
	key ed25519.PublicKey
}

// cosignatureKey is the first byte of an Ed25519 key that makes timestamped cosignatures.
const cosignatureKey = 4

// ParseList adds witnesses to a list. Each line is a key, as NAME+ID+KEY, and then any URL.
// Empty lines and those that begin with # are left out.
func ParseList(list []Witness, text string) ([]Witness, error) {
	before := len(list)
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		if len(words) == 0 || strings.HasPrefix(words[0], "#") {
			continue
		}
		w, err := parse(words)
		if err != nil {
			return nil, err
		}
		// One key under two names would count twice towards a quorum.
		if slices.ContainsFunc(list, func(other Witness) bool { return other.Name == w.Name || other.key.Equal(w.key) }) {
			return nil, fmt.Errorf("the name or the key of %s is given twice; list each witness once", w.Name)
		}
		list = append(list, w)
	}
	if len(list) == before {
		return nil, errNoKey
	}
	return list, nil
}

var errNoKey = errors.New("not a witness; give its cosigning key as NAME+ID+KEY and then its URL, or a file with a line like that for each")

func parse(words []string) (Witness, error) {
	parts := strings.SplitN(words[0], "+", 3)
	if len(parts) < 3 || len(words) > 2 {
		return Witness{}, errNoKey
	}
	key, err := base64.StdEncoding.DecodeString(parts[2])
	if err != nil || len(key) != 1+ed25519.PublicKeySize || key[0] != cosignatureKey {
		return Witness{}, errNoKey
	}
	hash := sha256.Sum256(append([]byte(parts[0]+"\n"), key...))
	w := Witness{Name: parts[0], id: binary.BigEndian.Uint32(hash[:]), key: key[1:]}
	if fmt.Sprintf("%08x", w.id) != parts[1] {
		return Witness{}, fmt.Errorf("the key of %s does not match its id; copy it again", w.Name)
	}
	if len(words) == 1 {
		return w, nil
	}
	address, err := url.Parse(words[1])
	if err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Host == "" || address.User != nil {
		return Witness{}, fmt.Errorf("the URL of %s: write it as https://HOST/PATH", w.Name)
	}
	w.URL = strings.TrimSuffix(strings.TrimSuffix(words[1], "/"), "/add-checkpoint")
	return w, nil
}

// NeedURLs returns an error unless checkpoints can be sent to every witness.
func NeedURLs(list []Witness) error {
	for _, w := range list {
		if w.URL == "" {
			return fmt.Errorf("--witness: %s has no URL; give it after the key and a space", w.Name)
		}
	}
	return nil
}
