package vault

import (
	"bytes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"

	"golang.org/x/crypto/chacha20poly1305"

	"github.com/fundledger/fundledger/events"
)

const (
	keyPrefix   = "fundledger-payee-key-1:"
	secretBytes = 32
)

// A Key encrypts details with XChaCha20-Poly1305, and makes their digests with HMAC-SHA-256.
// Each use has its own key, derived from one secret by HKDF. It is not safe for concurrent use.
type Key struct {
	id     KeyID
	cipher cipher.AEAD
	mac    hash.Hash

	// Room that each call uses again, since a run opens a record for every payee.
	header, sum [64]byte
	text        [1024]byte
}

// A KeyID tells which key a record needs, and reveals nothing of it.
type KeyID [8]byte

// NewSecret returns the text of a new key's file.
func NewSecret() []byte {
	secret := make([]byte, secretBytes)
	_, _ = rand.Read(secret) // it never fails
	return fmt.Appendf(nil, "%s%x\n", keyPrefix, secret)
}

// ParseKey reads the text of a key's file.
func ParseKey(text []byte) (*Key, error) {
	digits, known := bytes.CutPrefix(bytes.TrimSpace(text), []byte(keyPrefix))
	secret, err := hex.DecodeString(string(digits))
	if !known || err != nil || len(secret) != secretBytes {
		return nil, errors.New("not a payee key")
	}
	derived, err := hkdf.Key(sha256.New, secret, nil, "fundledger payees", 2*secretBytes+len(KeyID{}))
	if err != nil {
		return nil, err
	}
	aead, err := chacha20poly1305.NewX(derived[:secretBytes])
	return &Key{id: KeyID(derived[2*secretBytes:]), cipher: aead, mac: hmac.New(sha256.New, derived[secretBytes:2*secretBytes])}, err
}

// ID returns the key's id.
func (k *Key) ID() KeyID { return k.id }

// Seal encrypts one version of a person's details, for a log that has so many events. The digest
// covers a random nonce, so once the record is gone not even the key can confirm a guess at them.
func (k *Key) Seal(member events.MemberID, after events.Seq, details []byte) Record {
	// Padding keeps a record's length from telling much of what it holds.
	const block = 64
	padded := append(binary.AppendUvarint(nil, uint64(len(details))), details...)
	padded = append(padded, make([]byte, block-1-(len(padded)+block-1)%block)...)
	r := Record{Member: member, After: after, Key: k.id}
	nonce := make([]byte, k.cipher.NonceSize(), k.cipher.NonceSize()+len(padded)+k.cipher.Overhead())
	_, _ = rand.Read(nonce) // it never fails
	header := r.appendHeader(nil)
	r.sealed = k.cipher.Seal(nonce, nonce, padded, header)
	r.Digest = k.digest(header, r.sealed)
	return r
}

// ErrTampered reports a record that is not the one that the log names.
var ErrTampered = errors.New("they do not match the digest in the log")

// Open checks a record against its digest, and decrypts it. The text is valid until the next call.
func (k *Key) Open(r *Record) ([]byte, error) {
	header := r.appendHeader(k.header[:0])
	digest := k.digest(header, r.sealed)
	size := k.cipher.NonceSize()
	if len(r.sealed) < size || !hmac.Equal(digest[:], r.Digest[:]) {
		return nil, ErrTampered
	}
	padded, err := k.cipher.Open(k.text[:0], r.sealed[:size], r.sealed[size:], header)
	length, width := binary.Uvarint(padded)
	if err != nil || width <= 0 || length > uint64(len(padded)-width) {
		return nil, ErrTampered
	}
	return padded[width : width+int(length)], nil
}

func (k *Key) digest(header, sealed []byte) events.Digest {
	k.mac.Reset()
	k.mac.Write(header)
	k.mac.Write(sealed)
	return events.Digest(k.mac.Sum(k.sum[:0]))
}
