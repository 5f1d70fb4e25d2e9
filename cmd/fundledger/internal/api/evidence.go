package api

import (
	"context"
	"fmt"
	"io"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/journal"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

// Replay rebuilds the books from the first event, checking hashes and strikes.
var Replay = define(heavy(read("replay", "replay", "Rebuild everything from the first event, checking hashes and strikes")),
	func(ctx context.Context, s *Session, view replay.View) (ledger.Summary, error) {
		return s.Ledger.Replay(ctx, view)
	}).
	shown(func(_ replay.View, s ledger.Summary) Table { return SummaryTable(s).Write })

// SummaryTable is the one row of a replay.
func SummaryTable(summary ledger.Summary) render.Report[ledger.Summary] {
	type row = ledger.Summary
	return render.Report[row]{Name: "replay", Rows: render.Each([]row{summary}), Columns: []render.Column[row]{
		render.Seq("events", func(s *row) events.Seq { return s.Events }),
		render.Count("strikes", func(s *row) int { return s.Strikes }),
		render.Text("root", func(s *row) string { return s.Root.String() }),
		render.Text("digest", func(s *row) string { return s.Digest.String() }),
	}}
}

// A Verification may also ask whether the log extends a checkpoint.
type Verification struct {
	Checkpoint string            `json:"checkpoint,omitzero"` // the signed note
	Keys       []audit.PublicKey `json:"keys,omitzero"`       // to trust, instead of the ledger's own
}

// Verified is the result of a verification that passed.
type Verified struct {
	ledger.Summary
	Bundle  *audit.Attestation `json:"bundle,omitzero"`
	Extends *audit.Attestation `json:"extends,omitzero"` // its key is empty if there was none to check against
}

// Verify replays the log, and checks the invariants, the caches and any checkpoint.
var Verify = define(heavy(write(events.Reader, "verify", "verifications",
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
	}).shown(func(_ Verification, v Verified) Table { return SummaryTable(v.Summary).Write })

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

func extended(ctx context.Context, log replay.Log, note string) (audit.Checkpoint, error) {
	earlier, err := audit.ParseCheckpoint([]byte(note))
	if err == nil {
		err = earlier.CheckLog(ctx, log)
	}
	return earlier, err
}

// Checkpoint signs the log's size and root.
var Checkpoint = define(read("checkpoint", "checkpoint", "The log's size and root, signed"), checkpoint)

func checkpoint(ctx context.Context, s *Session, _ None) (audit.Checkpoint, error) {
	signed, _, err := s.Ledger.Checkpoint(ctx)
	return signed, err
}

// Keys lists the public keys, oldest first.
var Keys = define(read("keys", "keys", "The public keys, oldest first"), func(ctx context.Context, s *Session, _ None) (audit.Keyring, error) {
	keys, err := s.Ledger.Keys()
	if err == nil && keys == nil {
		_, err = checkpoint(ctx, s, None{})
		if err == nil { // signing has made the first key
			return s.Ledger.Keys()
		}
	}
	return keys, err
})

// RotateKey replaces the signing key.
var RotateKey = define(write(events.Admin, "rotate_key", "keys/rotate", "Replace the signing key"),
	func(ctx context.Context, s *Session, _ None) (audit.Keyring, error) { return s.Ledger.RotateKey(ctx) })

// A ProofQuery picks an event, and any earlier checkpoint to prove it against.
type ProofQuery struct {
	Seq        events.Seq `json:"seq"`
	Checkpoint string     `json:"checkpoint,omitzero"`
}

// Prove returns a proof that one event is in the log.
var Prove = define(heavy(read("prove", "proofs/{seq}", "A proof that one event is in the log")), prove)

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

// Bundle returns the audit bundle, as a ZIP file.
var Bundle = define(heavy(read("bundle", "bundle", "The audit bundle, as a ZIP file")), func(ctx context.Context, s *Session, _ None) (Download, error) {
	signed, books, err := s.Ledger.Checkpoint(ctx)
	if err != nil {
		return Download{}, err
	}
	keys, err := s.Ledger.Keys()
	return Download{"application/zip", func(w io.Writer) error { return audit.WriteBundle(ctx, w, s.Ledger, books, signed, keys) }}, err
})

// A JournalQuery picks a view and a syntax.
type JournalQuery struct {
	replay.View
	Dialect journal.Dialect `json:"dialect"`
}

// Journal returns double-entry books, for hledger or beancount.
var Journal = define(heavy(read("journal", "journal",
	"Double-entry books, for ledger or beancount")), func(ctx context.Context, s *Session, q JournalQuery) (Download, error) {
	if q.Dialect != journal.Ledger && q.Dialect != journal.Beancount {
		return Download{}, Problemf(client.BadRequest, "dialect: use ledger or beancount")
	}
	return Download{"text/plain; charset=utf-8", func(w io.Writer) error { return writeJournal(ctx, w, s, q) }}, nil
})

func writeJournal(ctx context.Context, w io.Writer, s *Session, q JournalQuery) error {
	books, err := s.Ledger.Read(ctx, replay.View{At: q.At})
	if err != nil {
		return err
	}
	if err := journal.Write(ctx, w, q.Dialect, s.Ledger, replay.View{AsOf: q.AsOf, At: books.Size()}); err != nil {
		return err
	}
	return journal.WritePayroll(ctx, w, q.Dialect, s.Ledger, books, q.AsOf)
}

// Backup returns a copy of the log.
var Backup = define(heavy(read("backup", "backup", "A copy of the log, for restore")), func(ctx context.Context, s *Session, _ None) (Download, error) {
	return Download{"application/octet-stream", func(w io.Writer) error { return s.Ledger.Backup(ctx, w) }}, nil
})

// Trimmed is the result of a trim.
type Trimmed struct {
	Messages uint64 `json:"messages_removed"`
}

// Trim removes from the stream what a verified backup holds.
var Trim = define(write(events.Admin, "trim", "stream/trim", "Remove from the stream what a verified backup holds"),
	func(ctx context.Context, s *Session, backup ledger.Summary) (Trimmed, error) {
		removed, err := s.Ledger.Trim(ctx, backup)
		return Trimmed{removed}, err
	})

// RebuildCaches makes the caches again from the events.
var RebuildCaches = define(heavy(write(events.Admin, "rebuild_caches", "caches/rebuild", "Make the caches again from the events")),
	func(ctx context.Context, s *Session, _ None) (None, error) {
		return None{}, s.Ledger.RebuildCaches(ctx)
	})

// Reseed fills a lost or lagging stream from the log.
var Reseed = define(heavy(write(events.Admin, "reseed", "stream/reseed", "Fill a lost or lagging stream from the log")),
	func(ctx context.Context, s *Session, _ None) (ledger.Summary, error) {
		if err := s.Ledger.Reseed(ctx); err != nil {
			return ledger.Summary{}, err
		}
		return s.Ledger.Replay(ctx, replay.View{})
	})
