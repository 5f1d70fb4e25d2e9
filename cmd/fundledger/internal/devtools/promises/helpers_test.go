package promises

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

const (
	modulePath = "github.com/fundledger/fundledger"
	moduleRoot = "../../../../.."
)

var givenBinary = flag.String("binary", "", "observe the fundledger at this absolute `path`, instead of building one")

// buildFolder holds the one binary that the tests share.
var buildFolder string

func TestMain(m *testing.M) {
	m.Run()
	if buildFolder != "" {
		_ = os.RemoveAll(buildFolder) // it is a temporary folder
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	must(t, err)
	return string(content)
}

// moduleFiles returns the path of each file from the module's root, with slashes.
// It leaves out hidden folders.
func moduleFiles(t *testing.T) []string {
	t.Helper()
	var paths []string
	must(t, fs.WalkDir(os.DirFS(moduleRoot), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case !entry.IsDir():
			paths = append(paths, path)
		case path != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		}
		return nil
	}))
	return paths
}

// dependOnSources keeps go test from reusing a result after the product has changed.
// Its cache notes the folders that a test lists, but not what a child process reads.
func dependOnSources(t *testing.T) {
	t.Helper()
	moduleFiles(t)
}

// runGo runs the go command at the module's root, and returns its output.
func runGo(args ...string) (string, error) {
	var stderr bytes.Buffer
	command := exec.Command("go", args...)
	command.Dir = moduleRoot
	command.Stderr = &stderr
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", args[0], err, &stderr)
	}
	return string(output), nil
}

var buildOnce = sync.OnceValues(func() (string, error) {
	if *givenBinary != "" {
		return *givenBinary, nil
	}
	var err error
	buildFolder, err = os.MkdirTemp("", "promises")
	if err != nil {
		return "", err
	}
	// Windows needs the ending, and other systems ignore it.
	path := filepath.Join(buildFolder, "fundledger.exe")
	_, err = runGo("build", "-buildvcs=false", "-ldflags=-s -w", "-o", path, "./cmd/fundledger")
	return path, err
})

// A terminal runs the built fundledger in an empty folder, as a user would.
type terminal struct {
	t      *testing.T
	binary string
	folder string
}

func newTerminal(t *testing.T) terminal {
	t.Helper()
	dependOnSources(t)
	binary, err := buildOnce()
	must(t, err)
	return terminal{t: t, binary: binary, folder: t.TempDir()}
}

// command drops the caller's own settings, which could point at a real ledger.
func (term terminal) command(args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(term.t.Context(), 5*time.Minute)
	term.t.Cleanup(cancel)
	command := exec.CommandContext(ctx, term.binary, args...)
	command.Dir = term.folder
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "FUNDLEDGER_")
	})
	return command
}

type outcome struct {
	stdout string
	stderr string
	status int
}

func (term terminal) run(args ...string) outcome {
	term.t.Helper()
	var stderr bytes.Buffer
	command := term.command(args...)
	command.Stderr = &stderr
	stdout, err := command.Output()
	_, exited := errors.AsType[*exec.ExitError](err)
	if !exited {
		must(term.t, err)
	}
	return outcome{stdout: string(stdout), stderr: stderr.String(), status: command.ProcessState.ExitCode()}
}

// output runs a command that must succeed.
func (term terminal) output(args ...string) string {
	term.t.Helper()
	result := term.run(args...)
	if result.status != 0 {
		term.t.Fatalf("fundledger %s: exit status %d\n%s", strings.Join(args, " "), result.status, result.stderr)
	}
	return result.stdout
}

func (term terminal) writeFile(name, content string) {
	term.t.Helper()
	must(term.t, os.WriteFile(filepath.Join(term.folder, name), []byte(content), 0o600))
}
