package ledger

import (
	"errors"

	"github.com/fundledger/fundledger/ledger/internal/store"
)

// Refused input is an [*events.Refusal], and a log that fails a check is an
// [*events.Damage]. The other errors that a caller may act on are these.
var (
	// ErrNoLedger reports a folder that holds no ledger.
	ErrNoLedger = errors.New("no ledger")

	// ErrExists reports that [Create] found a ledger in the folder.
	ErrExists = errors.New("a ledger exists")

	// ErrUnavailable reports that nothing was posted, because another process
	// holds the folder, NATS cannot be reached, or the stream needs reseeding.
	ErrUnavailable = errors.New("unavailable")

	// ErrHeld comes with [ErrUnavailable] when another process holds the folder.
	ErrHeld = errors.New("held")

	// ErrReopen comes with [ErrUnavailable] when a write to the disk has failed, after
	// which the ledger must be closed and opened again.
	ErrReopen = errors.New("open the ledger again")

	// ErrDamaged reports a log file whose own structure cannot be read. [Rebuild] mends it.
	ErrDamaged = store.ErrDamaged

	// ErrRisk marks a warning that an outside stream's settings put events at risk.
	ErrRisk = errors.New("a risk")

	// ErrOutcomeUnknown reports that a batch may or may not have been posted.
	// Posting it again is safe, unless it has Again set.
	ErrOutcomeUnknown = errors.New("outcome unknown")

	// ErrCache reports that [Ledger.Verify] found a cache that doesn't match the
	// log. [Ledger.RebuildCaches] mends it.
	ErrCache = errors.New("a cache is wrong")
)

var errClosed = errors.New("the ledger is closed")
