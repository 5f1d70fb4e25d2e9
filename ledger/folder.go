package ledger

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/internal/store"
)

// A folder is a ledger's data folder.
type folder string

func (f folder) log() string { return filepath.Join(string(f), "ledger.db") }

func (f folder) stream() string { return filepath.Join(string(f), "stream") }

func (f folder) key() string { return filepath.Join(string(f), "signing.key") }

func (f folder) snapshots() string { return filepath.Join(string(f), "snapshots") }

// lastRootNote is the file that has the root on which the embedded stream ended when it was
// last shut down. A reader whose log has that root need not start the server to catch up.
func (f folder) lastRootNote() string { return filepath.Join(f.stream(), "ends-on") }

func (f folder) noteLastRoot(root events.Hash) {
	_ = os.WriteFile(f.lastRootNote(), []byte(root.String()), 0o600) // the note only saves time
}

func (f folder) streamEndsOn(root events.Hash) bool {
	note, _ := os.ReadFile(f.lastRootNote())
	return string(note) == root.String()
}

// holder is the file that says which process has the log open, for error messages. The lock
// itself is bbolt's.
func (f folder) holder() string { return filepath.Join(string(f), "holder") }

// outsideNote is the file that says that the stream is on an outside server. Without it, a
// command that forgot --nats would seed an embedded stream and fork the history.
func (f folder) outsideNote() string { return filepath.Join(string(f), "outside-stream") }

func (f folder) noLedger() error {
	if exists(f.stream()) && !exists(f.log()) {
		return fmt.Errorf("%w in %s: ledger.db is gone, but its stream is there; run fundledger rebuild", ErrNoLedger, f)
	}
	return fmt.Errorf("%w in %s; make one with fundledger init PLAN.toml, try fundledger demo, or choose a folder with --data",
		ErrNoLedger, f)
}

func (f folder) lock(user string, wait time.Duration) (*store.Store, error) {
	log, err := store.Open(f.log(), wait)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, f.noLedger()
	case errors.Is(err, store.ErrLocked):
		note, _ := os.ReadFile(f.holder()) // the note only improves the message
		holder := cmp.Or(strings.TrimSpace(string(note)), "another process")
		return nil, fmt.Errorf("%w: %s is %w by %s; try again when it has finished", ErrUnavailable, f, ErrHeld, holder)
	case errors.Is(err, store.ErrSystem):
		return nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
	case errors.Is(err, store.ErrDamaged):
		return nil, fmt.Errorf("%s: %w; run fundledger rebuild", f.log(), err)
	case err != nil:
		return nil, err
	}
	note := fmt.Sprintf("process %d (%s), run by %s since %s\n",
		os.Getpid(), filepath.Base(os.Args[0]), user, time.Now().Format(time.RFC3339))
	_ = os.WriteFile(f.holder(), []byte(note), 0o600) // a full disk must not stop reading
	return log, nil
}

func (f folder) unlock(log *store.Store) error {
	_ = os.Remove(f.holder()) // a stale note is overwritten by the next holder
	return log.Close()
}

// roster is the file that lists the other nodes on an outside stream.
func (f folder) roster() string { return filepath.Join(string(f), "nodes") }

func outsideFlags(servers, stream string) string {
	return fmt.Sprintf("--nats %s --stream %s\n", withoutCredentials(servers), stream)
}

// hasUsed reports whether this is the outside stream that the log last agreed with.
func (f folder) hasUsed(servers, stream string) bool {
	note, _ := os.ReadFile(f.outsideNote())
	return string(note) == outsideFlags(servers, stream)
}

// noteOutside records the server and the stream, without the credentials.
func (l *Ledger) noteOutside() error {
	if l.member.Load() && exists(l.folder.outsideNote()) {
		return nil
	}
	err := store.WriteFile(l.folder.outsideNote(), []byte(outsideFlags(l.options.NATS, l.options.Stream)))
	l.member.Store(err == nil)
	return err
}

func withoutCredentials(servers string) string {
	list := strings.Split(servers, ",")
	for i, server := range list {
		server = strings.TrimSpace(server)
		if !strings.Contains(server, "://") {
			server = "nats://" + server
		}
		list[i] = "(a URL that cannot be read)"
		if parsed, err := url.Parse(server); err == nil {
			list[i] = parsed.Scheme + "://" + parsed.Host
		}
	}
	return strings.Join(list, ",")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

// forgotNATS returns the error for using the embedded server on a folder whose stream is
// outside.
func (f folder) forgotNATS() error {
	flags, _ := os.ReadFile(f.outsideNote()) // the note only improves the message
	return fmt.Errorf("%w: this ledger's stream is on an outside server; run with %s, or leave that server for good with fundledger reseed",
		ErrUnavailable, strings.TrimSpace(string(flags)))
}
