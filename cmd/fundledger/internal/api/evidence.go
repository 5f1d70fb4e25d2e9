package api

import (
	"context"
	"fmt"
	"io"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/journal"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/tables"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

// A Verification may also ask whether the log extends a checkpoint.
type Verification struct {
	Checkpoint string            `json:"checkpoint,omitzero"` // the signed note
	Keys       []audit.PublicKey `json:"keys,omitzero"`       // to trust, instead of the ledger's own
}

// Verified is the result of a verification that passed.
type Verified struct {
	ledger.Summary
	Bundle  *audit.Attestation `json:"bundle,omitzero"`
	Extends *audit.Attestation `json:"extends,omitzero"` // with no key if none is known
}

// A ProofQuery picks an event, and any earlier checkpoint to prove it against.
type ProofQuery struct {
	Seq        events.Seq `json:"seq"`
	Checkpoint string     `json:"checkpoint,omitzero"`
}

// A JournalQuery picks a view and a syntax.
type JournalQuery struct {
	replay.View
	Dialect journal.Dialect `json:"dialect"`
}

// Trimmed is the result of a trim.
type Trimmed struct {
	Messages uint64 `json:"messages_removed"`
}

// The operations that check, prove and mend.
var (
	Replay = define(heavy(read("replay", "replay", "Rebuild everything from the first event, checking hashes and strikes")),
		func(ctx context.Context, s *Session, view replay.View) (ledger.Summary, error) {
			return s.Ledger.Replay(ctx, view)
		}).
		shown(func(_ replay.View, s ledger.Summary) Table { return tables.Summary(s).Write })

	Verify = define(heavy(write(events.Reader, "verify", "verifications",
		"Replay, and check the invariants, the caches and any checkpoint")),
		func(ctx context.Context, s *Session, v Verification) (result Verified, err error) {
			keys, err := s.Ledger.Keys()
			if err != nil && v.Checkpoint != "" {
				return result, err
			}
			result.Summary, err = s.writer().Verify(ctx)
			if err == nil {
				result.Extends, err = v.Extends(ctx, s.Ledger, keys)
			}
			return result, err
		}).shown(func(_ Verification, v Verified) Table { return tables.Summary(v.Summary).Write })

	Checkpoint = define(read("checkpoint", "checkpoint", "The log's size and root, signed"), checkpoint)

	Keys = define(read("keys", "keys", "The public keys, oldest first"), func(ctx context.Context, s *Session, _ None) (audit.Keyring, error) {
		keys, err := s.Ledger.Keys()
		if err == nil && keys == nil {
			_, err = checkpoint(ctx, s, None{})
			if err == nil { // which makes one
				return s.Ledger.Keys()
			}
		}
		return keys, err
	})
	RotateKey = define(write(events.Admin, "rotate_key", "keys/rotate", "Replace the signing key"),
		func(ctx context.Context, s *Session, _ None) (audit.Keyring, error) { return s.Ledger.RotateKey(ctx) })

	Prove = define(heavy(read("prove", "proofs/{seq}", "A proof that one event is in the log")), prove)

	Bundle = define(heavy(read("bundle", "bundle", "The audit bundle, as a ZIP file")), func(ctx context.Context, s *Session, _ None) (Download, error) {
		signed, books, err := s.Ledger.Checkpoint(ctx)
		if err != nil {
			return Download{}, err
		}
		keys, err := s.Ledger.Keys()
		return Download{"application/zip", func(w io.Writer) error { return audit.WriteBundle(ctx, w, s.Ledger, books, signed, keys) }}, err
	})
	Journal = define(heavy(read("journal", "journal",
		"Double-entry books, for ledger or beancount")), func(ctx context.Context, s *Session, q JournalQuery) (Download, error) {
		if q.Dialect != journal.Ledger && q.Dialect != journal.Beancount {
			return Download{}, Problemf(client.BadRequest, "dialect: use ledger or beancount")
		}
		return Download{"text/plain; charset=utf-8", func(w io.Writer) error { return journal.Write(ctx, w, q.Dialect, s.Ledger, q.View) }}, nil
	})

	Backup = define(heavy(read("backup", "backup", "A copy of the log, for restore")), func(ctx context.Context, s *Session, _ None) (Download, error) {
		return Download{"application/octet-stream", func(w io.Writer) error { return s.Ledger.Backup(ctx, w) }}, nil
	})
	Trim = define(write(events.Admin, "trim", "stream/trim", "Remove from the stream what a verified backup holds"),
		func(ctx context.Context, s *Session, backup ledger.Summary) (Trimmed, error) {
			removed, err := s.Ledger.Trim(ctx, backup)
			return Trimmed{removed}, err
		})

	RebuildCaches = define(heavy(write(events.Admin, "rebuild_caches", "caches/rebuild", "Make the caches again from the events")),
		func(ctx context.Context, s *Session, _ None) (None, error) {
			return None{}, s.Ledger.RebuildCaches(ctx)
		})
	Reseed = define(heavy(write(events.Admin, "reseed", "stream/reseed", "Fill a lost or lagging stream from the log")),
		func(ctx context.Context, s *Session, _ None) (ledger.Summary, error) {
			if err := s.Ledger.Reseed(ctx); err != nil {
				return ledger.Summary{}, err
			}
			return s.Ledger.Replay(ctx, replay.View{})
		})
)

func checkpoint(ctx context.Context, s *Session, _ None) (audit.Checkpoint, error) {
	signed, _, err := s.Ledger.Checkpoint(ctx)
	return signed, err
}

func extended(ctx context.Context, log replay.Log, note string) (audit.Checkpoint, error) {
	earlier, err := audit.ParseCheckpoint([]byte(note))
	if err == nil {
		err = earlier.CheckLog(ctx, log)
	}
	return earlier, err
}

// Extends checks any checkpoint against a log and its keys.
func (v *Verification) Extends(ctx context.Context, log replay.Log, keys audit.Keyring) (*audit.Attestation, error) {
	if v.Checkpoint == "" {
		return nil, nil
	}
	earlier, err := extended(ctx, log, v.Checkpoint)
	trusted := keys.All()
	result := &audit.Attestation{Checkpoint: earlier}
	if v.Keys != nil {
		trusted = keys.Following(v.Keys...)
	}
	if err != nil || trusted == nil {
		return result, err
	}
	result.Key, err = earlier.SignedBy(trusted)
	if err != nil {
		err = fmt.Errorf("%w; if another key signed it, give that with --key", err)
	}
	return result, err
}

func prove(ctx context.Context, s *Session, q ProofQuery) (_ *audit.Proof, err error) {
	var signed audit.Checkpoint
	if q.Checkpoint == "" {
		signed, err = checkpoint(ctx, s, None{})
	} else {
		signed, err = extended(ctx, s.Ledger, q.Checkpoint)
	}
	if err != nil {
		return nil, err
	}
	keys, err := s.Ledger.Keys()
	if err != nil {
		return nil, err
	}
	return audit.Prove(ctx, s.Ledger, q.Seq, signed, keys)
}
