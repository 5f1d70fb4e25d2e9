package ledger

import (
	"context"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// leastToSnapshot is the fewest events for which Close saves a snapshot. A shorter log
// replays in less time than a process takes to start.
const leastToSnapshot = 1000

func (l *Ledger) cache() replay.Cache {
	return replay.Cache{Log: l.store, Dir: l.folder.snapshots(), Latest: l.head.Load()}
}

// load returns the present books. The first call replays from the latest snapshot. The
// caller must hold the write lock.
func (l *Ledger) load(ctx context.Context) (*replay.Head, error) {
	if head := l.head.Load(); head != nil {
		return head, nil
	}
	progress := l.replaying(nil)
	head, err := l.cache().Run(ctx, replay.View{}, func(r *events.Record) {
		progress(r)
		if r.Seq == r.Last {
			l.unsaved.Store(true)
		}
	})
	if err == nil {
		l.head.Store(head)
	}
	return head, err
}

// replayInFull replaces the present books by those of a replay that uses no snapshot,
// unless that has been done already. Writers wait only while it applies the events that
// arrived during the replay.
func (l *Ledger) replayInFull(ctx context.Context) error {
	if l.fullyReplayed.Load() {
		return nil
	}
	head, err := l.replay(ctx, replay.View{})
	if err != nil {
		return err
	}
	return l.exclusively(ctx, func() error {
		head, err = head.Continue(ctx, l.store, nil)
		if err == nil {
			l.head.Store(head)
			l.fullyReplayed.Store(true)
		}
		return err
	})
}

// replay runs the log from its first event, with no snapshot.
func (l *Ledger) replay(ctx context.Context, view replay.View) (*replay.Head, error) {
	return replay.Run(ctx, l.store, view, l.replaying(nil))
}

// replaying adds reports of progress to a visitor, which may be nil.
func (l *Ledger) replaying(visit func(*events.Record)) func(*events.Record) {
	size, _ := l.store.Size() // the replay itself will report any error
	return func(r *events.Record) {
		if l.caller.Progress == nil {
			l.report("replaying", r.Seq, size)
		} else if r.Seq&0xfff == 0 {
			l.caller.Progress(Progress{"replaying", int64(r.Seq), int64(size)})
		}
		if visit != nil {
			visit(r)
		}
	}
}

// root returns the Merkle root stored with the log's last block, unchecked, or the zero
// hash if it cannot be read.
func (l *Ledger) root() events.Hash {
	size, _ := l.store.Size()
	return l.rootAt(size)
}

// rootAt returns the root stored with the block that ends at the given event, or the zero
// hash if no block ends there.
func (l *Ledger) rootAt(size events.Seq) events.Hash { return rootIn(l.store, size) }

func rootIn(log replay.Log, size events.Seq) (root events.Hash) {
	for block, err := range log.Blocks(size) {
		if err == nil && block.Last() == size {
			root = block.Root()
		}
		break
	}
	return root
}

// Statement returns a member's statement as [replay.Statement] does, but uses the ledger's
// snapshots to replay less.
func (l *Ledger) Statement(ctx context.Context, span replay.Span, member events.MemberID) ([]replay.StatementLine, error) {
	if _, err := l.Read(ctx, replay.View{}); err != nil {
		return nil, err
	}
	return l.cache().Statement(ctx, span, member)
}

// Explain lays out a strike as [replay.Explain] does, but uses the ledger's snapshots to
// replay less.
func (l *Ledger) Explain(ctx context.Context, at events.Seq, fund events.FundID, date events.Date) (*replay.Explanation, error) {
	if _, err := l.Read(ctx, replay.View{}); err != nil {
		return nil, err
	}
	return l.cache().Explain(ctx, at, fund, date)
}

// NAV values a fund's positions on a day, as [replay.Cache.NAV] does.
func (l *Ledger) NAV(ctx context.Context, at events.Seq, fund events.FundID, date events.Date) ([]projections.NAVLine, error) {
	if _, err := l.Read(ctx, replay.View{}); err != nil {
		return nil, err
	}
	return l.cache().NAV(ctx, at, fund, date)
}
