package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

// Checkpoint verifies the log, and signs its size and root. It also returns the
// books of just those events. A folder that has no key gets one.
func (l *Ledger) Checkpoint(ctx context.Context) (checkpoint audit.Checkpoint, books *projections.State, err error) {
	err = l.replayInFull(ctx)
	if err == nil {
		_, err = l.Read(ctx, replay.View{})
	}
	if err != nil {
		return checkpoint, nil, err
	}
	err = l.exclusively(ctx, func() error {
		signer, origin, err := l.signer(false)
		if err != nil {
			return err
		}
		head := l.head.Load()
		books = head.State
		checkpoint, err = signer.Sign(origin, head.Tree.Size(), head.Tree.Root())
		return err
	})
	return checkpoint, books, err
}

// Keys returns the public keys that have signed for this folder, oldest first. A
// folder made from a copy of ledger.db has none until it first signs.
func (l *Ledger) Keys() (audit.Keyring, error) {
	signer, err := l.folder.readSigner()
	return signer.Keys, err
}

// RotateKey makes a new signing key, and destroys the old one once it has named its
// successor. What the old one signed stays good.
func (l *Ledger) RotateKey(ctx context.Context) (keys audit.Keyring, err error) {
	err = l.exclusively(ctx, func() error {
		signer, _, err := l.signer(true)
		keys = signer.Keys
		return err
	})
	return keys, err
}

// signer returns the folder's signing key. It makes a new one if there is none, or if
// rotate is set. The caller must hold the write lock.
func (l *Ledger) signer(rotate bool) (signer audit.Signer, origin string, err error) {
	origin, err = audit.Origin(l.store)
	if err == nil {
		signer, err = l.folder.readSigner()
	}
	if err != nil || signer.Private != "" && !rotate {
		return signer, origin, err
	}
	if !rotate && l.options.Warn != nil {
		l.options.Warn(fmt.Errorf("%s had no signing key, so one was made; give auditors the output of fundledger key", l.folder))
	}
	signer, err = signer.Rotate(origin)
	if err == nil {
		err = l.folder.writeSigner(signer)
	}
	return signer, origin, err
}

func (f folder) readSigner() (signer audit.Signer, err error) {
	data, err := os.ReadFile(f.key())
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return signer, nil
	case err != nil:
		return signer, err
	case json.Unmarshal(data, &signer) != nil || len(signer.Keys) == 0 || signer.Keys.Check() != nil:
		return audit.Signer{}, fmt.Errorf("%s is damaged; put a copy back, or move it away and run fundledger key --rotate", f.key())
	default:
		return signer, nil
	}
}

func (f folder) writeSigner(signer audit.Signer) error {
	data, err := json.MarshalIndent(signer, "", "  ")
	if err != nil {
		return err
	}
	return store.WriteFile(f.key(), append(data, '\n'))
}
