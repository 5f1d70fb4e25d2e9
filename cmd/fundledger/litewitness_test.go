package main

import (
	"bufio"
	"crypto/ed25519"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"
)

// torchwood has litewitness, a witness that is not ours. It is built apart from this
// module, so it is no dependency of the product.
const torchwood, torchwoodVersion = "filippo.io/torchwood", "v0.6.1"

// buildLitewitness returns a folder with litewitness and witnessctl, or skips the test.
func buildLitewitness(t *testing.T) string {
	t.Helper()
	programs := t.TempDir()
	install := exec.CommandContext(t.Context(), "go", "install",
		torchwood+"/cmd/litewitness@"+torchwoodVersion, torchwood+"/cmd/witnessctl@"+torchwoodVersion)
	install.Dir = programs
	install.Env = append(os.Environ(), "GOBIN="+programs, "GOFLAGS=")
	if output, err := install.CombinedOutput(); err != nil {
		t.Skipf("litewitness cannot be fetched or built, so no real witness is tried: %v\n%s", err, output)
	}
	return programs
}

// A litewitness is a real witness on loopback.
type litewitness struct {
	t                 *testing.T
	programs, dir     string
	name, fingerprint string
	address, key      string
	process           *exec.Cmd
}

// newLitewitness starts a witness that knows no ledger yet.
func newLitewitness(t *testing.T, programs, name string) *litewitness {
	t.Helper()
	dir, err := os.MkdirTemp("", "witness") //nolint:usetesting // a socket's path must be short
	orFatal(t, err)
	t.Cleanup(func() { orFatal(t, os.RemoveAll(dir)) })
	w := &litewitness{t: t, programs: programs, dir: dir, name: name}
	w.serveKey()
	free, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	orFatal(t, err)
	w.address = free.Addr().String()
	orFatal(t, free.Close())
	w.start()
	t.Cleanup(w.stop)
	return w
}

func orFatal(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// serveKey makes the witness's key, and offers it through an SSH agent of the test's own.
func (w *litewitness) serveKey() {
	public, private, err := ed25519.GenerateKey(nil)
	orFatal(w.t, err)
	sshKey, err := ssh.NewPublicKey(public)
	orFatal(w.t, err)
	w.fingerprint = ssh.FingerprintSHA256(sshKey)
	keyring := agent.NewKeyring()
	orFatal(w.t, keyring.Add(agent.AddedKey{PrivateKey: private}))
	socket, err := new(net.ListenConfig).Listen(w.t.Context(), "unix", filepath.Join(w.dir, "agent"))
	orFatal(w.t, err)
	w.t.Cleanup(func() { orFatal(w.t, socket.Close()) })
	go func() {
		for {
			conn, err := socket.Accept()
			if err != nil {
				return
			}
			go func() {
				_ = agent.ServeAgent(keyring, conn) // it ends with the witness
				_ = conn.Close()
			}()
		}
	}()
}

var verifierKey = regexp.MustCompile(`vkey="?([^\s"]+)`)

func (w *litewitness) start() {
	w.t.Helper()
	w.process = exec.CommandContext(w.t.Context(), filepath.Join(w.programs, "litewitness"),
		"-name", w.name, "-key", w.fingerprint, "-ssh-agent", "agent", "-listen", w.address)
	w.process.Dir = w.dir
	log, err := w.process.StderrPipe()
	orFatal(w.t, err)
	orFatal(w.t, w.process.Start())
	var said strings.Builder
	for lines := bufio.NewScanner(log); !strings.Contains(said.String(), "listening"); {
		if !lines.Scan() {
			w.t.Fatalf("litewitness did not start:\n%s", &said)
		}
		said.WriteString(lines.Text() + "\n")
	}
	w.key = verifierKey.FindStringSubmatch(said.String())[1]
	waitFor(w.t, "the witness", func() bool {
		conn, err := new(net.Dialer).DialContext(w.t.Context(), "tcp", w.address)
		return err == nil && conn.Close() == nil
	})
}

func (w *litewitness) stop() {
	if w.process != nil {
		_ = w.process.Process.Kill() // it may have ended with the test's context
		_ = w.process.Wait()
		w.process = nil
	}
}

// trust tells the witness of a ledger and its public key.
func (w *litewitness) trust(key string) {
	w.t.Helper()
	key = strings.TrimSpace(key)
	origin, _, _ := strings.Cut(key, "+")
	for _, args := range [][]string{{"add-log", "-origin", origin}, {"add-key", "-origin", origin, "-key", key}} {
		command := exec.CommandContext(w.t.Context(), filepath.Join(w.programs, "witnessctl"), args...)
		command.Dir = w.dir
		if output, err := command.CombinedOutput(); err != nil {
			w.t.Fatalf("witnessctl %s: %v\n%s", args[0], err, output)
		}
	}
}

// line is the witness as --witness takes it.
func (w *litewitness) line() string { return w.key + " http://" + w.address }

func waitFor(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for limit := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
