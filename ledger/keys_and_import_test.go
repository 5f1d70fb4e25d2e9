package ledger_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/replay/audit"
)

func TestTheKeyIsItsOwnersAlone(t *testing.T) {
	t.Parallel()
	l, dir := create(t, ledger.Options{})
	before, _, err := l.Checkpoint(t.Context())
	must(t, err)
	old, err := os.ReadFile(filepath.Join(dir, "signing.key"))
	must(t, err)
	keys, err := l.RotateKey(t.Context())
	must(t, err)
	after, _, err := l.Checkpoint(t.Context())
	must(t, err)
	for i, checkpoint := range []audit.Checkpoint{before, after} {
		if key, err := checkpoint.SignedBy(keys.Following(keys[0].Key)); err != nil || key != keys[i].Key {
			t.Errorf("checkpoint %d: signed by %q, %v", i, key, err)
		}
	}
	info, err := os.Stat(filepath.Join(dir, "signing.key"))
	must(t, err)
	if info.Mode().Perm() != 0o600 && runtime.GOOS != "windows" {
		t.Errorf("the key's mode is %v", info.Mode())
	}
	now, err := os.ReadFile(filepath.Join(dir, "signing.key"))
	must(t, err)
	if bytes.Contains(now, bytes.Split(old, []byte("\n"))[1]) {
		t.Error("the old private key is still there")
	}
}

func TestAnImportIsTheSameLedger(t *testing.T) {
	t.Parallel()
	l, original := create(t, ledger.Options{})
	post(t, l, dividends("a", 100))
	checkpoint, books, err := l.Checkpoint(t.Context())
	must(t, err)
	keys, err := l.Keys()
	var file bytes.Buffer
	must(t, errors.Join(err, audit.WriteBundle(t.Context(), &file, l, books, checkpoint, keys)))
	bundle, err := audit.OpenBundle(t.Context(), bytes.NewReader(file.Bytes()), int64(file.Len()), nil)
	must(t, err)
	defer func() { must(t, bundle.Close()) }()

	fails(t, ledger.Import(t.Context(), original, bundle), ledger.ErrExists, "never replaces")
	dir := filepath.Join(t.TempDir(), "new")
	must(t, ledger.Import(t.Context(), dir, bundle))
	imported := open(t, dir, ledger.Options{})
	same(t, verify(t, imported, 101), verify(t, l, 101))
	if receipt := post(t, imported, dividends("a", 101)); receipt.Posted != 1 {
		t.Errorf("got %+v, want the old refs known and the new one posted", receipt)
	}
	must(t, checkpoint.CheckLog(t.Context(), imported))
	streamHolds(t, imported, dir, ledger.Options{}, 102)
}
