// Package audit makes and checks the evidence that leaves a ledger. It needs no NATS and no
// data folder. docs/reference/evidence.md gives the forms.
//
// Start with [Checkpoint], a signed statement of a log's size and Merkle root. A [Proof]
// shows that one event is in that log, and a [Bundle] is the whole log, exported for an
// auditor to replay.
package audit

import (
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/mod/sumdb/note"
)

// ErrEvidence reports evidence that is malformed, or that does not hold.
var ErrEvidence = errors.New("does not hold")

func failf(format string, args ...any) error {
	return failure{fmt.Errorf(format, args...)}
}

type failure struct{ error }

func (f failure) Unwrap() []error { return []error{f.error, ErrEvidence} }

// A PublicKey is the verifier key of a signed note, as NAME+HASH+KEY.
type PublicKey string

// ParsePublicKey checks a key's spelling.
func ParsePublicKey(text string) (PublicKey, error) {
	text = strings.TrimSpace(text)
	if _, err := note.NewVerifier(text); err != nil {
		return "", errors.New("not a public key; give the line that fundledger key prints")
	}
	return PublicKey(text), nil
}

// A Key is one that has signed for a ledger.
type Key struct {
	Key PublicKey `json:"key"`
	// Handover is a note in which the key before names this one as its successor.
	Handover string `json:"handover,omitzero"`
}

// A Keyring is a ledger's public keys, oldest first.
type Keyring []Key

// All returns every key, which is right only if the keyring itself is trusted.
func (k Keyring) All() (keys []PublicKey) {
	for _, key := range k {
		keys = append(keys, key.Key)
	}
	return keys
}

// Following returns the trusted keys, and those that they have handed over to.
func (k Keyring) Following(trusted ...PublicKey) []PublicKey {
	trusted = slices.Clone(trusted)
	for _, key := range k {
		text, _, err := open([]byte(key.Handover), trusted)
		if err == nil && text == handoverTo(key.Key) {
			trusted = append(trusted, key.Key)
		}
	}
	return trusted
}

// Check returns an error unless each handover is the one that it claims to be.
func (k Keyring) Check() error {
	for i, key := range k {
		if _, err := ParsePublicKey(string(key.Key)); err != nil {
			return failf("key %d is not a public key", i+1)
		}
		if key.Handover != "" && (i == 0 || !slices.Contains(k[i:i+1].Following(k[i-1].Key), key.Key)) {
			return failf("key %d was not handed over to by the key before it", i+1)
		}
	}
	return nil
}

func handoverTo(key PublicKey) string { return "fundledger key handover\n" + string(key) + "\n" }

// A Signer holds a ledger's private key. Keep it secret.
type Signer struct {
	Private string  `json:"private,omitzero"`
	Keys    Keyring `json:"keys"` // the last is Private's, if there is one
}

// Rotate returns a signer with a new key, to which any old one hands over.
func (s Signer) Rotate(origin string) (Signer, error) {
	private, public, err := note.GenerateKey(rand.Reader, origin)
	key := Key{Key: PublicKey(public)}
	if err == nil && s.Private != "" {
		key.Handover, err = s.sign(handoverTo(key.Key))
	}
	return Signer{private, append(slices.Clip(s.Keys), key)}, err
}

func (s Signer) sign(text string) (string, error) {
	signer, err := note.NewSigner(s.Private)
	if err != nil {
		return "", fmt.Errorf("the signing key: %w", err)
	}
	signed, err := note.Sign(&note.Note{Text: text}, signer)
	return string(signed), err
}

// open returns a note's text, and which of the keys signed it.
func open(signed []byte, keys []PublicKey) (string, PublicKey, error) {
	cause := failf("it is not signed by a trusted key")
	for _, key := range keys {
		verifier, err := note.NewVerifier(string(key))
		if err != nil {
			return "", "", failf("%q is not a public key", key)
		}
		opened, err := note.Open(signed, note.VerifierList(verifier))
		if err == nil {
			return opened.Text, key, nil
		}
		if _, invalid := errors.AsType[*note.InvalidSignatureError](err); invalid {
			cause = failf("its signature does not match its text, so one of them has been changed")
		}
	}
	return "", "", cause
}
