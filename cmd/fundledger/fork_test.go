package main

import (
	"cmp"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// startNATS starts a server on some storage, at a port or with 0 at any.
func startNATS(t *testing.T, storage string, port int) *server.Server {
	t.Helper()
	running, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: cmp.Or(port, server.RANDOM_PORT), NoSigs: true, JetStream: true, StoreDir: storage, SyncAlways: true,
	})
	if err != nil {
		t.Fatal(err)
	}
	running.Start()
	t.Cleanup(running.WaitForShutdown)
	t.Cleanup(running.Shutdown)
	if !running.ReadyForConnections(time.Minute) {
		t.Fatal("the NATS server did not start")
	}
	return running
}

// isUnavailable demands that a command exits with 3, and says the given words. It runs the
// command again while the node is still connecting.
func (d desk) isUnavailable(words string, args ...string) {
	d.t.Helper()
	for range 10 {
		_, stderr, status := d.try(args...)
		if status != 3 {
			d.t.Fatalf("%v exits with %d: %s", args, status, stderr)
		}
		if strings.Contains(stderr, words) {
			return
		}
		d.t.Log(stderr)
	}
	d.t.Fatalf("%v never says %q", args, words)
}

func TestNeitherAnOlderStreamNorALostOneForksTheLedger(t *testing.T) {
	t.Parallel()
	storage := t.TempDir()
	running := startNATS(t, storage, 0)
	port := running.Addr().(*net.TCPAddr).Port
	replaceStorage := func(with string) {
		running.Shutdown()
		running.WaitForShutdown()
		running = startNATS(t, with, port)
	}
	outside := []string{"--nats", running.ClientURL()}
	serve := append([]string{"--init", "../../examples/plan.toml", "--listen", "127.0.0.1:0"}, outside...)
	first, second, empty := newDesk(t), newDesk(t), newDesk(t)
	first.serve(serve...)
	second.serve(serve...).kill() // so that it does not follow the next event
	older := filepath.Join(t.TempDir(), "older")
	if err := os.CopyFS(older, os.DirFS(storage)); err != nil {
		t.Fatal(err)
	}
	first.run("user", "add", "ann", "--role", "reader")

	replaceStorage(older)
	second.serve(serve...)
	const cure = "has 2 events, and the stream has lost or replaced some of them; run fundledger reseed on that node"
	second.isUnavailable(cure, "user", "add", "bob", "--role", "reader")

	replaceStorage(t.TempDir())
	empty.isUnavailable(cure, append([]string{"serve"}, serve...)...)

	first.run("reseed")
	second.run("user", "add", "bob", "--role", "reader")
	empty.serve(serve...)
	want := first.run("replay", "--format", "json")
	for _, node := range []desk{second, empty} {
		if got := node.run("replay", "--format", "json"); got != want || !strings.Contains(got, `"events": 3`) {
			t.Errorf("a node has %s, and the first has %s", got, want)
		}
	}
}
