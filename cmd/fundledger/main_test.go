package main

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this test binary on the PATH as fundledger.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"fundledger": main, "fundledger-killed": mainKilledAtStep, "fundledger-stalled": mainStalledAtStep})
}

// mainStalledAtStep is main, with the step in STALL_AT_STEP lasting until standard input ends.
func mainStalledAtStep() {
	a := newApp()
	a.onStep = func(step string) {
		if step == os.Getenv("STALL_AT_STEP") {
			a.say("stalled")
			_, _ = io.Copy(io.Discard, os.Stdin)
		}
	}
	os.Exit(a.execute())
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", examples)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "token": useToken},
	})
}

// exits is exec that demands one exit status: exits 2 fundledger strike.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	if got := strconv.Itoa(statusOf(ts.Exec(args[1], args[2:]...))); got != args[0] {
		ts.Fatalf("exit status %s, want %s", got, args[0])
	}
}

// useToken has later commands act with the token that is in a file: token clerk.token.
func useToken(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv("FUNDLEDGER_TOKEN", ts.ReadFile(args[0]))
}

func statusOf(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	}
	if err != nil {
		return -1
	}
	return 0
}

// A desk is a user with a data folder of their own.
type desk struct {
	t    *testing.T
	data string
}

func newDesk(t *testing.T) desk { return desk{t, filepath.Join(t.TempDir(), "data")} }

func (d desk) command(args ...string) *exec.Cmd {
	command := exec.CommandContext(d.t.Context(), "fundledger", append([]string{"--data", d.data}, args...)...)
	command.Env = append(os.Environ(), "FUNDLEDGER_NATS=", "FUNDLEDGER_STREAM=", "FUNDLEDGER_SERVER=", "FUNDLEDGER_TOKEN=") // a developer's own server is not for tests
	return command
}

// try runs a command that may fail.
func (d desk) try(args ...string) (stdout, stderr string, status int) {
	var out, diagnostics bytes.Buffer
	command := d.command(args...)
	command.Stdout = &out
	command.Stderr = &diagnostics
	status = statusOf(command.Run())
	return out.String(), diagnostics.String(), status
}

// run returns the output of a command that must succeed.
func (d desk) run(args ...string) string {
	d.t.Helper()
	stdout, stderr, status := d.try(args...)
	if status != exitDone {
		d.t.Fatalf("fundledger %q: exit status %d\n%s", args, status, stderr)
	}
	return stdout
}

// shared returns a path among the public data that may lie beside the checkout.
func shared(t *testing.T, path string) string {
	t.Helper()
	path = filepath.Join("../../../shared", path)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		t.Skipf("%s is absent; it is other people's material, and not in the repository", path)
	}
	return path
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
