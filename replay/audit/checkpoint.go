package audit

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
)

// A Checkpoint says what a log held at one time, in a signed note.
type Checkpoint struct {
	Origin string      `json:"origin"` // names the ledger
	Events events.Seq  `json:"events"`
	Root   events.Hash `json:"root"`
	Note   string      `json:"note"`
}

// Origin returns a log's name in checkpoints and keys. It comes from the first
// event's id, so every copy of a ledger has the same.
func Origin(log replay.Log) (string, error) {
	first, err := replay.NewFinder(log).Record(1)
	if err != nil {
		return "", err
	}
	return "fundledger/" + first.ID.String(), nil
}

// Sign returns the checkpoint of a log's size and root.
func (s Signer) Sign(origin string, size events.Seq, root events.Hash) (c Checkpoint, err error) {
	c = Checkpoint{Origin: origin, Events: size, Root: root}
	c.Note, err = s.sign(c.text())
	return c, err
}

func (c *Checkpoint) text() string {
	return fmt.Sprintf("%s\n%d\n%s\n", c.Origin, c.Events, base64.StdEncoding.EncodeToString(c.Root[:]))
}

// ParseCheckpoint reads a signed note, without checking its signature. It forgives
// what mail and Windows do to the ends of lines.
func ParseCheckpoint(signed []byte) (Checkpoint, error) {
	signed = bytes.ReplaceAll(bytes.TrimPrefix(signed, []byte("\ufeff")), []byte("\r\n"), []byte("\n"))
	c := Checkpoint{Note: strings.TrimSpace(string(signed)) + "\n"}
	malformed := failf("it is not a checkpoint; give the whole of what fundledger checkpoint printed")
	_, err := note.Open([]byte(c.Note), note.VerifierList())
	unverified, wellFormed := errors.AsType[*note.UnverifiedNoteError](err)
	if !wellFormed {
		return c, malformed
	}
	lines := strings.Split(unverified.Note.Text+"\n\n", "\n")
	size, _ := strconv.ParseInt(lines[1], 10, 56)
	root, _ := base64.StdEncoding.DecodeString(lines[2])
	c.Origin = lines[0]
	c.Events = events.Seq(size)
	copy(c.Root[:], root)
	if size < 1 || c.text() != unverified.Note.Text {
		return c, malformed
	}
	// Base 64 has spare bits, which would let a changed signature pass as the same.
	for _, signature := range unverified.Note.UnverifiedSigs {
		if _, err := base64.StdEncoding.Strict().DecodeString(signature.Base64); err != nil {
			return c, malformed
		}
	}
	return c, nil
}

// SignedBy returns the one of the keys that signed the checkpoint.
func (c *Checkpoint) SignedBy(keys []PublicKey) (PublicKey, error) {
	_, key, err := open([]byte(c.Note), keys)
	return key, err
}

// CheckLog returns nil if a log begins with exactly the checkpoint's events. It
// hashes their stored bytes, and trusts no hash that the log holds.
func (c *Checkpoint) CheckLog(ctx context.Context, log replay.Log) error {
	origin, err := Origin(log)
	if err != nil {
		return err
	}
	if origin != c.Origin {
		return failf("it is of %s, but this log is %s: another ledger, or one that has been made again", c.Origin, origin)
	}
	root, err := tlog.TreeHash(int64(c.Events), subtrees(ctx, log, c.Events))
	if err == nil && events.Hash(root) != c.Root {
		return failf("the log's first %d events have the root %v, not %v: its history has been rewritten",
			c.Events, events.Hash(root), c.Root)
	}
	return err
}
