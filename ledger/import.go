package ledger

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/history"
	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/replay/audit"
)

// Import makes a ledger of a bundle's events, in a folder that has none. It has the
// same root, knows the bundle's public keys, and signs with a new key of its own.
func Import(ctx context.Context, dir string, bundle *audit.Bundle) error {
	f := folder(dir)
	taken := fmt.Errorf("%w in %s, and an import never replaces one; choose another folder with --data", ErrExists, dir)
	if exists(f.log()) || exists(f.stream()) || exists(f.key()) {
		return taken
	}
	signer, err := audit.Signer{Keys: bundle.Keys}.Rotate(bundle.Checkpoint.Origin)
	if err != nil {
		return err
	}
	if err := store.MakeFolder(dir); err != nil {
		return err
	}
	err = store.Create(f.log(), func(log *store.Store) error { return copyLog(ctx, log, bundle) })
	switch {
	case errors.Is(err, fs.ErrExist):
		return taken
	case err != nil:
		return err
	default:
		return writeSigner(f.key(), signer)
	}
}

func copyLog(ctx context.Context, to *store.Store, from *audit.Bundle) error {
	const transactionBytes = 16 << 20
	var blocks []events.Block
	var entries []store.Entry
	size := 0
	for block, err := range from.Blocks(1) {
		err = errors.Join(err, ctx.Err())
		if err != nil {
			return err
		}
		for record, err := range block.Records() {
			if err != nil {
				return err
			}
			entries = history.AppendEntries(entries, record)
		}
		blocks = append(blocks, block)
		size += len(block)
		if size >= transactionBytes || block.Last() == from.Checkpoint.Events {
			if err := to.Append(blocks, entries, store.Position{}); err != nil {
				return err
			}
			blocks = nil
			entries = nil
			size = 0
		}
	}
	return nil
}
