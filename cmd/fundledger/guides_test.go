package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestTheAuditorsWalkThrough runs each command of the page. What it shows of the
// output must appear in order, with … for any text.
func TestTheAuditorsWalkThrough(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	var script string
	for _, block := range regexp.MustCompile("(?s)```console\n(.*?)```").FindAllStringSubmatch(readFile(t, "../../docs/guides/audit-a-ledger.md"), -1) {
		script += block[1]
	}
	steps := strings.Split("\n"+script, "\n$ ")[1:]
	if len(steps) < 15 {
		t.Fatalf("found only %d commands", len(steps))
	}
	for _, step := range steps {
		line, shown, _ := strings.Cut(step, "\n")
		line, _, fails := strings.Cut(line, "# exits with 1")
		words := strings.Fields(line)
		command := exec.CommandContext(t.Context(), words[0], words[1:]...)
		command.Dir, command.Env = dir, append(os.Environ(), "FUNDLEDGER_DATA=", "FUNDLEDGER_NATS=", "FUNDLEDGER_STREAM=", "FUNDLEDGER_SERVER=")
		output, err := command.CombinedOutput()
		if status := statusOf(err); fails && status != exitRefused || !fails && status != exitDone {
			t.Fatalf("%s: exit status %d\n%s", line, status, output)
		}
		rest := string(output)
		for _, piece := range strings.FieldsFunc(shown, func(r rune) bool { return r == '…' || r == '\n' }) {
			var found bool
			if _, rest, found = strings.Cut(rest, piece); !found {
				t.Fatalf("%s: the page shows %q, but the output is\n%s", line, piece, output)
			}
		}
	}
}
