package stream

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// Embed starts a server in this process, with no port, that stores in the given
// folder. Nothing locks that folder, so the caller must hold the log's lock.
func Embed(folder string) (*Stream, error) {
	embedded, err := server.NewServer(&server.Options{
		ServerName: "fundledger",
		DontListen: true,
		NoSigs:     true,
		JetStream:  true,
		StoreDir:   folder,
		SyncAlways: true, // otherwise a write is acknowledged up to two minutes before it is synced

		// The default is a share of the disk that is free at start-up, which
		// would shut out a stream that has outgrown it.
		JetStreamMaxStore:  math.MaxInt64 / 2,
		JetStreamMaxMemory: 1 << 20,
	})
	if err != nil {
		return nil, err
	}
	log := new(fatalLog)
	broken, fail := context.WithCancelCause(context.Background())
	log.fail = fail
	embedded.SetLogger(log, false, false)
	shutdown := func() {
		embedded.Shutdown()
		embedded.WaitForShutdown()
	}
	embedded.Start()
	if cause := log.fatal.Load(); cause != nil {
		shutdown()
		return nil, errors.New(*cause)
	}
	if !embedded.ReadyForConnections(time.Minute) {
		shutdown()
		return nil, errors.New("the embedded NATS server did not start")
	}
	s, err := connect("", DefaultName, nats.InProcessServer(embedded), nats.Timeout(replyTimeout))
	if err != nil {
		shutdown()
		return nil, err
	}
	s.shutdown = shutdown
	s.broken = broken
	return s, nil
}

// DropIndex makes the next [Embed] read the stored messages, instead of the server's summary
// of them. The server believes that summary if the last eight bytes of its last file match
// it. They are zeros in a summary of an empty file, and a torn write can leave zeros too.
// Every message in that file would then be overlooked.
func DropIndex(folder string) error {
	summaries, err := fs.Glob(os.DirFS(folder), "jetstream/*/streams/*/msgs/index.db")
	for _, summary := range summaries {
		err = errors.Join(err, os.Remove(filepath.Join(folder, summary)))
	}
	return err
}

// A fatalLog records why the server could not start or write. The server reports that only
// to its logger.
type fatalLog struct {
	fatal atomic.Pointer[string]
	fail  context.CancelCauseFunc
}

func (l *fatalLog) Fatalf(format string, args ...any) {
	l.fatal.Store(new(fmt.Sprintf(format, args...)))
}

func (l *fatalLog) Errorf(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if strings.Contains(strings.ToLower(text), "critical write error") {
		l.fail(errors.New(text))
	}
}

func (*fatalLog) Warnf(string, ...any)   {}
func (*fatalLog) Noticef(string, ...any) {}
func (*fatalLog) Debugf(string, ...any)  {}
func (*fatalLog) Tracef(string, ...any)  {}
