package ledger

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/peers"
	"github.com/fundledger/fundledger/ledger/internal/step"
	"github.com/fundledger/fundledger/ledger/internal/stream"
	"github.com/fundledger/fundledger/replay/audit"
)

// A log holds only what its stream has committed. So a sound stream holds the end of every
// node's log, and one that does not has lost events that may have had receipts.

// status says where this log ends. It is called at any time, without the write lock.
func (l *Ledger) status() peers.Status {
	status := peers.Status{Origin: l.origin(), Member: l.member.Load(), Serving: l.serving.Load()}
	if head := l.head.Load(); head != nil && head.Tree.Size() > 0 {
		status.Size = head.Tree.Size()
		status.Root = head.Tree.Root()
		status.Verified = true
		return status
	}
	status.Size, _ = l.store.Size() // a log that cannot be read claims nothing
	status.Root = l.rootAt(status.Size)
	return status
}

// origin returns the name that tells this ledger from any other, or "" while the log is empty.
func (l *Ledger) origin() string {
	if known := l.knownOrigin.Load(); known != nil {
		return *known
	}
	origin, err := audit.Origin(l.store)
	if err == nil {
		l.knownOrigin.Store(&origin)
	}
	return origin
}

// askNodes learns where the other nodes' logs end.
func (l *Ledger) askNodes(ctx context.Context) (round peers.Round, err error) {
	err = l.options.hook.Do(step.AskPeers, func() (err error) {
		round, err = l.nodes.Ask(ctx)
		return err
	})
	return round, err
}

// lacks reports whether another node has events that this log does not. A node of another
// ledger is ignored, unless it has used this stream before. So a mistyped --stream stops
// only the node that has it.
func (l *Ledger) lacks(other peers.Status) bool {
	return other.Root != events.Hash{} && (other.Member || other.Origin == l.origin()) && l.rootAt(other.Size) != other.Root
}

// stillLacks is lacks for a node that has gone. Its word stands only if it could not have
// come from a damaged file or a stray copy.
func (l *Ledger) stillLacks(other peers.Status) bool {
	return other.Member && other.Verified && l.lacks(other)
}

// nodesAhead returns the nodes that have events that this log lacks, the longest log first.
// If overrule is set it leaves out those that are absent.
func (l *Ledger) nodesAhead(round peers.Round, overrule bool) (ahead []peers.Peer) {
	for _, other := range round.Peers {
		if !other.Absent && l.lacks(other.Status) || other.Absent && !overrule && l.stillLacks(other.Status) {
			ahead = append(ahead, other)
		}
	}
	slices.SortStableFunc(ahead, func(a, b peers.Peer) int { return int(b.Size - a.Size) })
	return ahead
}

// checkNodesAhead returns a [*nodeAheadError] unless the stream holds the end of each of these
// nodes' logs. It returns the stream's bounds, which it reads again since they may have
// written meanwhile.
func (l *Ledger) checkNodesAhead(ctx context.Context, ahead []peers.Peer) (first, last uint64, err error) {
	size, err := l.store.Size()
	if err != nil {
		return 0, 0, err
	}
	first, last, err = l.stream.Bounds(ctx)
	if err != nil && !errors.Is(err, stream.ErrMissing) {
		return 0, 0, err
	}
	for _, other := range ahead {
		if other.Size <= size {
			return 0, 0, &nodeAheadError{node: other, forked: true}
		}
		found, err := l.streamHolds(ctx, first, last, other.Status)
		if err != nil {
			return 0, 0, err
		}
		if !found {
			return 0, 0, &nodeAheadError{node: other}
		}
	}
	return first, last, nil
}

// streamHolds reports whether the stream has the block on which another log ends, or has
// been trimmed past it. It reads backwards, since a node is seldom far behind.
func (l *Ledger) streamHolds(ctx context.Context, first, last uint64, other peers.Status) (bool, error) {
	for at := last; at >= max(first, 1); at-- {
		message, err := l.stream.Get(ctx, at)
		if err != nil {
			return false, err
		}
		if slices.ContainsFunc(message.Blocks, func(b events.Block) bool { return b.Last() == other.Size && b.Root() == other.Root }) {
			return true, nil
		}
		if at == last && message.Seeding && message.End().Last() < other.Size {
			return false, errSeeding
		}
		if message.Closes && message.End().Last() < other.Size {
			return false, nil
		}
		if at == first {
			return message.Blocks[0].First() > other.Size, nil
		}
	}
	return false, nil
}

// A nodeAheadError reports that another node has events that are in neither this log nor the
// stream. Its text has the cure.
type nodeAheadError struct {
	node   peers.Peer
	forked bool // this log has other events in their place
}

func (e *nodeAheadError) Error() string {
	cause := fmt.Sprintf("node %s has %d events, and the stream has lost or replaced some of them", e.node.Name, e.node.Size)
	cure := "run fundledger reseed on that node"
	if e.forked {
		cause = fmt.Sprintf("node %s has a different history from this log, at or before event %d", e.node.Name, e.node.Size)
		cure = "check --nats and --stream, or stop the node whose log is not the true record and run fundledger reseed on the other"
	}
	if e.node.Absent {
		return cause + "; it does not answer now, so start it and " + cure + ", or give up its events with fundledger reseed on this node"
	}
	return cause + "; " + cure
}

// checkNoNodeHasALedger keeps a new ledger out of a stream that has lost its old one.
func (l *Ledger) checkNoNodeHasALedger(ctx context.Context) error {
	round, err := l.askNodes(ctx)
	if err != nil {
		return err
	}
	var longest peers.Peer
	for _, other := range round.Peers {
		if other.Size > longest.Size && !other.Absent {
			longest = other
		}
	}
	if longest.Size > 0 {
		return &nodeAheadError{node: longest}
	}
	return nil
}
