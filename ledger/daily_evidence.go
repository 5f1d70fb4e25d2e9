package ledger

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

// leastToResume is the size from which a log is too long to be replayed in full every day.
const leastToResume = 1 << 16

// DailyCheckpoint is [Ledger.Checkpoint] for a job that runs every day. In a long log it verifies
// only the events since it last ran, so that its cost does not grow with the history. [Ledger.Verify]
// finds any damage that has come to the older ones.
func (l *Ledger) DailyCheckpoint(ctx context.Context) (audit.Checkpoint, *projections.State, error) {
	size, err := l.Size(ctx)
	if err != nil || size < leastToResume || l.fullyReplayed.Load() || l.serving.Load() { // a service replays once, and then keeps its books
		return l.Checkpoint(ctx)
	}
	head, err := l.cache().Replay(ctx, l.replaying(nil))
	if err == nil {
		err = l.exclusively(ctx, func() error {
			present, err := head.Continue(ctx, l.store, nil)
			if err == nil {
				l.head.Store(present)
			}
			return err
		})
	}
	if err != nil {
		return audit.Checkpoint{}, nil, err
	}
	return l.signHead(ctx)
}

// ProveStrikes returns the path of each strike to the root of the log's first events, by date and
// then fund. In a long log it hashes only the events since it last ran.
func (l *Ledger) ProveStrikes(ctx context.Context, size events.Seq) ([]projections.Value, []audit.Inclusion, error) {
	books, err := l.Read(ctx, replay.View{})
	if err != nil {
		return nil, nil, err
	}
	values, err := books.Values("")
	if err != nil {
		return nil, nil, err
	}
	values = slices.DeleteFunc(values, func(v projections.Value) bool { return v.Seq > size })
	seqs := make([]events.Seq, len(values))
	for i := range values {
		seqs[i] = values[i].Seq
	}
	var paths []audit.Inclusion
	if size < leastToResume {
		paths, err = audit.ProveEach(ctx, l, size, seqs...)
	} else {
		paths, err = audit.ProveEachAgain(ctx, l, filepath.Join(l.folder.snapshots(), "subtrees"), size, seqs...)
	}
	return values, paths, err
}
