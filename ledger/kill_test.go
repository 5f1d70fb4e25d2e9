package ledger_test

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"testing"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
)

// largeBatch events take three stream messages.
const largeBatch = 1100

// TestMain lets the test binary be the process that is killed.
func TestMain(m *testing.M) {
	if len(os.Args) == 6 && os.Args[1] == "victim" {
		fmt.Println(victim(os.Args[2], os.Args[3], os.Args[4], os.Args[5]))
		os.Exit(1)
	}
	m.Run()
}

// victim posts a large batch, and stands still once the stream has so many
// messages of the given work.
func victim(dir, url, work, messages string) error {
	left, err := strconv.Atoi(messages)
	if err != nil {
		return err
	}
	l, err := ledger.Open(context.Background(), dir, ledger.Options{NATS: url, Progress: func(p ledger.Progress) {
		if p.Work != work {
			return
		}
		left--
		if left == 0 {
			fmt.Println("waiting", p.Done == p.Total)
			_, _ = io.Copy(io.Discard, os.Stdin) // which ends only if the test dies first
			os.Exit(1)
		}
	}})
	if err == nil {
		_, err = l.Post(context.Background(), dividends("large", largeBatch))
	}
	return fmt.Errorf("the victim was never stopped: %w", err)
}

// kill runs a victim to the given point and kills it. It reports whether that
// was the end of the work.
func kill(t *testing.T, dir, url, work string, messages int) bool {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	process := exec.CommandContext(t.Context(), self, "victim", dir, url, work, strconv.Itoa(messages))
	_, err = process.StdinPipe()
	must(t, err)
	output, err := process.StdoutPipe()
	must(t, err)
	must(t, process.Start())
	line, _ := bufio.NewReader(output).ReadString('\n')
	must(t, process.Process.Kill())
	if err := process.Wait(); err == nil || line != "waiting true\n" && line != "waiting false\n" {
		t.Fatalf("the victim said %q and ended with %v", line, err)
	}
	return line == "waiting true\n"
}

func TestKilledPostLeavesAllOrNothing(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, work       string
		messages, stored int
	}{
		{"before the stream", "hashing", 1, 0},
		{"after the first message", "writing", 1, 0},
		{"before the last message", "writing", 2, 0},
		{"between stream and log", "writing", 3, largeBatch},
	} {
		test := func(t *testing.T, options ledger.Options) {
			l, dir := create(t, options)
			must(t, l.Close())
			if atEnd := kill(t, dir, options.NATS, c.work, c.messages); c.work == "writing" && atEnd != (c.stored > 0) {
				t.Fatal("the batch no longer takes three messages")
			}
			verify(t, open(t, copyLog(t, dir, t.TempDir()), ledger.Options{}), 1) // the log never saw it

			l = open(t, dir, options)
			verify(t, l, 1+c.stored)
			if again := post(t, l, dividends("large", largeBatch)); again.Skipped != c.stored || again.Posted != largeBatch-c.stored {
				t.Fatalf("posting again gives %+v", again)
			}
			post(t, l, dividends("next", 1))
			want := verify(t, l, 2+largeBatch)

			// A log that must read past the abandoned messages ends up the same.
			must(t, l.Close())
			empty(t, dir)
			same(t, verify(t, open(t, dir, options), 2+largeBatch), want)
		}
		t.Run(c.name, func(t *testing.T) { onBothStreams(t, test) })
	}
}

func TestKilledSeedingResumes(t *testing.T) {
	t.Parallel()
	l, source := create(t, ledger.Options{})
	post(t, l, dividends("earlier", largeBatch))
	must(t, l.Close())
	for messages := 1; messages <= 3; messages++ {
		dir := copyLog(t, source, t.TempDir())
		kill(t, dir, "", "reseeding", messages)
		l := open(t, dir, ledger.Options{Warn: func(err error) { t.Error(err) }})
		if receipt := post(t, l, dividends("next", 1)); receipt.First != events.Seq(2+largeBatch) {
			t.Fatalf("after %d messages the next event is %d", messages, receipt.First)
		}
		want := verify(t, l, 2+largeBatch)
		must(t, l.Close())
		empty(t, dir)
		same(t, verify(t, open(t, dir, ledger.Options{}), 2+largeBatch), want)
	}
}
