package audit

import (
	"context"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/replay"
)

// ProveConsistency returns the RFC 6962 proof that a log's first events, up to one, begin with
// those up to an earlier one. It has only hashes, and is empty from 0.
func ProveConsistency(ctx context.Context, log replay.Log, from, to events.Seq) ([]events.Hash, error) {
	if from < 0 || from > to {
		return nil, events.Refuse(events.Faultf(events.UnknownEvent, "from", "give a number from 0 to %d", to))
	}
	if from == 0 || from == to {
		return []events.Hash{}, nil
	}
	proof, err := tlog.ProveTree(int64(to), int64(from), subtrees(ctx, log, to))
	return hashesOf(proof), err
}

func hashesOf(path []tlog.Hash) []events.Hash {
	hashes := make([]events.Hash, len(path))
	for i, hash := range path {
		hashes[i] = events.Hash(hash)
	}
	return hashes
}
