package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/fundledger/fundledger/ledger"
)

func (d desk) put(name string, data []byte) string {
	d.t.Helper()
	path := filepath.Join(d.data, name)
	if err := os.MkdirAll(d.data, 0o700); err != nil {
		d.t.Fatal(err)
	}
	if err := os.WriteFile(path, data, 0o600); err != nil {
		d.t.Fatal(err)
	}
	return path
}

func (d desk) logFile() []byte { return []byte(readFile(d.t, filepath.Join(d.data, "ledger.db"))) }

// summary runs replay or verify.
func (d desk) summary(command string) (summary ledger.Summary) {
	d.t.Helper()
	if err := json.Unmarshal([]byte(d.run(command, "--format", "json")), &summary); err != nil {
		d.t.Fatal(err)
	}
	return summary
}

// dividendFile writes a file of rows without refs. Their memos make about 500 of
// them fill a stream message.
func dividendFile(t *testing.T, rows int) string {
	text := []byte("type,date,fund,amount,memo\n")
	for row := range rows {
		text = fmt.Appendf(text, "dividend,2024-01-31,equity,%d.25,%s\n", 7000+row, strings.Repeat("m", 1000))
	}
	return newDesk(t).put("dividends.csv", text)
}

// foundedDesk has a ledger of one event.
func foundedDesk(t *testing.T) desk {
	d := newDesk(t)
	d.run("init", newDesk(t).put("plan.toml", []byte("name = \"Test\"\n[funds.equity]\nmethod = \"accumulation\"\nstart = 2024-01-01\n")))
	return d
}

func bytesUnder(path string) (total int64) {
	_ = filepath.WalkDir(path, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			if info, err := entry.Info(); err == nil && !info.IsDir() {
				total += info.Size()
			}
		}
		return nil // files come and go while it is watched
	})
	return total
}

// killWhen kills a command as soon as a path holds so many bytes, unless it
// finishes first.
func (d desk) killWhen(path string, size int64, args ...string) {
	command := d.command(args...)
	if err := command.Start(); err != nil {
		d.t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	for len(ended) == 0 && bytesUnder(filepath.Join(d.data, path)) < size {
		time.Sleep(100 * time.Microsecond)
	}
	_ = command.Process.Kill() // it may have finished
	d.t.Log("it ended with", <-ended)
}

// The moments here are only as exact as the scheduler allows, and every outcome
// must be sound. Package ledger kills a writer at exact points.
func TestKilledPost(t *testing.T) {
	t.Parallel()
	const rows, message = 1800, 480 << 10 // four messages
	file := dividendFile(t, rows)
	clean := foundedDesk(t)
	founded := newDesk(t)
	if err := os.CopyFS(founded.data, os.DirFS(clean.data)); err != nil {
		t.Fatal(err)
	}
	clean.run("post", file)
	want := clean.summary("verify")

	for _, moment := range []struct {
		name, path string
		size       int64
	}{
		{"holding the folder", "holder", 1},
		{"in the first message", "stream", 16 << 10},
		{"after one message", "stream", message},
		{"after two messages", "stream", 2 * message},
		{"after three messages", "stream", 3*message + 64<<10},
		{"with the stream written", "stream", rows * 1050},
		{"growing the log", "ledger.db", 1 << 20},
	} {
		t.Run(moment.name, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t)
			if err := os.CopyFS(d.data, os.DirFS(founded.data)); err != nil {
				t.Fatal(err)
			}
			d.killWhen(moment.path, moment.size, "post", file)
			left := d.summary("verify").Events
			t.Logf("%d events were left, with %d bytes in the stream", left, bytesUnder(filepath.Join(d.data, "stream")))
			if left != 1 && left != 1+rows {
				t.Fatal("that is part of the batch")
			}
			d.run("post", file)
			if got := d.summary("verify"); got.Events != 1+rows || got.Digest != want.Digest {
				t.Errorf("after posting again: %+v, want %+v", got, want)
			}
		})
	}
}

func TestChangedByteFailsReplayAndVerify(t *testing.T) {
	t.Parallel()
	d := foundedDesk(t)
	d.run("post", dividendFile(t, 5))
	d.put("ledger.db", bytes.ReplaceAll(d.logFile(), []byte("7002.25"), []byte("7902.25")))
	for _, command := range []string{"replay", "verify"} {
		if stdout, stderr, status := d.try(command); status != exitRefused || stdout != "" || !strings.Contains(stderr, "at event 4: ") {
			t.Errorf("%s: exit status %d\n%s%s", command, status, stdout, stderr)
		}
	}
}

func TestLogFileAloneIsALedger(t *testing.T) {
	t.Parallel()
	original := foundedDesk(t)
	copied := newDesk(t)
	original.run("post", dividendFile(t, 2))
	copied.put("ledger.db", original.logFile())
	got := copied.summary("replay")
	want := original.summary("replay")
	if got != want {
		t.Fatalf("the copy gives %+v, want %+v", got, want)
	}
	copied.run("post", dividendFile(t, 1), "--again")
	if got := copied.summary("verify"); got.Events != 4 {
		t.Errorf("after one more event: %+v", got)
	}
}

func TestHeldFolderNamesItsHolder(t *testing.T) {
	t.Parallel()
	d := foundedDesk(t)
	holder, err := ledger.Open(t.Context(), d.data, ledger.Options{User: "payroll"})
	if err != nil {
		t.Fatal(err)
	}
	_, stderr, status := d.try("post", dividendFile(t, 1))
	if status != exitUnavailable || !strings.Contains(stderr, fmt.Sprintf("held by process %d ", os.Getpid())) || !strings.Contains(stderr, "run by payroll") {
		t.Errorf("exit status %d\n%s", status, stderr)
	}
	if err := holder.Close(); err != nil {
		t.Fatal(err)
	}
	if got := d.summary("verify"); got.Events != 1 {
		t.Errorf("the command that gave up left %+v", got)
	}
}
