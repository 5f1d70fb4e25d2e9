package ledger

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/fundledger/fundledger/ledger/internal/store"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
	"github.com/fundledger/fundledger/replay/audit"
)

// Checkpoint verifies the log, and signs its size and root. It also returns the
// books of just those events. A folder that has no key gets one.
func (l *Ledger) Checkpoint(ctx context.Context) (checkpoint audit.Checkpoint, books *projections.State, err error) {
	if err := l.replayInFull(ctx); err != nil {
		return checkpoint, nil, err
	}
	return l.signHead(ctx)
}

// signHead signs the present books, which the caller has verified.
func (l *Ledger) signHead(ctx context.Context) (checkpoint audit.Checkpoint, books *projections.State, err error) {
	if _, err := l.Read(ctx, replay.View{}); err != nil {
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
	signer, err := l.readSigner()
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

// makeFirstKey gives a new ledger its key. A node that joined at once may have made a shared one.
func (l *Ledger) makeFirstKey() error {
	return l.exclusively(context.Background(), func() error {
		_, _, err := l.signer(l.options.KeyFile == "" || !exists(l.options.KeyFile))
		return err
	})
}

// signer returns the signing key. It makes a new one if there is none, or if rotate is
// set. The caller must hold the write lock.
func (l *Ledger) signer(rotate bool) (signer audit.Signer, origin string, err error) {
	origin, err = audit.Origin(l.store)
	if err == nil {
		signer, err = l.readSigner()
	}
	if err != nil || signer.Private != "" && !rotate && exists(l.keyFile()) {
		return signer, origin, err
	}
	if l.options.KeyFile != "" {
		unlock, err := lockSharedKey(l.options.KeyFile)
		if err != nil {
			return signer, origin, err
		}
		defer unlock()
		signer, err = l.readSigner() // another node may have been first
		if err != nil {
			return signer, origin, err
		}
	}
	if signer.Private == "" && !rotate && l.options.Warn != nil {
		l.options.Warn(fmt.Errorf("%s had no signing key, so one was made; give auditors the output of fundledger key", l.folder))
	}
	if signer.Private == "" || rotate {
		signer, err = signer.Rotate(origin)
	}
	if err == nil {
		err = writeSigner(l.keyFile(), signer)
	}
	return signer, origin, err
}

func (l *Ledger) keyFile() string { return cmp.Or(l.options.KeyFile, l.folder.key()) }

// readSigner reads the key each time, so that another node's rotation counts at once. Until
// a shared file is there the folder's own key stands, and the next signing copies it.
func (l *Ledger) readSigner() (audit.Signer, error) {
	if l.options.KeyFile == "" || !exists(l.options.KeyFile) {
		return readSigner(l.folder.key())
	}
	signer, err := readSigner(l.options.KeyFile)
	if err == nil && len(signer.Keys) > 0 && !strings.HasPrefix(string(signer.Keys[len(signer.Keys)-1].Key), l.origin()+"+") {
		return audit.Signer{}, fmt.Errorf("%s is the signing key of another ledger; give each ledger its own --signing-key", l.options.KeyFile)
	}
	return signer, err
}

// lockSharedKey keeps two nodes from each making a successor to the same key.
func lockSharedKey(path string) (unlock func(), err error) {
	const patience, poll = 5 * time.Second, 20 * time.Millisecond
	for began := time.Now(); ; time.Sleep(poll) {
		lock, err := os.OpenFile(path+".lock", os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		switch {
		case err == nil:
			return func() { discard(lock) }, nil
		case !errors.Is(err, fs.ErrExist):
			return nil, fmt.Errorf("the signing key: %w; let this process write to the folder of --signing-key", err)
		case time.Since(began) > patience:
			return nil, fmt.Errorf("%w: another node is replacing the signing key; try again, and remove %s.lock if none is", ErrUnavailable, path)
		}
	}
}

// checkNoKeyIsLeft keeps a second ledger from being founded where the first has been lost.
// A key is made only once its ledger has been, and it outlives the stream.
func (l *Ledger) checkNoKeyIsLeft() error {
	if !exists(l.keyFile()) {
		return nil
	}
	return fmt.Errorf("%w: %s is its signing key; bring it back with fundledger reseed on a node that has its log, or with fundledger restore, or move the key away to found another",
		ErrExists, l.keyFile())
}

func readSigner(path string) (signer audit.Signer, err error) {
	data, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return signer, nil
	case err != nil:
		return signer, err
	case json.Unmarshal(data, &signer) != nil || len(signer.Keys) == 0 || signer.Keys.Check() != nil:
		return audit.Signer{}, fmt.Errorf("%s is damaged; put a copy back, or move it away and run fundledger key --rotate", path)
	default:
		return signer, nil
	}
}

func writeSigner(path string, signer audit.Signer) error {
	data, err := json.MarshalIndent(signer, "", "  ")
	if err != nil {
		return err
	}
	return store.WriteFile(path, append(data, '\n'))
}
