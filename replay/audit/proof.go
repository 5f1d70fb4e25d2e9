package audit

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
)

const proofFormat = "fundledger proof 1"

// A Proof shows that one event is in a checkpoint's log. It tells nothing of any other.
type Proof struct {
	Format     string        `json:"format"`
	Seq        events.Seq    `json:"seq"`
	Record     []byte        `json:"record"` // as stored
	Hashes     []events.Hash `json:"hashes"` // the RFC 6962 audit path, from the leaf up
	Checkpoint string        `json:"checkpoint"`
	Keys       Keyring       `json:"keys"`
}

// Prove returns the proof of an event, which it has checked.
func Prove(ctx context.Context, log replay.Log, seq events.Seq, checkpoint Checkpoint, keys Keyring) (*Proof, error) {
	paths, err := ProveEach(ctx, log, checkpoint.Events, seq)
	if err != nil {
		return nil, err
	}
	p := paths[0].In(checkpoint, keys)
	if _, err := p.include(checkpoint); err != nil {
		return nil, err
	}
	return p, nil
}

// ParseProof reads a proof's JSON.
func ParseProof(data []byte) (*Proof, error) {
	p := new(Proof)
	if err := decodeStrictly(bytes.TrimPrefix(data, []byte("\ufeff")), p); err != nil {
		return nil, failf("it is not a proof (%w); give the file that fundledger prove wrote", err)
	}
	if p.Format != proofFormat {
		return nil, failf("its format is %q, not %q; it is no proof, or needs a newer fundledger", p.Format, proofFormat)
	}
	return p, nil
}

// decodeStrictly refuses unknown keys and trailing bytes, since a person reading the file
// might believe what the check had skipped.
func decodeStrictly[T any](data []byte, into *T) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return err
	}
	if rest := bytes.TrimSpace(data[decoder.InputOffset():]); len(rest) > 0 {
		return fmt.Errorf("%d bytes follow its end", len(rest))
	}
	return nil
}

// An Attestation is a checkpoint, and the key that was found to have signed it.
type Attestation struct {
	Checkpoint Checkpoint `json:"checkpoint"`
	Key        PublicKey  `json:"key"`
}

// attest checks a signed checkpoint against the trusted keys and their successors. Given no
// trusted key, it trusts every key in the keyring.
func attest(signed []byte, keys Keyring, trusted []PublicKey) (a Attestation, err error) {
	if err := keys.Check(); err != nil {
		return a, err
	}
	if len(trusted) == 0 {
		trusted = keys.All()
	}
	a.Checkpoint, err = ParseCheckpoint(signed)
	if err == nil {
		a.Key, err = a.Checkpoint.SignedBy(keys.Following(trusted...))
	}
	if err != nil {
		return a, fmt.Errorf("its checkpoint: %w", err)
	}
	return a, nil
}

// Check returns the event that is proved. Given no trusted key, it shows only that
// the proof agrees with a key of its own.
func (p *Proof) Check(trusted ...PublicKey) (*events.Record, Attestation, error) {
	attestation, err := attest([]byte(p.Checkpoint), p.Keys, trusted)
	if err != nil {
		return nil, attestation, err
	}
	record, err := p.include(attestation.Checkpoint)
	return record, attestation, err
}

// include checks that the proof's hashes lead from its event to the checkpoint's root, and
// returns the event.
func (p *Proof) include(in Checkpoint) (*events.Record, error) {
	var path tlog.RecordProof
	for _, hash := range p.Hashes {
		path = append(path, tlog.Hash(hash))
	}
	if tlog.CheckRecord(path, int64(in.Events), tlog.Hash(in.Root), int64(p.Seq-1), tlog.RecordHash(p.Record)) != nil {
		return nil, failf("the event and the hashes do not lead to the checkpoint's root, so this is not event %d of that log", p.Seq)
	}
	record := new(events.Record)
	if err := record.UnmarshalBinary(p.Record); err != nil {
		return nil, failf("its event cannot be read: %w", err)
	}
	if record.Seq != p.Seq {
		return nil, failf("its event is number %d, not %d", record.Seq, p.Seq)
	}
	return record, nil
}
